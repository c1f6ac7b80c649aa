"""The gaps to the best-known costs of the location-routing instances of Schneider and Löffler (2019).

    python benchmarks/schneider.py FOLDER/best-known.csv --seconds 60

The table has the columns `instance` and `best_known`, and each INSTANCE.json lies beside it.
Each instance gets one core.
"""

import numpy as np
from gaps import gaps, parser_for, rows_of


def main():
    args = parser_for(__doc__, seconds=60).parse_args()
    rows = rows_of(args.table)
    found = gaps(
        {args.table.with_name(f"{row['instance']}.json"): float(row["best_known"]) for row in rows}, args
    )
    print(f"mean gap {np.mean(found):.2f}% (target: 1%), worst {np.max(found):.2f}% (target: 2.5%)")


if __name__ == "__main__":
    main()
