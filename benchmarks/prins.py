"""The gaps to the best-known costs of the instances of Prins, Prodhon and Wolfler Calvo (2006).

    python benchmarks/prins.py FOLDER/best-known.csv --seconds 60

The table has the columns `file` (relative to it) and `bks`. Each instance gets one core.
"""

import numpy as np
from gaps import gaps, parser_for, rows_of


def main():
    args = parser_for(__doc__, seconds=60).parse_args()
    found = gaps({args.table.parent / row["file"]: float(row["bks"]) for row in rows_of(args.table)}, args)
    print(f"mean gap {np.mean(found):.2f}% (target: 1% at most), worst {np.max(found):.2f}%")


if __name__ == "__main__":
    main()
