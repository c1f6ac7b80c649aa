"""A plan's risk on a grid: the long-run mean of R, and its envelope."""

from dataclasses import dataclass
from functools import cached_property
from math import exp, log, sqrt
from typing import Any

import numpy as np
import pandas as pd
import shapely
from affine import Affine

from hazmat_gis._errors import InputError
from hazmat_gis._gis.projection import project
from hazmat_gis._kernel import kernel
from hazmat_gis._population.population import to_cells
from hazmat_gis._results.run import SavedRun
from hazmat_gis._risk.peak import deltas, squared_distance
from hazmat_gis._risk.superposition import superposed

REACH = 2.0
"""Trucks are drawn out to this many radii, where their impact is 0.01% of that at the centre."""
SITE_REACH = 3.0
"""Stock is drawn further, since in the mean even its far tail can outweigh a passing truck."""
MOST_CELLS = 30_000_000
_CELLS_M = [lead * 10.0**power for power in range(5) for lead in (1, 1.5, 2, 2.5, 3, 4, 5, 7.5)]

Footprint = tuple[np.ndarray, np.ndarray]
"""Flat cell indices, and a value for each."""


@dataclass(frozen=True)
class Grid:
    """North-up square cells in the run's metric CRS. A value holds at its cell's centre."""

    west: float
    north: float
    cell_m: float
    shape: tuple[int, int]

    @property
    def transform(self) -> Affine:
        return Affine(self.cell_m, 0, self.west, 0, -self.cell_m, self.north)

    def centres(self) -> np.ndarray:
        """The (x, y) of every cell, row by row."""
        rows, columns = np.indices(self.shape).reshape(2, -1) + 0.5
        return np.column_stack([self.west + columns * self.cell_m, self.north - rows * self.cell_m])


def grid_of(run: SavedRun, cell_m: float) -> Grid:
    """A grid that holds the impact of all the run's plans."""
    if not 0 < cell_m < np.inf:
        raise InputError(f"cell_m must be above zero, not {cell_m}.")
    low, high = _extent(run)
    (west, south), (east, north) = np.floor(low / cell_m), np.ceil(high / cell_m)
    if (north - south) * (east - west) > MOST_CELLS:
        raise InputError(f"Cells of {cell_m:g} m would make a grid of over {MOST_CELLS:,}. Use larger cells.")
    return Grid(west * cell_m, north * cell_m, cell_m, (int(north - south), int(east - west)))


def fitting_cell_m(run: SavedRun, most_cells: int) -> float:
    """A round cell size: fine enough to show the smallest radius, unless that takes too many cells."""
    low, high = _extent(run)
    radius = min(material.reach_m for material in run.settings.materials.values())
    fine = max(size for size in _CELLS_M if size <= min(radius / 5, 100))
    return min(size for size in _CELLS_M if size >= max(fine, sqrt((high - low).prod() / most_cells)))


def _extent(run: SavedRun) -> tuple[np.ndarray, np.ndarray]:
    xy = np.concatenate([run.streets.arc_xy, list(run.site_xy.values())])
    margin = REACH * max(material.reach_m for material in run.settings.materials.values())
    return xy.min(axis=0) - margin, xy.max(axis=0) + margin


def density_at(run: SavedRun, xy: np.ndarray) -> np.ndarray:
    """People per km² at points of the run's metric CRS; zero off the data."""
    population = run.population
    columns, rows = np.floor(to_cells(population.transform, project(xy, run.crs, population.crs))).T
    inside = (
        (rows >= 0)
        & (rows < population.people.shape[0])
        & (columns >= 0)
        & (columns < population.people.shape[1])
    )
    density = np.zeros(len(xy))
    density[inside] = population.density[rows[inside].astype(int), columns[inside].astype(int)]
    return density


