"""Our search beside PyVRP's, on the X instances of Uchoa et al. (2017).

    python benchmarks/versus_pyvrp.py best-known.csv FOLDER --seconds 30

The table has the columns `instance` and `best_known`, and FOLDER holds each INSTANCE.vrp to run.
The two take turns on one core. Neither's time includes reading the file or loading its code.
"""

from pathlib import Path

import numpy as np
from gaps import LRP, gaps, parser_for, rows_of


def main():
    parser = parser_for(__doc__, seconds=30)
    parser.add_argument("folder", type=Path)
    args = parser.parse_args()
    best = {row["instance"]: float(row["best_known"]) for row in rows_of(args.table)}
    files = {file: best[file.stem] for file in sorted(args.folder.glob("*.vrp"))}
    print(f"{'':20} {'ours':>18} {'PyVRP':>18}")
    ours, theirs = np.mean(gaps(files, args, [(LRP,), (LRP, "--pyvrp")]), axis=0)
    print(f"mean gap {ours:.2f}%, and PyVRP's {theirs:.2f}% (target: no worse)")


if __name__ == "__main__":
    main()
