"""How near the search comes to a known exact front.

    python benchmarks/exact_front.py SCENARIO EXACT.csv

EXACT.csv has `cost` and `risk` for plans that are optimal on the roads with no truck restriction. More roads
make better plans possible, which would flatter the search. So it also runs without the restricted path_costs.
"""

import argparse
import tempfile
import tomllib
from pathlib import Path

import numpy as np
import osmium
import pandas as pd

import hazmat_gis

SEEDS = 5
RESTRICTING = ("hgv", "hazmat", "maxweight", "maxheight")


def write_unrestricted(source, target):
    with osmium.SimpleWriter(str(target)) as writer:
        for item in osmium.FileProcessor(str(source)):
            if item.is_node():
                writer.add_node(item.replace(tags={}))
            elif item.is_way() and not any(tag.k.startswith(RESTRICTING) for tag in item.tags):
                writer.add_way(item)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("scenario", type=Path)
    parser.add_argument("exact", type=Path)
    args = parser.parse_args()
    exact = pd.read_csv(args.exact)[["cost", "risk"]].to_numpy()
    roads = args.scenario.parent / tomllib.loads(args.scenario.read_text())["data"]["roads"]
    print(f"exact: least cost {exact[:, 0].min():.2f}, least risk {exact[:, 1].min():.2f}")
    with tempfile.TemporaryDirectory() as scratch:
        fewer = Path(scratch, "unrestricted.osm.pbf")
        write_unrestricted(roads, fewer)
        for label, overrides in (
            ("all legal roads", {}),
            ("unrestricted ways only", {"data.roads": fewer}),
        ):
            for seed in range(SEEDS):
                run = hazmat_gis.plan(args.scenario, Path(scratch, "run"), overrides=overrides, seed=seed)
                ours = run.front[["cost", "risk"]].to_numpy()
                # For each exact plan, the one of ours whose worse figure exceeds it least.
                gap = np.max(ours[None] / exact[:, None] - 1, axis=2).min(axis=1).max()
                print(
                    f"{label}, seed {seed}: least cost {ours[:, 0].min():.2f}, "
                    f"least risk {ours[:, 1].min():.2f}, "
                    f"worst gap {gap:+.2%} (target: +1% at most)"
                )


if __name__ == "__main__":
    main()
