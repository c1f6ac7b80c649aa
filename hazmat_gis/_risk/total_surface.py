"""Risk on a grid whose cells add up to a plan's figure: each source's risk lies on the people who bear it.

A source's amount is the model's own. The grid only says how it is shared between cells: by their people, and
by how much of the harm reaches them. total_surface.js is the pages' twin.
"""

from collections.abc import Sequence
from math import ceil, sqrt

import numpy as np
import pyproj

from hazmat_gis._gis.projection import project
from hazmat_gis._kernel import inlined, kernel
from hazmat_gis._population.population import Population
from hazmat_gis._risk.accidents.deaths import stretches_of
from hazmat_gis._risk.accidents.hazard import Profile
from hazmat_gis._risk.distance import squared_distance
from hazmat_gis._risk.grid import RiskGrid

STRETCHES_PER_CELL = 2
"""So that a road is found in nearly every cell that it crosses."""
_CORNERS = np.array([(0, 0), (1, 0), (0, 1), (1, 1)])
_BAND_CELLS = 250_000
"""People are counted in so many cells at a time, which bounds the memory."""
_NOBODY = 1e-9
"""Fewer people than this in a cell are the rounding error of the count."""


def people_in_cells(population: Population, crs: pyproj.CRS, grid: RiskGrid) -> np.ndarray:
    """By exact coverage, so that no village is lost between the centres of coarse cells."""
    (rows, columns), people = grid.shape, np.empty(grid.shape)
    xs, band = grid.west + grid.cell_m * np.arange(columns + 1), max(_BAND_CELLS // columns, 1)
    for top in range(0, rows, band):
        ys = grid.north - grid.cell_m * np.arange(top, min(top + band, rows) + 1)
        lattice = np.stack(np.meshgrid(xs, ys), axis=-1)
        corners = project(lattice.reshape(-1, 2), crs, population.crs).reshape(lattice.shape)
        north, south = corners[:-1], corners[1:]
        rings = np.stack([north[:, :-1], north[:, 1:], south[:, 1:], south[:, :-1], north[:, :-1]], axis=2)
        start = 5 * np.arange(len(north) * columns + 1)
        people[top : top + band] = population.in_rings(rings.reshape(-1, 2), start).reshape(-1, columns)
    return np.where(people > _NOBODY, people, 0)


def ring_shares(profiles: Sequence[Profile], cell_m: float) -> np.ndarray:
    """[profile, ring]: the share of a profile's lethal area that falls on each single cell of a ring.

    Ring k holds the cells whose centres are k cells from the source's, once rounded. A reach of under half a
    cell stays in the source's own.
    """
    reach = ceil(max((each.outer_m.max(initial=0) for each in profiles), default=0) / cell_m)
    steps = np.arange(-reach, reach + 1)
    cells = np.bincount(np.rint(np.hypot(steps[:, None], steps)).astype(int).ravel())[: reach + 1]
    squared_m = np.append(0, np.cumsum(cells)) * cell_m**2 / np.pi
    shares = np.zeros((len(profiles), reach + 1))
    for own, each in zip(shares, profiles, strict=True):
        running = np.append(0, np.cumsum(each.areas_m2))
        own[:] = np.diff(np.interp(squared_m, np.append(0, each.outer_m**2), running)) / (running[-1] or 1)
    return shares / cells


def disc_shares(radius_m: float, cell_m: float) -> np.ndarray:
    """`ring_shares` for harm that is even within a radius."""
    return ring_shares([Profile(np.array([radius_m]), np.ones(1))], cell_m)


def as_lines(xy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Points, such as tanks, as lines of no length."""
    return xy.repeat(2, axis=0), 2 * np.arange(len(xy) + 1)


class TotalSurface:
    """Line l has the vertices from `start[l]` up to `start[l + 1]`."""

    def __init__(self, grid: RiskGrid) -> None:
        self.grid, self.values = grid, np.zeros(grid.shape)

    def add_ribbons(
        self, xy: np.ndarray, start: np.ndarray, amounts: np.ndarray, radius_m: float, people: np.ndarray
    ) -> None:
        """Each line's amount falls evenly on the people within the radius of it, each counted once."""
        edge = max(radius_m / self.grid.cell_m, 0.5) + 0.5
        scratch = np.full(people.shape, np.inf), np.zeros(people.size, np.int64)
        lines = self.grid.to_cells(xy) - 0.5, start.astype(np.int64), np.array(amounts, float)
        _add_ribbons(lines, edge, people, scratch, self.values)

    def add_releases(
        self, xy: np.ndarray, start: np.ndarray, amounts: np.ndarray, shares: np.ndarray, people: np.ndarray
    ) -> None:
        """Releases all along each line. `amounts` is [line, profile], and `shares` is from `ring_shares`."""
        if not amounts.any():
            return
        line, cells, part = self._cells_along(xy, start)
        distinct, cell = np.unique(cells, return_inverse=True)
        around = np.zeros((len(distinct), shares.shape[1]))
        _count_rings(distinct, people, around)
        reached, strength = np.zeros(amounts.shape), np.zeros((len(distinct), len(shares)))
        np.add.at(reached, line, part[:, None] * (around @ shares.T)[cell])
        np.add.at(strength, cell, part[:, None] * (amounts / np.where(reached > 0, reached, np.inf))[line])
        _add_rings(distinct, strength @ shares, people, self.values)
        # Those who are harmed may live in a cell that the grid takes to be just out of reach.
        np.add.at(self.values.reshape(-1), cells, part * (amounts * (reached == 0)).sum(axis=1)[line])

    def _cells_along(self, xy: np.ndarray, start: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Rows of a line, a cell and its part of the line. The four nearest cells share a stretch."""
        stretches = stretches_of(xy, start, self.grid.cell_m / STRETCHES_PER_CELL)
        points = (self.grid.to_cells(stretches.xy) - 0.5)[:, None]
        corners = np.floor(points).astype(int) + _CORNERS
        part = (1 - np.abs(points - corners)).prod(axis=2).ravel()
        column, row = corners.reshape(-1, 2).T
        line = stretches.line.repeat(len(_CORNERS))
        cells = np.ravel_multi_index((row, column), self.grid.shape, mode="clip")
        return line, cells, part / np.bincount(line, part)[line]


@kernel
def _add_ribbons(
    lines: tuple[np.ndarray, np.ndarray, np.ndarray],
    edge: float,
    people: np.ndarray,
    scratch: tuple[np.ndarray, np.ndarray],
    values: np.ndarray,
) -> None:
    """A cell is covered in full up to one cell inside `edge`, and not at all beyond it."""
    (xy, start, amounts), (squared, touched), (rows, columns) = lines, scratch, people.shape
    for line in range(len(amounts)):
        count = 0
        for at in range(start[line], start[line + 1] - 1):
            x, y, next_x, next_y = xy[at, 0], xy[at, 1], xy[at + 1, 0], xy[at + 1, 1]
            left, right = max(int(min(x, next_x) - edge), 0), min(int(max(x, next_x) + edge) + 1, columns)
            for row in range(max(int(min(y, next_y) - edge), 0), min(int(max(y, next_y) + edge) + 1, rows)):
                for column in range(left, right):
                    gap = squared_distance(xy, at, column, row)
                    if gap < min(squared[row, column], edge**2):
                        if squared[row, column] == np.inf:
                            touched[count] = row * columns + column
                            count += 1
                        squared[row, column] = gap
        area = reached = 0.0
        for at in range(count):
            row, column = divmod(touched[at], columns)
            cover = min(edge - sqrt(squared[row, column]), 1.0)
            area, reached = area + cover, reached + cover * people[row, column]
        for at in range(count):
            row, column = divmod(touched[at], columns)
            cover = min(edge - sqrt(squared[row, column]), 1.0)
            values[row, column] += (
                amounts[line] * cover * (people[row, column] / reached if reached else 1 / area)
            )
            squared[row, column] = np.inf


@inlined
def _ring(rows_away: int, columns_away: int) -> int:
    return int(sqrt(rows_away * rows_away + columns_away * columns_away) + 0.5)


@kernel
def _count_rings(cells: np.ndarray, people: np.ndarray, around: np.ndarray) -> None:
    (rows, columns), rings = people.shape, around.shape[1]
    for source in range(len(cells)):
        y, x = divmod(cells[source], columns)
        for row in range(max(y - rings + 1, 0), min(y + rings, rows)):
            for column in range(max(x - rings + 1, 0), min(x + rings, columns)):
                ring = _ring(row - y, column - x)
                if ring < rings:
                    around[source, ring] += people[row, column]


@kernel
def _add_rings(cells: np.ndarray, per_person: np.ndarray, people: np.ndarray, values: np.ndarray) -> None:
    (rows, columns), rings = people.shape, per_person.shape[1]
    for source in range(len(cells)):
        y, x = divmod(cells[source], columns)
        for row in range(max(y - rings + 1, 0), min(y + rings, rows)):
            for column in range(max(x - rings + 1, 0), min(x + rings, columns)):
                ring = _ring(row - y, column - x)
                if ring < rings:
                    values[row, column] += per_person[source, ring] * people[row, column]