class Surfaces:
    """Draws any plan of a run on one grid. Each path is worked out once, however many plans use it."""

    def __init__(self, run: SavedRun, cell_m: float) -> None:
        self.grid, self._run = grid_of(run, cell_m), run
        self._materials = list(run.settings.materials)
        self._footprints: dict[tuple[str, bool, bool], Footprint] = {}
        self._legs, self._stock = _rows_by_plan(run.legs[run.legs.load_t > 0]), _rows_by_plan(run.stock)
        self._trucks = run.routes.set_index(["plan", "route"]).loaded_trucks.to_dict()

    @cached_property
    def density(self) -> np.ndarray:
        return density_at(self._run, self.grid.centres()).reshape(self.grid.shape)

    def mean(self, plan: int) -> np.ndarray:
        """The long-run mean of R. As in the objective, δ acts on each material's mean."""
        levels = self._stored(plan, "mean_stock_t")
        for leg in self._legs[plan]:
            for path, share in _ways(leg):
                cells, hours = self._footprint(path, leg.material, site=False, timed=True)
                levels[self._materials.index(leg.material)][cells] += share * leg.load_t / leg.cycle_h * hours
        return self._risk(levels, deltas(self._run.settings))

    def envelope(self, plan: int) -> np.ndarray:
        """R with every tank full, and each route's trucks at their worst for each cell."""
        levels = self._stored(plan, "worst_stock_t")
        worst = np.zeros(levels.shape[1])
        for route in dict.fromkeys(leg.route for leg in self._legs[plan]):
            legs, touched = [leg for leg in self._legs[plan] if leg.route == route], []
            for leg in legs:
                for path, _ in _ways(leg):
                    cells, impact = self._footprint(path, leg.material, site=False, timed=False)
                    worst[cells] = np.maximum(worst[cells], leg.worst_load_t * impact)
                    touched.append(cells)
            cells = np.concatenate(touched)
            levels[self._materials.index(legs[0].material)][cells] += self._trucks[plan, route] * worst[cells]
            worst[cells] = 0
        return self._risk(levels, deltas(self._run.settings).clip(0))

    def _stored(self, plan: int, column: str) -> np.ndarray:
        levels = np.zeros((len(self._materials), self.density.size))
        for row in self._stock[plan]:
            cells, impact = self._footprint(row.site, row.material, site=True, timed=False)
            levels[self._materials.index(row.material)][cells] += getattr(row, column) * impact
        return levels

    def _risk(self, levels: np.ndarray, delta: np.ndarray) -> np.ndarray:
        levels *= np.array([material.risk for material in self._run.settings.materials.values()])[:, None]
        return self.density * superposed(levels, delta).reshape(self.grid.shape)

    def _footprint(self, name: str, material: str, *, site: bool, timed: bool) -> Footprint:
        """The impact of a tonne at its nearest to each cell; or, if timed, summed over the hours of a run."""
        if (name, site, timed) not in self._footprints:
            run, grid = self._run, self.grid
            radius = run.settings.materials[material].reach_m / grid.cell_m
            reach = radius * (SITE_REACH if site else REACH)
            if site:
                xy, hours = np.tile(run.site_xy[name], (2, 1)), np.zeros(0)
            else:
                xy, clock = run.streets.track(run.path_row[name])
                xy, hours = (
                    _samples(xy, clock, radius * grid.cell_m / 6) if timed else (_simplified(xy), np.zeros(0))
                )
            line = (xy - (grid.west, grid.north)) / (grid.cell_m, -grid.cell_m) - 0.5
            low = np.maximum(np.floor(line.min(axis=0) - reach), 0).astype(int)
            high = np.minimum(np.ceil(line.max(axis=0) + reach) + 1, grid.shape[::-1]).astype(int)
            window = np.zeros((high - low)[::-1]) if timed else np.full((high - low)[::-1], np.inf)
            _draw(np.ascontiguousarray(line - low), hours, radius, reach, window, np.zeros(window.shape[1]))
            rows, columns = np.nonzero(window > 0 if timed else window < reach**2)
            values = window[rows, columns] if timed else 10 ** (-window[rows, columns] / radius**2)
            self._footprints[name, site, timed] = (rows + low[1]) * grid.shape[1] + columns + low[0], values
        return self._footprints[name, site, timed]


def _rows_by_plan(table: pd.DataFrame) -> dict[int, list[Any]]:
    rows: dict[int, list[Any]] = {}
    for row in table.itertuples():
        rows.setdefault(row.plan, []).append(row)
    return rows


def _ways(leg: Any) -> list[tuple[str, float]]:
    both = (leg.path, 1 - leg.closed_share), (leg.detour_path, leg.closed_share)
    return [(path, share) for path, share in both if share > 0]


def _simplified(xy: np.ndarray) -> np.ndarray:
    plain = shapely.get_coordinates(shapely.simplify(shapely.linestrings(xy), 3, preserve_topology=False))
    return plain if len(plain) else xy


def _samples(xy: np.ndarray, clock: np.ndarray, step_m: float) -> tuple[np.ndarray, np.ndarray]:
    """The middles of short even stretches of a track, and the hours spent on each."""
    along = np.append(0, np.cumsum(np.linalg.norm(np.diff(xy, axis=0), axis=1)))
    edges = np.linspace(0, along[-1], int(along[-1] / step_m) + 2)
    middles = (edges[1:] + edges[:-1]) / 2
    return np.column_stack([np.interp(middles, along, axis) for axis in xy.T]), np.diff(
        np.interp(edges, along, clock)
    )


@kernel
def _draw(
    line: np.ndarray, hours: np.ndarray, radius: float, reach: float, window: np.ndarray, across: np.ndarray
) -> None:
    """Given hours, add each vertex's impact for so long; else keep the least squared distance to the line."""
    decay, timed = log(10) / radius**2, len(hours) > 0
    for start in range(len(line) if timed else len(line) - 1):
        end = start if timed else start + 1
        left = max(int(min(line[start, 0], line[end, 0]) - reach), 0)
        right = min(int(max(line[start, 0], line[end, 0]) + reach) + 2, window.shape[1])
        top = max(int(min(line[start, 1], line[end, 1]) - reach), 0)
        bottom = min(int(max(line[start, 1], line[end, 1]) + reach) + 2, window.shape[0])
        for column in range(left, right if timed else left):
            across[column] = hours[start] * exp(-decay * (column - line[start, 0]) ** 2)
        for row in range(top, bottom):
            if timed:
                down = exp(-decay * (row - line[start, 1]) ** 2)
                for column in range(left, right):
                    window[row, column] += down * across[column]
            else:
                for column in range(left, right):
                    window[row, column] = min(window[row, column], squared_distance(line, start, column, row))
