"""How far searches of the same inputs lie apart, and whether `compare` would take that for a difference.

python benchmarks/noise.py SCENARIO --seeds 4 [--set KEY=VALUE] [--seconds S] [--algorithm NAME] [--warm]
"""

import argparse
from itertools import combinations

import hazmat_gis
from hazmat_gis._results.comparison import fronts
from hazmat_gis._results.comparison.both import Both
from hazmat_gis._results.comparison.noise import noise_of, widest
from hazmat_gis._scenario.overrides import parse_override


def differences(pair, noise):
    near = sum(front.cost.median() for front in pair) / 2
    cheapest = fronts.cheapest(pair, noise)
    return {
        "least cost": cheapest.cost,
        "risk of the cheapest plan": cheapest.risk,
        "risk at equal cost": fronts.within_budget(pair, fronts.equal_budget(pair, near), noise).risk,
        "mean risk over shared budgets": fronts.over_shared_budgets(pair, noise),
        "least risk": fronts.safest(pair, noise).risk,
    }


def report(tables, noise):
    """The largest difference between any two fronts, and how many pairs differ by more than the margins."""
    tables = [table.set_index("plan") for table in tables]
    pairs = [differences(Both(*pair), noise) for pair in combinations(tables, 2)]
    print(f"margins: cost {noise.cost:.2%}, risk {noise.risk:.2%}")
    for name in pairs[0]:
        found = [pair[name] for pair in pairs if pair[name]]
        most = max((max(each[:2]) / min(each[:2]) - 1 for each in found), default=0)
        print(f"  {name:30} {most:8.3%}, called clear in {sum(each.clear for each in found)} of {len(found)}")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("scenario")
    parser.add_argument("--seeds", type=int, default=4)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    parser.add_argument("--seconds", type=float)
    parser.add_argument("--algorithm", default="memetic")
    parser.add_argument("--warm", action="store_true", help="start from a run that ignores the zones")
    args = parser.parse_args()
    scenario = hazmat_gis.load(args.scenario, overrides=dict(map(parse_override, args.set)))
    options = {"seconds": args.seconds, "algorithm": args.algorithm}
    runs = [hazmat_gis.solve(scenario, **options)]
    if args.warm:
        options["start"] = hazmat_gis.solve(scenario.replace(overrides={"policy.closures": "never"}))
    runs += [hazmat_gis.solve(scenario, seed=seed, **options) for seed in range(1, args.seeds)]
    report([run.front for run in runs], widest(noise_of(runs[-1]._data).values()))


if __name__ == "__main__":
    main()
