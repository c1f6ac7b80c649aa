"""A plan for one material: a row for each site, which links it to its neighbours on its trip.

Routes have no order in this form, so two plans are the same exactly when their bytes are.
A depot's row describes its refill, as a trip from the plant with one stop. A terminal that is in use
has such a row too, but nothing drives that trip.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from hazmat_gis._kernel import inner, wide
from hazmat_gis._model.legs import leg_between
from hazmat_gis._model.material_data import MaterialData

STOP = np.dtype(
    [
        ("base", "i2"),  # where the trip starts and ends
        ("prev", "i2"),  # -1 for a closed depot, and for a customer while a move holds it
        ("next", "i2"),
        ("path", "i2"),  # the option on the leg that arrives here
        ("home", "i2"),  # at the last stop: the option on the leg back
        ("cycle", "i2"),  # at the first stop: an index of MaterialData.cycles, or a free cycle's stretch
        ("minute", "i4"),  # at the first stop: the first departure after Monday 00:00
    ]
)


class Trip(NamedTuple):
    """A route or a refill in plain form."""

    base: int
    stops: tuple[int, ...]
    paths: tuple[int, ...] = ()
    """An option for each leg, the one back included; by default the first."""
    cycle: int = 0
    minute: int = 0


def blank_plan(site_count: int) -> np.ndarray:
    plan = np.zeros(site_count, STOP)
    plan["prev"] = -1
    return plan


def plan_of(site_count: int, trips: Iterable[Trip]) -> np.ndarray:
    """The plan with these trips. A depot with routes but no listed refill gets the first options."""
    plan = blank_plan(site_count)
    for trip in trips:
        tour = [trip.base, *trip.stops, trip.base]
        paths = trip.paths or (0,) * (len(tour) - 1)
        for place, stop in enumerate(trip.stops):
            plan[stop] = trip.base, tour[place], tour[place + 2], paths[place], 0, 0, 0
        plan["home"][trip.stops[-1]] = paths[-1]
        plan["cycle"][trip.stops[0]], plan["minute"][trip.stops[0]] = trip.cycle, trip.minute
        if trip.base:
            plan["prev"][trip.base] = 0
    return plan


def trips_of(plan: np.ndarray) -> list[Trip]:
    """The refills of a plan, then its routes."""
    base, following, path = plan["base"].tolist(), plan["next"].tolist(), plan["path"].tolist()
    home, cycle, minute = plan["home"].tolist(), plan["cycle"].tolist(), plan["minute"].tolist()
    trips = []
    for first in np.flatnonzero(plan["prev"] == plan["base"]).tolist():
        stops = [first]
        while following[stops[-1]] != base[first]:
            stops.append(following[stops[-1]])
        paths = (*(path[stop] for stop in stops), home[stops[-1]])
        trips.append(Trip(base[first], tuple(stops), paths, cycle[first], minute[first]))
    return trips


@inner
def is_first(plan: np.ndarray, site: int) -> bool:
    return plan[site].prev == plan[site].base


@inner
def is_last(plan: np.ndarray, site: int) -> bool:
    return plan[site].next == plan[site].base


@inner
def option_to(data: MaterialData, plan: np.ndarray, site: int) -> int:
    """The index of the option on which the truck arrives."""
    return leg_between(data, wide(plan[site].prev), site).first + plan[site].path


@inner
def option_home(data: MaterialData, plan: np.ndarray, last: int) -> int:
    return leg_between(data, last, wide(plan[last].base)).first + plan[last].home


@inner
def copy_rows(source: np.ndarray, target: np.ndarray) -> None:
    for row in range(len(source)):
        target[row] = source[row]
