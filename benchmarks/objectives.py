"""The time of `hazmat-gis plan` under each objective, and what each front does to the expected deaths.

    python benchmarks/objectives.py SCENARIO [--set materials.NAME.substance=petrol ...]

Every material needs a substance or outcomes. Each time is the median of `--repeats` runs.
"""

import argparse
import tempfile
from pathlib import Path

import pandas as pd
from speed import cold_and_warm


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("scenario")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    parser.add_argument("--repeats", type=int, default=3)
    args, base = parser.parse_args(), None
    for objective in ("exposure", "accidents"):
        with tempfile.TemporaryDirectory() as scratch:
            out, settings = Path(scratch, "run"), [*args.set, f"policy.objective={objective}"]
            base = cold_and_warm(objective, args.scenario, out, args.repeats, *settings, base=base)
            ends = pd.read_csv(out / "front.csv").iloc[[0, -1]]
            print(
                ends[["plan", "cost", "exposure", "deaths_per_year", "loaded_km_per_year"]].to_string(
                    index=False
                )
            )


if __name__ == "__main__":
    main()
