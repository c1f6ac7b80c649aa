"""A plan played through real clock time, from Monday 00:00: every leg driven, and every tank filled.

Nothing here uses the model's means or closed shares, so it can check them.
"""

from dataclasses import dataclass, field
from math import ceil, floor, inf
from typing import Any, NamedTuple

import numpy as np

from hazmat_gis._results.run import RunData
from hazmat_gis._scenario.schedule import WEEK_H

_INSTANT_H = 1e-7
_ROUNDING = 1 + 1e-12


@dataclass(frozen=True)
class Drives:
    """All runs of one route over one path, in order of time."""

    route: str
    material: str
    path: int
    start: np.ndarray
    hours: float
    load_t: np.ndarray
    trip: np.ndarray
    """The number of each run's departure; that at the route's departure hour is 0."""
    violations: np.ndarray


@dataclass(frozen=True)
class Tank:
    """Stock is `full[k]` at `filled[k]`, and falls evenly to `left[k]` by the next filling."""

    site: str
    material: str
    filled: np.ndarray
    full: np.ndarray
    left: np.ndarray
    sufficed: np.ndarray
    """For each cycle, whether demand stayed within the provision for it."""

    def stock(self, times: np.ndarray) -> np.ndarray:
        cycle = np.searchsorted(self.filled, times, side="right") - 1
        gone = (times - self.filled[cycle]) / (self.filled[cycle + 1] - self.filled[cycle])
        return self.full[cycle] + gone * (self.left[cycle] - self.full[cycle])


@dataclass
class Timeline:
    departures: dict[str, np.ndarray] = field(default_factory=dict)
    drives: list[Drives] = field(default_factory=list)
    tanks: list[Tank] = field(default_factory=list)


class _Fillings(NamedTuple):
    """For each cycle: the tonnes brought, and the rest as in a Tank."""

    brought: np.ndarray
    full: np.ndarray
    left: np.ndarray
    sufficed: np.ndarray


def play(run: RunData, plan: int, start_h: float, end_h: float, rng: np.random.Generator | None) -> Timeline:
    """The events that bear on a span of time. Without `rng`, demand is always at its mean."""
    run.refuse_roster("play the trips through time")
    timeline, sites = Timeline(), run.sites.set_index("id")
    routes, stock = run.routes[run.routes.plan == plan], run.stock[run.stock.plan == plan]
    held = {row.site: row for row in stock.itertuples()}
    legs: dict[str, list[Any]] = {}
    for leg in run.legs[run.legs.plan == plan].itertuples():
        legs.setdefault(leg.route, []).append(leg)
    deviation = sites.demand_t_per_day * sites.demand_cv / 24
    for route in routes.itertuples():
        first_hour, lead = np.nan_to_num(route.departure_h), route.longest_hours + 2 * route.cycle_h
        span = (np.array([start_h - lead, end_h + lead]) - first_hour) / route.cycle_h
        trip = np.arange(floor(span[0]), ceil(span[1]) + 1)
        now = timeline.departures[route.route] = first_hour + trip * route.cycle_h
        fillings = []
        for leg in legs[route.route][:-1]:
            noise, site = rng.standard_normal(len(now)) if rng else np.zeros(len(now)), leg.to_site
            if route.kind == "delivery":
                fillings.append(_customer(held[site], deviation[site] * route.cycle_h * noise))
            else:
                own = routes.route[(routes.depot == site) & (routes.kind == "delivery")]
                variance = (deviation[stock.site[stock.route.isin(own)]] ** 2).sum()
                truck_t = min(leg.worst_load_t, run.settings.materials[leg.material].bulk_capacity_t or inf)
                fillings.append(_depot(held[site], np.sqrt(route.cycle_h * variance) * noise, truck_t))
        for place, leg in enumerate(legs[route.route]):
            aboard = sum((each.brought for each in fillings[place:]), np.zeros(len(now)))
            now = _drive(run, timeline, leg, now, aboard, trip)
            if place < len(fillings):
                _, full, left, sufficed = fillings[place]
                timeline.tanks.append(Tank(leg.to_site, leg.material, np.sort(now), full, left, sufficed))
    return timeline


def _customer(held: Any, surprise: np.ndarray) -> _Fillings:
    """A customer orders what the coming cycle needs, up to its provision."""
    demand = held.order_t + surprise
    brought = _met(demand, held.worst_stock_t)
    return _Fillings(brought, brought, np.zeros(len(demand)), demand <= held.worst_stock_t * _ROUNDING)


def _depot(held: Any, surprise: np.ndarray, truck_t: float) -> _Fillings:
    """A depot is drawn down evenly, and topped up to its order size plus safety stock.

    It gives out no more in a cycle than one refill can replace. Else a depot whose mean order fills the
    truck would never make good a shortfall, and would run down.
    """
    demand, full = held.order_t + surprise, np.full(len(surprise), held.worst_stock_t)
    drawn = _met(demand, min(held.worst_stock_t, truck_t))
    return _Fillings(np.roll(drawn, 1), full, full - drawn, demand <= full * _ROUNDING)


def _met(demand: np.ndarray, most_t: float) -> np.ndarray:
    """The tonnes supplied in each cycle. What passes the most is owed, and comes in later cycles."""
    owed, supplied = 0.0, []
    for wanted in demand.tolist():
        supplied.append(min(max(owed + wanted, 0.0), most_t))
        owed += wanted - supplied[-1]
    return np.array(supplied)


def _drive(
    run: RunData, timeline: Timeline, leg: Any, now: np.ndarray, aboard: np.ndarray, trip: np.ndarray
) -> np.ndarray:
    """Send each truck on the leg's path, or on the detour if that would be closed. Returns arrivals."""
    path = run.path_row[leg.path]
    diverted = _caught(run, path, leg.material, now) & bool(leg.detour_path)
    arrival = now.copy()
    for taken, which in ((path, ~diverted), (run.path_row.get(leg.detour_path, path), diverted)):
        if which.any():
            hours = run.streets.hours(taken)
            runs = np.flatnonzero(which)[np.argsort(now[which], kind="stable")]
            violations = _caught(run, taken, leg.material, now[runs])
            timeline.drives.append(
                Drives(leg.route, leg.material, taken, now[runs], hours, aboard[runs], trip[runs], violations)
            )
            arrival[which] += hours
    return arrival


def _caught(run: RunData, path: int, material: str, start: np.ndarray) -> np.ndarray:
    """Whether a truck that starts at each time is ever on an arc while it is closed to it."""
    streets, caught = run.streets, np.zeros(len(start), bool)
    arcs, clock = streets.arcs(path), streets.clock(path)
    enter, leave = clock[:-1], clock[1:]
    for closure in run.closures_on(path, material):
        exempt = streets.path_local[streets.places(path)] & closure["local_access"]
        bound = np.isin(arcs, closure["arcs"]) & ~exempt
        if bound.any():
            since, until = (
                _closed_hours(closure["windows"], start[:, None] + edge[bound]) for edge in (enter, leave)
            )
            caught |= (until - since).sum(axis=1) > _INSTANT_H
    return caught


def _closed_hours(windows: list[list[float]], times: np.ndarray) -> np.ndarray:
    """The closed hours between time 0 and each time."""
    weeks, hour = np.divmod(times, WEEK_H)
    return sum(
        (weeks * (end - start) + (hour - start).clip(0, end - start) for start, end in windows),
        np.zeros(times.shape),
    )
