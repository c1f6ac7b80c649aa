"""A plan played through real clock time, from Monday 00:00: every leg driven, and every tank filled.

Nothing here uses the model's means or closed shares, so it can check them.
"""

from dataclasses import dataclass, field
from math import ceil, floor
from typing import Any

import numpy as np

from hazmat_gis._results.run import SavedRun
from hazmat_gis._scenario.schedule import WEEK_H

_INSTANT_H = 1e-7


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


def play(run: SavedRun, plan: int, start_h: float, end_h: float, rng: np.random.Generator | None) -> Timeline:
    """The events that bear on a span of time. Without `rng`, demand is always at its mean."""
    timeline, sites = Timeline(), run.sites.set_index("id")
    legs, stock = run.legs[run.legs.plan == plan], run.stock[run.stock.plan == plan].set_index("site")
    routes = run.routes[run.routes.plan == plan]
    deviation = sites.demand_t_per_day * sites.demand_cv / 24
    for route in routes.itertuples():
        first_hour, lead = np.nan_to_num(route.departure_h), route.longest_hours + 2 * route.cycle_h
        span = (np.array([start_h - lead, end_h + lead]) - first_hour) / route.cycle_h
        trip = np.arange(floor(span[0]), ceil(span[1]) + 1)
        now = timeline.departures[route.route] = first_hour + trip * route.cycle_h
        own, fillings = list(legs[legs.route == route.route].itertuples()), []
        for leg in own[:-1]:
            noise = rng.standard_normal(len(now)) if rng else np.zeros(len(now))
            held = stock.loc[leg.to_site]
            if route.kind == "delivery":
                fillings.append(_customer(held, deviation[leg.to_site] * route.cycle_h * noise))
            else:
                served = stock.index[stock.route.isin(routes.route[routes.depot == leg.to_site])].drop(
                    leg.to_site
                )
                fillings.append(_depot(held, np.sqrt(route.cycle_h * (deviation[served] ** 2).sum()) * noise))
        for place, leg in enumerate(own):
            aboard = sum((filling[0] for filling in fillings[place:]), np.zeros(len(now)))
            now = _drive(run, timeline, leg, now, aboard, trip)
            if place < len(fillings):
                timeline.tanks.append(Tank(leg.to_site, leg.material, np.sort(now), *fillings[place][1:]))
    return timeline


_Filling = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]
"""For each cycle: the tonnes brought, then a Tank's `full`, `left` and `sufficed`."""


def _customer(held: Any, surprise: np.ndarray) -> _Filling:
    """A customer orders what the coming cycle needs. What passes the provision comes with later trucks."""
    demand, owed, brought = held.order_t + surprise, 0.0, []
    for wanted in demand.tolist():
        brought.append(min(max(owed + wanted, 0.0), held.worst_stock_t))
        owed += wanted - brought[-1]
    return (
        np.array(brought),
        np.array(brought),
        np.zeros(len(demand)),
        demand <= held.worst_stock_t * (1 + 1e-12),
    )


def _depot(held: Any, surprise: np.ndarray) -> _Filling:
    """A depot is drawn down evenly, and topped up to its order size plus safety stock."""
    demand, full = held.order_t + surprise, np.full(len(surprise), held.worst_stock_t)
    left = full - demand.clip(0, full)
    return full - np.roll(left, 1), full, left, demand <= full * (1 + 1e-12)


def _drive(
    run: SavedRun, timeline: Timeline, leg: Any, now: np.ndarray, aboard: np.ndarray, trip: np.ndarray
) -> np.ndarray:
    """Send each truck on the leg's path, or on the detour if that would be closed. Returns arrivals."""
    path = run.path_row[leg.path]
    diverted = _caught(run, path, leg.material, now) & bool(leg.detour_path)
    arrival = now.copy()
    for taken, which in ((path, ~diverted), (run.path_row.get(leg.detour_path, path), diverted)):
        if which.any():
            hours = float(run.streets.arc_hours[run.streets.arcs(taken)].sum())
            runs = np.flatnonzero(which)[np.argsort(now[which], kind="stable")]
            violations = _caught(run, taken, leg.material, now[runs])
            timeline.drives.append(
                Drives(leg.route, leg.material, taken, now[runs], hours, aboard[runs], trip[runs], violations)
            )
            arrival[which] += hours
    return arrival


def _caught(run: SavedRun, path: int, material: str, start: np.ndarray) -> np.ndarray:
    """Whether a truck that starts at each time is ever on an arc while it is closed to it."""
    streets, caught = run.streets, np.zeros(len(start), bool)
    arcs = streets.arcs(path)
    leave = np.cumsum(streets.arc_hours[arcs])
    enter = leave - streets.arc_hours[arcs]
    for closure in run.record["closures"]:
        exempt = streets.path_local[streets.places(path)] & closure["local_access"]
        bound = np.isin(arcs, closure["arcs"]) & ~exempt
        if closure["material"] == material and bound.any():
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
