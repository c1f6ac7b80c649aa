"""Loaded trucks on roads, and stock in tanks. A plan and given flows are both assessed from this."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from hazmat_gis._ranges import owners, pick_runs
from hazmat_gis._risk.accidents.daytime import DAY_SHARE, PERIODS
from hazmat_gis._risk.accidents.deaths import Stretches, deaths_per_trip, stretches_of
from hazmat_gis._risk.accidents.hazard import Hazard, Outcome, hazard_of
from hazmat_gis._risk.accidents.ladder import rungs_of
from hazmat_gis._risk.accidents.people import People
from hazmat_gis._scenario.settings import Material

PERIOD_SHARES = np.array([DAY_SHARE, 1 - DAY_SHARE])


@dataclass(frozen=True)
class RoadLinks:
    """Lines in a metric CRS. A link stands for both of its directions."""

    xy: np.ndarray
    start: np.ndarray
    """Link l has the vertices from `start[l]` up to `start[l + 1]`."""
    km: np.ndarray
    name: np.ndarray
    road_type: np.ndarray
    """A place in `ROAD_TYPES`."""
    width_m: np.ndarray
    """Releases are spread evenly over it."""

    def __len__(self) -> int:
        return len(self.km)

    @cached_property
    def lines(self) -> np.ndarray:
        return shapely.linestrings(self.xy, indices=owners(self.start))

    def stretches(self, links: np.ndarray) -> Stretches:
        """Of some links. `line` is a place in `links`."""
        vertices, start = pick_runs(self.start, links)
        return stretches_of(self.xy[vertices], start)

    def deaths_per_trip(
        self, links: np.ndarray, hazard: Hazard, people: People, loads_t: np.ndarray
    ) -> np.ndarray:
        """[link, period, load], and zero on all but the chosen links."""
        deaths = np.zeros((len(self), len(PERIODS), len(loads_t)))
        if len(links):
            deaths[links] = deaths_per_trip(
                hazard, people, self.stretches(links), self.road_type[links], loads_t
            )
        return deaths


class Tanks(NamedTuple):
    site: np.ndarray
    xy: np.ndarray
    stocks_t: np.ndarray
    mix: np.ndarray
    """[tank, stock]: the share of the year for which it counts as holding each stock."""


@dataclass(frozen=True)
class MaterialTraffic:
    hazard: Hazard | None
    loads_t: np.ndarray
    trips: np.ndarray
    """[link, period, load], in a year."""
    tonnes: np.ndarray
    """On each link, in a year."""
    tanks: Tanks

    @cached_property
    def link_trips(self) -> np.ndarray:
        return self.trips.sum(axis=(1, 2))


class Releases(NamedTuple):
    """One material's releases, on the roads or in tanks."""

    outcomes: Callable[[float, int], list[Outcome]]
    loads_t: np.ndarray
    owner: np.ndarray
    """The links, or the ids of the tanks' sites."""
    per_year: np.ndarray
    """[owner, period, load]. On a link, they are for each kilometre."""


@dataclass(frozen=True)
class LoadedTraffic:
    links: RoadLinks
    materials: dict[str, MaterialTraffic]
    trucks: np.ndarray
    """The loaded trips a year on each link. A truck with two materials counts once."""

    def on_roads(self) -> list[Releases]:
        found = []
        for own in self.materials.values():
            if own.hazard and len(links := np.flatnonzero(own.link_trips > 0)):
                rates = np.array(own.hazard.releases_per_km)[self.links.road_type[links]]
                per_km = own.trips[links] * rates[:, None, None]
                found.append(Releases(own.hazard.on_road, own.loads_t, links, per_km))
        return found

    def in_tanks(self) -> list[tuple[Releases, np.ndarray]]:
        """Each with the places of its tanks."""
        found = []
        for own in self.materials.values():
            if own.hazard and own.hazard.tank_releases_per_year and len(own.tanks.site):
                per_year = own.hazard.tank_releases_per_year * own.tanks.mix[:, None] * PERIOD_SHARES[:, None]
                releases = Releases(own.hazard.in_tank, own.tanks.stocks_t, own.tanks.site, per_year)
                found.append((releases, own.tanks.xy))
        return found


def release_rates(material: Material) -> tuple[float, ...]:
    """For each loaded km, by `ROAD_TYPES`. A material that gives none counts as in an atmospheric tank."""
    hazard = hazard_of(material)
    return hazard.releases_per_km if hazard else (8.4e-9, 2.8e-8, 1.2e-8)


def rung_mix(loads_t: np.ndarray, truck_t: float, rungs: int) -> np.ndarray:
    """[load, rung]: the share of each rung in each load."""
    rung, upper = rungs_of(loads_t, truck_t, rungs)
    mix, each = np.zeros((len(loads_t), rungs)), np.arange(len(loads_t))
    mix[each, rung], mix[each, rung + 1] = 1 - upper, upper
    return mix
