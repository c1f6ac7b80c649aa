"""A plan's routes as a driver meets them: stops, roads, and the hours that close them."""

from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
import shapely

from hazmat_gis._network.network import Closure
from hazmat_gis._paths.closed_hours import blocked_departures
from hazmat_gis._results.exports.wording import weekly_spans
from hazmat_gis._results.run import RunData
from hazmat_gis._scenario.schedule import Schedule


@dataclass(frozen=True)
class Stop:
    id: str
    name: str
    lon: float
    lat: float

    @property
    def label(self) -> str:
        return f"{self.name} ({self.id})" if self.name not in ("", self.id) else self.id


@dataclass(frozen=True)
class Stretch:
    """An unbroken run along one road, under one set of rules."""

    road: str
    km: float
    local_access: bool
    closures: tuple[str, ...]
    """Those that bind a truck here, each with its hours."""


@dataclass(frozen=True)
class DrivenPath:
    stretches: list[Stretch]
    hours: float
    lonlat: np.ndarray
    blocked: str
    """The times of setting off at which a truck would meet a closure; empty if there are none."""
    destination_only_km: float

    @property
    def km(self) -> float:
        return sum(stretch.km for stretch in self.stretches)


@dataclass(frozen=True)
class Leg:
    number: int
    origin: Stop
    target: Stop
    load_t: float
    unload_t: float
    path: DrivenPath
    detour: DrivenPath | None
    always_detours: bool

    @property
    def usual(self) -> DrivenPath:
        """The path that a route's distance and track follow."""
        return self.detour if self.detour and self.always_detours else self.path


@dataclass(frozen=True)
class Itinerary:
    route: str
    refill: bool
    material: str
    cycle_h: float
    departure_h: float | None
    legs: list[Leg]

    @property
    def km(self) -> float:
        return sum(leg.usual.km for leg in self.legs)

    @property
    def hours(self) -> float:
        """Without the detours that only some trips take."""
        return sum(leg.usual.hours for leg in self.legs)

    @property
    def title(self) -> str:
        return f"{'Refill' if self.refill else 'Route'} {self.route}"


def itineraries(run: RunData, plan: int) -> list[Itinerary]:
    stops = {
        site.id: Stop(site.id, site.name if isinstance(site.name, str) else "", site.lon, site.lat)
        for site in run.sites[["id", "name", "lon", "lat"]].itertuples()
    }
    paths = {name: _DrivenPaths(run, name) for name in run.settings.materials}
    legs, found = run.legs[run.legs.plan == plan], []
    for route in run.routes[run.routes.plan == plan].itertuples():
        rows = list(legs[legs.route == route.route].itertuples())
        loads_after = [*(row.load_t for row in rows[1:]), 0.0]
        own = [
            _leg(row, after, stops, paths[route.material])
            for row, after in zip(rows, loads_after, strict=True)
        ]
        departure = None if np.isnan(route.departure_h) else route.departure_h
        found.append(
            Itinerary(route.route, route.kind != "delivery", route.material, route.cycle_h, departure, own)
        )
    return found


def _leg(row: Any, load_after: float, stops: dict[str, Stop], paths: "_DrivenPaths") -> Leg:
    return Leg(
        number=row.seq,
        origin=stops[row.from_site],
        target=stops[row.to_site],
        load_t=row.load_t,
        unload_t=row.load_t - load_after,
        path=paths.of(row.path),
        detour=paths.of(row.detour_path) if row.detour_path else None,
        always_detours=row.closed_share >= 1,
    )


class _DrivenPaths:
    """The paths of one material, under the timed closures that bind it."""

    def __init__(self, run: RunData, material: str) -> None:
        self._run, self._material = run, material

    def of(self, name: str) -> DrivenPath:
        streets, row = self._run.streets, self._run.path_row[name]
        arcs, local = streets.arcs(row), streets.path_local[streets.places(row)]
        km, hours = streets.arc_km[arcs], streets.arc_hours[arcs]
        binding: list[tuple[str, ...]] = [()] * len(arcs)
        bound = []
        for each in self._run.closures_on(row, self._material):
            schedule = Schedule(each["closed"], tuple(map(tuple, each["windows"])))
            closure = Closure(each["name"], np.array(each["arcs"]), schedule, each["local_access"])
            bound.append((closure, np.isin(arcs, closure.arcs) & ~(local & closure.local_access)))
        for closure, marked in bound:
            for place in np.flatnonzero(marked):
                binding[place] += (f"{closure.name}: closed {closure.schedule.text}",)
        keys = list(zip(streets.arc_name[arcs].tolist(), local.tolist(), binding, strict=True))
        stretches = []
        for (road, exempt, closures), group in groupby(range(len(arcs)), keys.__getitem__):
            own = list(group)
            stretches.append(Stretch(road, float(km[own].sum()), exempt, closures))
        blocked = ""
        if any(binding):
            blocked = weekly_spans(blocked_departures(bound, np.array([0, len(arcs)]), hours)[0])
        path = self._run.paths.iloc[row]
        return DrivenPath(
            stretches,
            streets.hours(row),
            shapely.get_coordinates(path.geometry),
            blocked,
            path.destination_only_km,
        )
