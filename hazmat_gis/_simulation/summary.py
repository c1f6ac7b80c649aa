"""The means and extremes of a played plan, added up event by event."""

from collections import defaultdict
from collections.abc import Callable
from itertools import combinations
from typing import Any

import numpy as np

from hazmat_gis._gis.projection import WGS84, project
from hazmat_gis._paths.fuel import LITRES_PER_TONNE_KM
from hazmat_gis._results.run import RunData
from hazmat_gis._results.surface import Surfaces
from hazmat_gis._risk.formulas import shared_road_risk, stock_risk, transport_risk
from hazmat_gis._risk.hot_spots import hot_spots
from hazmat_gis._simulation.events import Tank, Timeline
from hazmat_gis._simulation.field import RiskField

STEP_H = 1 / 60
WATCHED = 16
"""The summits of the envelope at which R is sampled, and as many sites."""
_CELL_M = 100
_BATCH = 50_000
_BATCH_STOCKS = 20_000_000
"""Samples times tanks, which bounds the memory of a batch."""


def summarise(
    run: RunData, plan: int, timeline: Timeline, hours: float, report: Callable[[float], None]
) -> dict[str, Any]:
    """Figures for the time from 0 to `hours`."""
    cost, risk = _accounts(run, plan, timeline, hours)
    roles = dict(zip(run.sites.id, run.sites.role, strict=True))

    def service(role: str) -> float | None:
        tanks = [tank for tank in timeline.tanks if roles[tank.site] == role]
        sufficed = np.concatenate([tank.sufficed[_within(tank.filled, hours)] for tank in tanks])
        return float(sufficed.mean()) if len(sufficed) else None

    planned = run.plans.loc[plan]
    return {
        "cost": sum(cost.values()) / hours,
        "risk": sum(risk.values()) / hours,
        **_highest(run, plan, timeline, hours, report),
        "closure_violations": sum(int(d.violations[_within(d.start, hours)].sum()) for d in timeline.drives),
        "service_level": service("customer"),
        "depot_service_level": service("depot"),
        "trips": _trips(timeline, hours),
        "cost_parts": {name: total / hours for name, total in cost.items()},
        "risk_parts": {name: total / hours for name, total in risk.items()},
        "planned": {name: float(planned[name]) for name in ("cost", "risk", "peak_risk")},
    }


def _within(times: np.ndarray, hours: float) -> np.ndarray:
    return (times >= 0) & (times < hours)


def _trips(timeline: Timeline, hours: float) -> int:
    return sum(int(_within(times, hours).sum()) for times in timeline.departures.values())


def _accounts(
    run: RunData, plan: int, timeline: Timeline, hours: float
) -> tuple[dict[str, float], dict[str, float]]:
    fleet, materials, sites = run.settings.fleet, run.settings.materials, run.sites.set_index("id")
    cost, risk = defaultdict[str, float](float), defaultdict[str, float](float)
    cost["trips"] = fleet.trip_cost * _trips(timeline, hours)
    for tank in timeline.tanks:
        site, arrivals = sites.loc[tank.site], tank.filled[_within(tank.filled, hours)]
        tonne_hours = _tonne_hours(tank, hours)
        cost["stock"] += site.holding_cost_per_t_day / 24 * tonne_hours
        cost["orders"] += site.order_cost * len(arrivals)
        risk["stock"] += stock_risk(materials[tank.material], site.exposed_people) * tonne_hours
        if site.role == "depot":
            cost["opening"] += site.opening_cost * hours / (site.service_life_years * 365 * 24)
        elif site.window_penalty > 0:
            cost["windows"] += (
                site.window_penalty
                * (np.sin(np.pi * (arrivals - site.window_target_h) / site.window_period_h) ** 2).sum()
            )
    by_link: dict[tuple[int, str], np.ndarray] = {}
    streets = run.streets
    for drives in timeline.drives:
        path, loads = run.paths.iloc[drives.path], drives.load_t[_within(drives.start, hours)]
        litres = (path.empty_fuel_l + LITRES_PER_TONNE_KM * path.length_km * loads).sum()
        cost["driving"] += fleet.fuel_price * litres + fleet.hourly_cost * drives.hours * len(loads)
        exposed = transport_risk(materials[drives.material], path.exposed_people) * loads.sum()
        risk["driving"] += exposed
        index, links = list(materials).index(drives.material), streets.arc_link[streets.arcs(drives.path)]
        shares = np.bincount(links, streets.exposure[index, index, links], streets.exposure.shape[2])
        by_link[index, drives.route] = by_link.get((index, drives.route), 0) + exposed * shares / (
            shares.sum() or 1
        )
    risk["superposed"] = _superposed(run, by_link)
    return {name: float(total) for name, total in cost.items()}, {
        name: float(total) for name, total in risk.items()
    }


