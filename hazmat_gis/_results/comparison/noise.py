"""How far two searches of the same inputs may lie apart. benchmarks/noise.py measures it."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import pandas as pd

from hazmat_gis._results.exports.wording import counted
from hazmat_gis._results.run import RunData


class Noise(NamedTuple):
    """As shares of a plan's figures."""

    cost: float
    risk: float


# Each lies above the most that docs/reference/comparison.md shows two seeds to differ, where it was measured.
SMALL, MIDDLE, LARGE = Noise(0.0001, 0.005), Noise(0.001, 0.01), Noise(0.005, 0.02)
SMALL_CUSTOMERS, MIDDLE_CUSTOMERS = 50, 150
TIMETABLE = Noise(0.001, 0.02)
ROSTER = Noise(0.01, 0.03)
PEAK_LIMIT = Noise(0.005, 0.03)
WARM_START = Noise(0.001, 0.01)
"""Two runs of which one began from the other share their luck, but the second searches less."""
CUT_SHORT = Noise(0.01, 0.03)
"""A guess at best, since a search that is stopped early enough may be any distance from the best plans."""
PLAIN_ALGORITHM = Noise(0.05, 0.1)


def noise_of(run: RunData) -> dict[str, Noise]:
    """The margins that apply to a run, each with the kind of search that it is for."""
    record, policy = run.record, run.settings.policy
    customers = run.sites.id[run.sites.role == "customer"].nunique()
    by_size = SMALL if customers <= SMALL_CUSTOMERS else MIDDLE if customers <= MIDDLE_CUSTOMERS else LARGE
    kinds = {
        f"a search with {counted(customers, 'customer')}": (True, by_size),
        "a timetable": (policy.cycles_h, TIMETABLE),
        "a roster": (record.get("rostered"), ROSTER),
        "a limit on peak risk": (policy.peak_risk, PEAK_LIMIT),
        "a search that started from an earlier run": (record.get("warm_start"), WARM_START),
        "a search that was cut short": (is_cut_short(run), CUT_SHORT),
        "the first release's search": (is_first_release(run), CUT_SHORT),
        "the paper's algorithms": (record["algorithm"].startswith("nsga"), PLAIN_ALGORITHM),
    }
    return {kind: noise for kind, (applies, noise) in kinds.items() if applies}


def is_cut_short(run: RunData) -> bool:
    return bool(run.record.get("interrupted") or run.record.get("search_seconds"))


def is_first_release(run: RunData) -> bool:
    return run.road_map_key is None


def widest(noises: Iterable[Noise]) -> Noise:
    return Noise(*map(max, zip(*noises, strict=True)))


def spread(fronts: Sequence[pd.DataFrame]) -> Noise:
    """How far the least cost and the least risk differ between searches of the same inputs."""
    ends = pd.DataFrame([front[["cost", "risk"]].min() for front in fronts])
    return Noise(*(float(own.max() / own.min() - 1) if own.min() > 0 else 0.0 for _, own in ends.items()))
