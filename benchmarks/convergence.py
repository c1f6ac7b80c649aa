"""How far the two ends of the front lie from the best that any seed, or a long search, finds.

python benchmarks/convergence.py SCENARIO --seeds 5 --peak-risk 230
python benchmarks/convergence.py SCENARIO --seeds 1 --long 600
"""

import argparse
import time

import numpy as np

import hazmat_gis


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("scenario")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--peak-risk", type=float)
    parser.add_argument("--long", type=float, help="also search for so many seconds")
    args = parser.parse_args()
    scenario = hazmat_gis.load(args.scenario, overrides={"policy.peak_risk": args.peak_risk})
    searches = {f"seed {seed}": {"seed": seed} for seed in range(args.seeds)}
    searches |= {f"{args.long:g} s": {"seconds": args.long}} if args.long else {}
    ends = {}
    for label, options in searches.items():
        started = time.perf_counter()
        ends[label] = hazmat_gis.solve(scenario, **options).front[["cost", "risk"]].min().to_numpy()
        print(
            f"{label:8} least cost and risk {ends[label].round(3)} in {time.perf_counter() - started:.1f} s",
            flush=True,
        )
    best = np.min(list(ends.values()), axis=0)
    for label, (cost, risk) in ends.items():
        print(f"{label:8} above the best: cost {cost / best[0] - 1:.2%}, risk {risk / best[1] - 1:.2%}")


if __name__ == "__main__":
    main()
