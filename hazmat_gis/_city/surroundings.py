"""All that a release may harm in an area: the residents, the people by day, and the places."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from hazmat_gis._city.crowds import people_of
from hazmat_gis._city.day_population import DayPopulation, day_population
from hazmat_gis._city.people_sources import PeopleSource, Window, load_population
from hazmat_gis._city.place_sources import PlaceSource, load_places
from hazmat_gis._risk.accidents.people import People
from hazmat_gis._scenario.problems import Problems, listed
from hazmat_gis._scenario.settings import Data


@dataclass(frozen=True)
class Surroundings:
    window: Window
    night: PeopleSource
    day: DayPopulation | None
    places: PlaceSource

    @cached_property
    def people(self) -> People:
        day = self.day.population if self.day else None
        return people_of(self.window.crs, self.night.population, day, self.places.layer)

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*(self.day.warnings if self.day else ()), *self.places.warnings)

    @property
    def hashes(self) -> dict[str, str]:
        return self.night.hashes | (self.day.source.hashes if self.day else {}) | self.places.hashes

    @property
    def facts(self) -> dict[str, object]:
        facts: dict[str, object] = {}
        if self.day:
            facts["Population unit by day"] = self.day.source.unit
            facts["People in the area by day"] = round(self.day.population.people.sum())
        places = self.places.layer
        kinds = listed(f"{kind} {count:,}" for kind, count in places["kind"].value_counts().items())
        facts["Places"] = f"{len(places):,} ({kinds})" if len(places) else "none"
        if people := places["people"].sum():
            facts["People given for places"] = round(people)
        return facts

    def uncovered_by_day(self, xy: np.ndarray, names: list[str]) -> list[str]:
        """The problem, if the day raster misses any of these points."""
        if not self.day or not (missed := self.day.misses(xy, self.window)).any():
            return []
        return [
            f"{self.day.source.name}: it does not cover {self.window.holds}: it has no data at "
            f"{listed(dict.fromkeys(np.array(names)[missed]))}. Give a day raster that covers them, "
            "or remove data.population_day to count the residents at all hours."
        ]


def load_surroundings(data: Data, scenario: Path, window: Window) -> Surroundings:
    """It needs no roads and no sites. `scenario` is the path of scenario.toml.

    Raises InputError with the problems of all the files.
    """
    findings, night, day = Problems(), None, None
    with findings.catching():
        night = load_population(data, scenario, window)
    if data.population_day:
        with findings.catching():
            by_day = load_population(data, scenario, window, "population_day")
            day = day_population(by_day, night, window) if night else None
    with findings.catching():
        places = load_places(data, scenario, window)
    findings.raise_problems()
    assert night
    return Surroundings(window, night, day, places)
