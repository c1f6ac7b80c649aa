"""A plan played through real clock time, from Monday 00:00: every leg driven, and every tank filled.

Nothing here uses the model's means or closed shares, so it can check them.
"""

from math import ceil, floor, inf
from typing import Any

import numpy as np

from hazmat_gis._results.run import RunData
from hazmat_gis._simulation.roster import play_roster
from hazmat_gis._simulation.tanks import customer_fillings, depot_fillings
from hazmat_gis._simulation.timeline import Cargo, Tank, Timeline
from hazmat_gis._simulation.trucks import Convoy, caught


def play(run: RunData, plan: int, start_h: float, end_h: float, rng: np.random.Generator | None) -> Timeline:
    """The events that bear on a span of time. Without `rng`, demand is always at its mean."""
    return (_play_cycles if run.roster is None else play_roster)(run, plan, start_h, end_h, rng)


def _play_cycles(
    run: RunData, plan: int, start_h: float, end_h: float, rng: np.random.Generator | None
) -> Timeline:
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
        convoy = Convoy(run, timeline, route.route, np.arange(floor(span[0]), ceil(span[1]) + 1))
        timeline.departures.append(now := first_hour + convoy.trip * route.cycle_h)
        fillings = []
        for leg in legs[route.route][:-1]:
            noise, site = rng.standard_normal(len(now)) if rng else np.zeros(len(now)), leg.to_site
            if route.kind == "delivery":
                fillings.append(customer_fillings(held[site], deviation[site] * route.cycle_h * noise))
            else:
                own = routes.route[(routes.depot == site) & (routes.kind == "delivery")]
                variance = (deviation[stock.site[stock.route.isin(own)]] ** 2).sum()
                truck_t = min(leg.worst_load_t, run.settings.materials[leg.material].bulk_capacity_t or inf)
                fillings.append(
                    depot_fillings(held[site], np.sqrt(route.cycle_h * variance) * noise, truck_t)
                )
        for place, leg in enumerate(legs[route.route]):
            now = _drive(
                convoy, leg, now, sum((each.brought for each in fillings[place:]), np.zeros(len(now)))
            )
            if place < len(fillings):
                _, full, left, sufficed = fillings[place]
                timeline.tanks.append(Tank(leg.to_site, leg.material, np.sort(now), full, left, sufficed))
    return timeline


def _drive(convoy: Convoy, leg: Any, now: np.ndarray, aboard: np.ndarray) -> np.ndarray:
    """Send each truck on the leg's path, or on the detour if that would be closed. Returns arrivals."""
    run, arrival = convoy.run, now.copy()
    path = run.path_row[leg.path]
    diverted = caught(run, path, leg.material, now) & bool(leg.detour_path)
    for taken, which in ((path, ~diverted), (run.path_row.get(leg.detour_path, path), diverted)):
        if which.any():
            arrival[which] = convoy.drive([Cargo(leg.material, taken, aboard)], now, which)[which]
    return arrival
