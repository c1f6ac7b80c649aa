"""The people by day: checked against the residents, who also stand in where the day raster has no data."""

from dataclasses import dataclass
from math import ceil, floor

import numpy as np
import shapely

from hazmat_gis import _cache
from hazmat_gis._city.people_sources import PeopleSource, Window
from hazmat_gis._city.sources import about
from hazmat_gis._gis.projection import project, project_box
from hazmat_gis._population.population import Population, cell_km2, from_cells, moved, to_cells
from hazmat_gis._population.rasters import check_cells

PLAUSIBLE_RATIO = 2.0
"""Commuters change the people in a whole study area by less than this factor. A wrong unit does more."""
NOTABLE_GAP = 0.01
"""The share of the residents from which a gap in the day raster is worth a warning."""


@dataclass(frozen=True)
class DayPopulation:
    source: PeopleSource
    population: Population
    """Over the whole window, without gaps."""
    stood_in: np.ndarray
    """The cells that hold residents for want of a figure by day."""
    warnings: tuple[str, ...]

    def misses(self, xy: np.ndarray, window: Window) -> np.ndarray:
        """Which points the day raster does not cover. A hole under a few of them is only a gap."""
        off = ~shapely.intersects_xy(self.source.population.covered(window.crs), xy)
        grid = self.population
        cells = to_cells(grid.transform, project(xy, window.crs, grid.crs))
        column, row = cells.astype(int).clip(0, np.array(self.stood_in.shape[::-1]) - 1).T
        in_holes = self.stood_in[row, column]
        return off | (in_holes & (in_holes.sum() > len(xy) / 2))


def day_population(day: PeopleSource, night: PeopleSource, window: Window) -> DayPopulation:
    key = _cache.digest(day.key, day.name, day.unit, night.key, night.name, window.box, window.crs.srs)
    with about(day.name):
        return _cache.remembered("day", key, lambda: _completed(day, night, window))


def _completed(day: PeopleSource, night: PeopleSource, window: Window) -> DayPopulation:
    """Without the residents, a gap would look empty by day, and the safest routes would seek it out."""
    own = day.population
    west, south, east, north = project_box(window.box, window.crs, own.crs)
    (left, top), (right, bottom) = to_cells(own.transform, [(west, north), (east, south)])
    rows, columns = own.people.shape
    margins = np.maximum([(-floor(top), ceil(bottom) - rows), (-floor(left), ceil(right) - columns)], 0)
    check_cells(*(margins.sum(axis=1) + own.people.shape).tolist())
    people, gaps = np.pad(own.people, margins), np.pad(day.no_data, margins, constant_values=True)
    transform = moved(own.transform, *(-margins[::-1, 0]).tolist())

    km2 = cell_km2(transform, people.shape, own.crs)
    row, column = np.nonzero(gaps)
    middles = project(from_cells(transform, np.column_stack([column, row]) + 0.5), own.crs, window.crs)
    people[gaps] = km2[row, 0] * night.population.density_around(
        middles, window.crs, 1000 * km2.mean() ** 0.5
    )
    outline = shapely.box(*from_cells(transform, [(0, len(people)), (people.shape[1], 0)]).ravel())
    whole = Population(people, transform, own.crs, shapely.segmentize(outline, outline.length / 200))
    warnings = _doubts(day, night, window, people[gaps].sum())
    return DayPopulation(day, whole, gaps & (people > 0), tuple(f"{day.name}: {text}" for text in warnings))


def _doubts(day: PeopleSource, night: PeopleSource, window: Window, stood_in: float) -> list[str]:
    doubts = []
    if (share := stood_in / night.population.people.sum()) >= NOTABLE_GAP:
        doubts.append(
            f"it has no data where {min(share, 1):.0%} of the area's residents live, so those count by "
            "day too. Give a day raster that covers all the roads."
        )
    grids = day.population, night.population
    shared = shapely.intersection_all(
        [shapely.box(*window.box), *(grid.covered(window.crs) for grid in grids)]
    )
    if shared.area:
        areas = [part for part in shapely.get_parts(shared.segmentize(shared.length / 200)) if part.area]
        by_day, by_night = (grid.within(np.array(areas), window.crs).sum() for grid in grids)
        if not by_night / PLAUSIBLE_RATIO <= by_day <= by_night * PLAUSIBLE_RATIO:
            doubts.append(
                f"read as {day.unit}, it has {by_day:,.0f} people where {night.name} has {by_night:,.0f}. "
                "Check data.population_day_unit, and that it counts everybody, not only those at work."
            )
    return doubts