def _superposed(run: RunData, by_link: dict[tuple[int, str], np.ndarray]) -> float:
    names, exposure, total = list(run.settings.materials), run.streets.exposure, 0.0
    for ((a, _), one), ((b, _), other) in combinations(by_link.items(), 2):
        if delta := run.settings.delta(names[a], names[b]):
            total += shared_road_risk(delta, np.array([one, other]), exposure[np.ix_((a, b), (a, b))])
    return total


def _tonne_hours(tank: Tank, hours: float) -> float:
    edges = np.unique(np.append(tank.filled[_within(tank.filled, hours)], [0, hours]))
    return float((tank.stock((edges[1:] + edges[:-1]) / 2) * np.diff(edges)).sum())


def _highest(
    run: RunData, plan: int, timeline: Timeline, hours: float, report: Callable[[float], None]
) -> dict[str, float]:
    """R is sampled at each event and each minute of loaded driving: under the truck, and at hot spots."""
    field, spots = RiskField(run, timeline), _watched_places(run, plan)
    times, places = [np.zeros(1)], [spots[:1]]
    for drives in timeline.drives:
        if drives.load_t.any():
            elapsed = np.append(
                np.arange(0, drives.hours, STEP_H), [max(drives.hours - 1e-9, 0), drives.hours]
            )
            times.append((drives.start[:, None] + elapsed).ravel())
            places.append(np.tile(field.position(drives, elapsed), (len(drives.start), 1)))
    when, where = np.concatenate(times), np.concatenate(places)
    order = np.flatnonzero(_within(when, hours))
    order = order[np.argsort(when[order])]
    highest, moment, place = -np.inf, 0.0, spots[0]
    batch = min(_BATCH, _BATCH_STOCKS // len(timeline.tanks))
    for start in range(0, len(order), batch):
        rows = order[start : start + batch]
        values = np.column_stack([field.over(when[rows], spots), field.at(when[rows], where[rows])])
        row, column = np.unravel_index(values.argmax(), values.shape)
        if values[row, column] > highest:
            highest, moment = values[row, column], when[rows[row]]
            place = spots[column] if column < len(spots) else where[rows[row]]
        report(start / len(order))
    lon, lat = project(place[None], run.crs, WGS84)[0].tolist()
    return {
        "max_risk": float(highest),
        "max_risk_time_h": float(moment),
        "max_risk_lon": lon,
        "max_risk_lat": lat,
    }


def _watched_places(run: RunData, plan: int) -> np.ndarray:
    """The plan's peak, the envelope's hot spots, and the sites where it is highest."""
    surfaces = Surfaces(run, _CELL_M)
    envelope, grid = surfaces.envelope(plan), surfaces.grid
    sites = np.array([run.site_xy[site] for site in run.stock.site[run.stock.plan == plan]])
    columns, rows = grid.to_cells(sites).astype(int).T
    peak = run.plans.loc[[plan], ["peak_lon", "peak_lat"]].dropna().to_numpy(float)
    return np.concatenate(
        [
            project(peak, WGS84, run.crs),
            hot_spots(grid, envelope, WATCHED),
            sites[np.argsort(-envelope[rows, columns])[:WATCHED]],
        ]
    )
