"""The peak limit as one material meets it: the level that the others leave it at each cut point.

A trip adds its tanks' levels and its truck's at its worst. So once the rest is fixed, each leg can keep
the limit on its own, by taking the best path on which its load fits the room that is left.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from hazmat_gis._kernel import inner, wide
from hazmat_gis._model import clock, stock
from hazmat_gis._model.legs import leg_between
from hazmat_gis._model.material_data import MaterialData, floats
from hazmat_gis._model.plan import is_first
from hazmat_gis._model.problem import PeakCuts
from hazmat_gis._model.stock import Row
from hazmat_gis._risk.superposition import room_beside
from hazmat_gis._search.edits import after, base_of
from hazmat_gis._search.local_search.pricing import Prices, barred_share, option_value

SPOT = np.dtype(floats("room", "kept", "left", "truck"))
"""The material's room, what its plan left of it before this step and leaves now, and one truck's level."""


class Headroom(NamedTuple):
    spots: np.ndarray
    path_impact: np.ndarray
    site_impact: np.ndarray
    limit: float


def no_limit() -> Headroom:
    return Headroom(np.zeros(0, SPOT), np.zeros((0, 0)), np.zeros((0, 0)), inf)


def headroom_for(cuts: PeakCuts, levels: np.ndarray, material: int) -> Headroom:
    """`levels` has a row for each material. Its own is ignored."""
    spots = np.zeros(levels.shape[1], SPOT)
    spots["room"] = room_beside(levels, material, cuts.delta, cuts.limit)
    impacts = (
        np.ascontiguousarray(cuts.path_impact[material]),
        np.ascontiguousarray(cuts.site_impact[material]),
    )
    return Headroom(spots, *impacts, float(cuts.limit))


@inner
def starts_trip(data: MaterialData, plan: np.ndarray, tally: np.ndarray, site: int) -> bool:
    if site < data.first_customer:
        return tally[site].stops > 0 and not data.sites[site].terminal
    return is_first(plan, site)


@inner
def _first_load(data: MaterialData, trip: Row, first: int) -> float:
    if first < data.first_customer:
        return trip.demand * trip.cycle + stock.safety_stock(data, trip, trip.cycle)
    return trip.cycle * trip.provision


@inner
def add_tanks(
    data: MaterialData, room: Headroom, plan: np.ndarray, trip: Row, first: int, sign: float
) -> None:
    """Take a trip's full tanks from the room that is left, or with a sign of -1 give them back."""
    at = first
    while at != base_of(plan, first):
        held = (
            _first_load(data, trip, at) if at < data.first_customer else trip.cycle * data.sites[at].provision
        )
        for spot in range(len(room.spots)):
            room.spots[spot].left -= sign * held * room.site_impact[at, spot]
        at = after(plan, at)


@inner
def remove_truck(data: MaterialData, room: Headroom, plan: np.ndarray, trip: Row, first: int) -> None:
    at, load = first, _first_load(data, trip, first)
    while at != base_of(plan, first):
        left = wide(0) if at < data.first_customer else wide(plan[at].prev)
        _drive(data, room, leg_between(data, left, at).first + wide(plan[at].path), load, True)
        at, load = after(plan, at), load - trip.cycle * data.sites[at].provision
    _settle_truck(room, -1.0)


@inner
def add_truck(
    data: MaterialData,
    prices: Prices,
    room: Headroom,
    plan: np.ndarray,
    trip: Row,
    first: int,
    penalty: float,
) -> float:
    """Put a trip on paths that fit, where the penalty makes that pay, and return the value that this adds."""
    at, load, flow, added = first, _first_load(data, trip, first), trip.demand, 0.0
    refill, spare_hours = first < data.first_customer, inf
    if not refill and data.max_route_h < inf:
        spare_hours = max(data.max_route_h - trip.standing - clock.expected_hours(data, plan, first), 0.0)
    while at != base_of(plan, first):
        leg = leg_between(data, wide(0) if refill else wide(plan[at].prev), at)
        given = best = leg.first + wide(plan[at].path)
        least, dearer = penalty * _drive(data, room, given, load, False), 0.0
        for index in range(wide(leg.first), wide(leg.first + leg.count) if least > 0 else 0):
            more = option_value(data, prices, index, trip.cycle, flow)
            more -= option_value(data, prices, given, trip.cycle, flow)
            in_time = data.options[index].hours - data.options[given].hours <= spare_hours
            if more < least and in_time and barred_share(data, index) == barred_share(data, given):
                value = more + penalty * _drive(data, room, index, load, False)
                if value < least:
                    least, dearer, best = value, more, index
        _drive(data, room, best, load, True)
        plan[at].path, added = best - leg.first, added + dearer
        spare_hours -= data.options[best].hours - data.options[given].hours
        load, flow = load - trip.cycle * data.sites[at].provision, flow - data.sites[at].demand
        at = after(plan, at)
    _settle_truck(room, 1.0)
    return added


@inner
def _drive(data: MaterialData, room: Headroom, index: int, load: float, taken: bool) -> float:
    """By how much more a load on an option would pass the limit, in shares. If `taken`, it is noted."""
    option, excess = data.options[index], 0.0
    path = option.path if option.share < 1 else option.detour
    detour = option.detour if option.share > 0 else option.path
    for place in range(len(room.spots) if path < data.legs.known_paths else 0):
        spot = room.spots[place]
        level = load * max(room.path_impact[path, place], room.path_impact[detour, place])
        if taken:
            spot.truck = max(spot.truck, level)
        else:
            excess += max(level - max(spot.left, spot.truck), 0.0)
    return excess / room.limit


@inner
def _settle_truck(room: Headroom, sign: float) -> None:
    for place in range(len(room.spots)):
        spot = room.spots[place]
        spot.left, spot.truck = spot.left - sign * spot.truck, 0.0
