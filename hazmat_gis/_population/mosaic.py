"""Several rasters as one."""

from math import ceil, floor

import numpy as np
import shapely
from affine import Affine

from hazmat_gis._errors import InputError
from hazmat_gis._population.population import from_cells, moved, to_cells
from hazmat_gis._population.rasters import PeopleGrid, check_cells


def mosaic(grids: list[PeopleGrid]) -> PeopleGrid:
    """Several rasters on the finest one's grid. Where they overlap, the first that has data counts."""
    finest = min(grids, key=lambda grid: abs(grid.transform.determinant))
    if not all(grid.crs.equals(finest.crs, ignore_axis_order=True) for grid in grids):
        raise InputError("their coordinate systems differ. Give rasters of one product, which share one.")
    footprint = shapely.union_all([grid.footprint for grid in grids])
    # Neighbouring tiles may miss each other by a rounding error.
    seam = finest.transform.a / 100
    footprint = footprint.buffer(seam, join_style="mitre").buffer(-seam, join_style="mitre")
    west, south, east, north = footprint.bounds
    (left, top), (right, bottom) = to_cells(finest.transform, [(west, north), (east, south)])
    left, top = floor(left + 1e-3), floor(top + 1e-3)
    shape = ceil(bottom - 1e-3) - top, ceil(right - 1e-3) - left
    check_cells(*shape)
    transform = moved(finest.transform, left, top)
    people, filled = np.zeros(shape), np.zeros(shape)
    for grid in grids:
        # A file without nodata cells may pad its country with zeros, which must not hide the next file.
        known = np.isfinite(grid.people) if np.isnan(grid.people).any() else grid.people > 0
        share = _transfer(known * grid.transform.determinant / transform.determinant, grid, transform, shape)
        taken = np.minimum(share, 1 - filled)
        counts = _transfer(np.nan_to_num(grid.people), grid, transform, shape)
        people += counts * np.divide(taken, share, out=np.zeros(shape), where=share > 1e-9)
        filled += taken
    people[filled < 1e-9] = np.nan
    unit = ", ".join(dict.fromkeys(grid.unit for grid in grids))
    return PeopleGrid(
        people, transform, finest.crs, shapely.segmentize(footprint, footprint.length / 200), unit, ""
    )


def _transfer(values: np.ndarray, grid: PeopleGrid, target: Affine, shape: tuple[int, int]) -> np.ndarray:
    """Share each cell's value among the target's cells by area, one axis at a time."""
    first, last = to_cells(grid.transform, from_cells(target, [(0, 0), shape[::-1]]))[:, ::-1]
    for axis, size in enumerate(shape):
        edges = np.clip(np.linspace(first[axis], last[axis], size + 1), 0, len(values))
        cell = np.minimum(edges.astype(int), len(values) - 1)
        before = (np.cumsum(values, axis=0) - values)[cell] + values[cell] * (edges - cell)[:, None]
        values = np.maximum(np.diff(before, axis=0), 0).T
    return values
