"""Move one customer of a scenario in memory, and solve again from the earlier front.

    python benchmarks/warm_start.py SCENARIO [--moves 5]

Each move takes another customer a third of the way to its nearest depot. The time runs from `replace` to
the table of the new front. Gaps are to a fresh search: at the two ends, and the worst along the front.
"""

import argparse
import os
import tempfile
import time

import numpy as np

import hazmat_gis


def points(run):
    return run.front[["cost", "risk"]].to_numpy()


def worst_gap(front, reference):
    """The least share by which the front must improve, in both, to match every plan of the reference."""
    return (front[:, None] / reference).max(axis=2).min(axis=0).max() - 1


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("scenario")
    parser.add_argument("--moves", type=int, default=5)
    args = parser.parse_args()
    scenario = hazmat_gis.load(args.scenario, overrides={"data.max_snap_m": 3000})
    run = hazmat_gis.solve(scenario, seed=1)
    run = hazmat_gis.solve(scenario, seed=1, start=run)  # Compiles what a warm start needs.
    customers = scenario.sites.query("role == 'customer'").sample(args.moves, random_state=0)
    for row, customer in customers.iterrows():
        sites = scenario.sites
        depots = sites[(sites.role == "depot") & (sites.material == customer.material)]
        towards = depots[["lon", "lat"]].to_numpy(float) - (customer.lon, customer.lat)
        sites.loc[row, ["lon", "lat"]] += towards[np.hypot(*towards.T).argmin()] / 3
        started = time.perf_counter()
        scenario = scenario.replace(sites=sites)
        run = hazmat_gis.solve(scenario, seed=1, start=run)
        warm, seconds = points(run), time.perf_counter() - started
        fresh = points(hazmat_gis.solve(scenario, seed=1))
        cost, risk = warm.min(axis=0) / fresh.min(axis=0) - 1
        gaps = f"least cost {cost:+.2%}, least risk {risk:+.2%}, worst {worst_gap(warm, fresh):+.2%}"
        stages = ", ".join(
            f"{name} {each:.2f}" for name, each in run.record["seconds"].items() if each > 0.03
        )
        print(f"{customer.id:8} {seconds:5.2f} s  {gaps}  ({stages})", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as cache:
        os.environ["HAZMAT_GIS_CACHE"] = cache  # Or the moved customers' legs would be known from last time.
        main()
