"""Whether the order of the three named plans survives halving and doubling each rate and distance."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np

from hazmat_gis._results.assessment.material_tables import MaterialTables
from hazmat_gis._results.run import RunData
from hazmat_gis._risk.accidents.deaths import deaths_per_trip, tank_deaths_per_year
from hazmat_gis._risk.accidents.hazard import ROAD_TYPES

FACTORS = {"halved": 0.5, "doubled": 2.0}
STEP_M = 100.0
"""Only sums over whole plans are compared, so releases are placed further apart than for a street."""
_TIE = 1e-9
_MOST_NAMED = 4


def ranking_sensitivity(run: RunData) -> dict[str, Any] | None:
    """`order` has the names by rising deaths. None without outcomes, or if one plan has all three names."""
    names = {number: name for name, number in reversed(run.landmarks.items())}
    if not run.traffic.has_outcomes or len(names) < 2:
        return None
    deaths = run.traffic.figures.deaths_per_year[list(names)].sort_values(kind="stable")
    plans, usual = deaths.index.tolist(), deaths.to_numpy()
    order, exceptions = [names[plan] for plan in plans], []
    for own in run.traffic.materials:
        for change, added in _changes(run, own, plans):
            changed = usual + added
            swaps = [
                f"the {order[higher]} plan beats the {order[lower]}"
                for lower, higher in combinations(range(len(plans)), 2)
                if changed[higher] < changed[lower] * (1 - _TIE)
            ]
            exceptions += [f"with {change}, {' and '.join(swaps)}"] * bool(swaps)
    return {"order": order, "exceptions": exceptions, "sentence": _sentence(order, exceptions)}


def _changes(run: RunData, own: MaterialTables, plans: list[int]) -> Iterator[tuple[str, np.ndarray]]:
    """Each change of one figure, with the deaths that it adds to each plan."""
    assert own.hazard
    links, traffic = run.traffic.links, [own.traffic(plan) for plan in plans]
    trips = np.array([each.trips for each in traffic])
    on_links = (trips * own.link_deaths).sum(axis=(2, 3))
    in_tanks = np.array([own.tank_deaths[own.tanks.plan == plan].sum() for plan in plans])
    driven, rungs = np.flatnonzero(trips.any(axis=(0, 2, 3))), np.flatnonzero(trips.any(axis=(0, 1, 2)))
    xy, tank = np.unique(np.vstack([each.tanks.xy for each in traffic]), axis=0, return_inverse=True)
    mix = np.vstack([each.tanks.mix for each in traffic])
    stocks = np.flatnonzero(mix.any(axis=0))
    plan_of_tank = np.repeat(np.arange(len(plans)), [len(each.tanks.xy) for each in traffic])
    for word, factor in FACTORS.items():
        for number, road in enumerate(ROAD_TYPES):
            change = f"the {road} release rate of {own.name} {word}"
            yield change, (factor - 1) * on_links[:, links.road_type == number].sum(axis=1)
        yield f"the release frequency of the {own.name} tanks {word}", (factor - 1) * in_tanks
        hazard, deaths = own.hazard.scaled(distance=factor), np.zeros(len(plans))
        if len(driven):
            roads = links.stretches(driven, STEP_M)
            per_trip = deaths_per_trip(hazard, run.people, roads, links.road_type[driven], own.loads_t[rungs])
            deaths += (trips[:, driven][..., rungs] * per_trip).sum(axis=(1, 2, 3))
        if len(xy):
            per_tank = tank_deaths_per_year(hazard, run.people, xy, own.stocks_t[stocks])[tank.ravel()]
            deaths += np.bincount(plan_of_tank, (per_tank * mix[:, stocks]).sum(axis=1), len(plans))
        yield f"the lethal distances of {own.name} {word}", deaths - on_links.sum(axis=1) - in_tanks


def _sentence(order: list[str], exceptions: list[str]) -> str:
    opening = (
        f"From the fewest expected deaths to the most, the plans rank {', '.join(order)}. That order "
        "survives halving or doubling any one release rate, tank frequency or lethal distance"
    )
    if not exceptions:
        return f"{opening}."
    rest = len(exceptions) - _MOST_NAMED
    named = [*exceptions[:_MOST_NAMED], *[f"and {rest} more, which run.json lists"] * (rest > 0)]
    count = "one exception" if len(exceptions) == 1 else f"{len(exceptions)} exceptions"
    return f"{opening}, with {count}: {'; '.join(named)}."
