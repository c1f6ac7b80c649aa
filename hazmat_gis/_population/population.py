"""Residents on a grid, and the count inside any shape."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyproj
import shapely
from affine import Affine
from numpy.typing import ArrayLike

from hazmat_gis._gis.projection import WGS84, project, project_shapes
from hazmat_gis._ranges import starts_of


@dataclass(frozen=True)
class Population:
    """The window of a raster that the roads need, in the raster's own CRS."""

    people: np.ndarray
    """Residents in each cell; zero where the source has no data."""
    transform: Affine
    crs: pyproj.CRS
    footprint: shapely.Geometry
    """The part of the window that the source covers, cells without data included."""

    def within(self, shapes: np.ndarray, crs: pyproj.CRS) -> np.ndarray:
        """The residents inside each polygon, by exact cell coverage. Safe to call from threads."""
        shapes = np.asarray(shapes, object)
        parts, shape = shapely.get_parts(shapes, return_index=True)
        rings, part = shapely.get_rings(parts, return_index=True)
        xy = project(shapely.get_coordinates(rings), crs, self.crs)
        sums = self.in_rings(xy, starts_of(shapely.get_num_coordinates(rings)))
        signs = np.where(np.diff(part, prepend=-1) > 0, 1, -1)
        return np.maximum(np.bincount(shape[part], signs * sums, len(shapes)), 0.0)

    def in_rings(self, xy: np.ndarray, start: np.ndarray) -> np.ndarray:
        """The residents inside closed rings, whose vertices are in the grid's own CRS."""
        from hazmat_gis._population.coverage import ring_sums  # Numba is slow to import.

        if not np.isfinite(xy).all():
            raise ValueError("A shape has no place in the population's coordinate system.")
        return ring_sums(self._running, to_cells(self.transform, xy), start)

    def density_around(self, xy: np.ndarray, crs: pyproj.CRS, side_m: float) -> np.ndarray:
        """People per km² in a square around each point of a metric CRS. Nobody lives off the grid."""
        middle, east, north = (
            to_cells(self.transform, project(xy + step, crs, self.crs))
            for step in ((0, 0), (side_m, 0), (0, side_m))
        )
        # The square is laid along the grid's own axes, with its true area.
        along, across = east - middle, north - middle
        sides = np.hypot(along, across)
        area = np.abs(along[:, 0] * across[:, 1] - along[:, 1] * across[:, 0])
        half = sides * np.sqrt(area / sides.prod(axis=1))[:, None] / 2
        before = np.pad(self.people.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
        people = sum(x * y * _between_cells(before, middle + half * (x, y)) for x in (-1, 1) for y in (-1, 1))
        # Differences of large sums leave rounding errors where nobody lives.
        return np.where(people > 1e-12 * before[-1, -1], people, 0) / (side_m / 1000) ** 2

    def uncovered(self, shapes: np.ndarray, crs: pyproj.CRS) -> np.ndarray:
        """The share of each polygon's area that lies off the source data."""
        shapes, covered = np.asarray(shapes, object), self.covered(crs)
        shares = np.zeros(len(shapes))
        out = ~shapely.covers(covered, shapes) & (shapely.area(shapes) > 0)
        shares[out] = shapely.area(shapely.difference(shapes[out], covered)) / shapely.area(shapes[out])
        return shares

    def covered(self, crs: pyproj.CRS) -> shapely.Geometry:
        """The footprint in another CRS, prepared for the calling thread alone."""
        outline = project_shapes(self.footprint, self.crs, crs)
        outline = shapely.make_valid(outline, method="structure", keep_collapsed=False)
        shapely.prepare(outline)
        return outline

    @cached_property
    def density(self) -> np.ndarray:
        """People per km² in each cell."""
        return self.people / cell_km2(self.transform, self.people.shape, self.crs)

    @cached_property
    def _running(self) -> np.ndarray:
        running = np.zeros((self.people.shape[0], self.people.shape[1] + 1))
        np.cumsum(self.people, axis=1, out=running[:, 1:])
        return running


def _between_cells(values: np.ndarray, cells: np.ndarray) -> np.ndarray:
    """Bilinear, and flat beyond the edges."""
    last = np.array(values.shape[::-1]) - 1
    cells = np.nan_to_num(cells).clip(0, last)
    corner = np.minimum(cells.astype(int), last - 1)
    (column, row), (right, down) = corner.T, (cells - corner).T
    upper, lower = (
        values[at, column] * (1 - right) + values[at, column + 1] * right for at in (row, row + 1)
    )
    return upper * (1 - down) + lower * down


def to_cells(transform: Affine, xy: ArrayLike) -> np.ndarray:
    """Points as (column, row) of an unrotated grid, with fractions."""
    return np.subtract(xy, (transform.c, transform.f)) / (transform.a, transform.e)


def from_cells(transform: Affine, cells: ArrayLike) -> np.ndarray:
    """The inverse of `to_cells`."""
    return np.multiply(cells, (transform.a, transform.e)) + np.array([transform.c, transform.f])


def moved(transform: Affine, column: int, row: int) -> Affine:
    """The same grid, starting at another cell."""
    x, y = from_cells(transform, (column, row)).tolist()
    return Affine(transform.a, 0, x, 0, transform.e, y)


def cell_km2(transform: Affine, shape: tuple[int, ...], crs: pyproj.CRS) -> np.ndarray:
    """The ground area of the cells of each row, as a column."""
    rows = np.linspace(0, shape[0] - 1, min(shape[0], 50))
    areas = []
    for row in rows:
        corners = from_cells(transform, np.add([(0, 0), (0, 1), (1, 1), (1, 0)], (shape[1] // 2, row)))
        areas.append(
            abs(pyproj.Geod(ellps="WGS84").polygon_area_perimeter(*project(corners, crs, WGS84).T)[0])
        )
    ground = np.interp(np.arange(shape[0]), rows, areas)
    drawn = abs(transform.determinant) * crs.axis_info[0].unit_conversion_factor ** 2
    # A density on a true-to-scale grid was worked out with the cell's drawn size.
    if not crs.is_geographic and np.allclose(ground, drawn, rtol=0.01):
        ground[:] = drawn
    return ground[:, None] / 1e6
