"""The area in which individual risk is at or above a level.

It may be a strip of ten metres beside hundreds of kilometres of road, which no even grid could hold. So
only the cells that its edge crosses are halved, and marching squares then joins them into rings.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd
import shapely

FINEST_M = 0.5
ENOUGH_CELLS, MOST_CELLS = 8_000, 60_000
"""On the edge. Halving ends at the first, once the edge lies clear of the roads, and else at the second."""
_FIRST_CELL_M, _CLEAR = 64.0, 0.02
_ROW = 1 << 32
"""A cell, or its south-west corner, is its row times this, plus its column."""
_CORNERS = np.array([0, 1, _ROW + 1, _ROW])
"""Anticlockwise. Side k runs from corner k to the next."""
_BEYOND = np.array([-_ROW, 1, _ROW, -1])
_SIDES = np.array([0, 3, 2 * _ROW, 1])
"""Added to twice a cell, a number that a side has in both of its cells."""
_CORNER_XY = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])


def contour(
    risk_at: Callable[[np.ndarray], np.ndarray],
    level: float,
    sources: np.ndarray,
    peaks: np.ndarray,
    reach_m: float,
) -> shapely.Geometry:
    """`sources` are points close together on all roads and tanks, and `peaks` is the risk at each."""
    cell_m = max(reach_m / 3, _FIRST_CELL_M)
    origin, spread = sources.min(axis=0) - 2 * (reach_m + 2 * cell_m), int(np.ceil(reach_m / cell_m)) + 1

    def cells_of(xy: np.ndarray) -> np.ndarray:
        return np.unique(((xy - origin) // cell_m).astype(np.int64) @ (1, _ROW))

    def xy_of(cells: np.ndarray) -> np.ndarray:
        return origin + cell_m * np.column_stack(np.divmod(cells, _ROW)[::-1])

    def at_corners(cells: np.ndarray) -> np.ndarray:
        corners, corner = np.unique((cells[:, None] + _CORNERS).ravel(), return_inverse=True)
        values = known.reindex(corners).to_numpy(float, copy=True)
        values[np.isnan(values)] = risk_at(xy_of(corners[np.isnan(values)])) - level
        return values[corner].reshape(-1, 4)

    cells, known = cells_of(sources), pd.Series([], [], float)
    for step in (1, _ROW):
        cells = np.unique(cells[:, None] + step * np.arange(-spread, spread + 1))
    while True:
        values = at_corners(cells)
        inside, holds = values >= 0, np.isin(cells, cells_of(sources[peaks >= level]))
        kept = (inside.any(axis=1) | holds) & ~inside.all(axis=1)
        clear = (kept & holds).sum() <= _CLEAR * kept.sum()
        if cell_m <= FINEST_M or kept.sum() > (ENOUGH_CELLS if clear else MOST_CELLS) or not kept.any():
            break
        corners, first = np.unique(2 * (cells[kept, None] + _CORNERS), return_index=True)
        known = pd.Series(values[kept].ravel()[first], corners)
        cells, cell_m = (2 * cells[kept, None] + _CORNERS).ravel(), cell_m / 2
    crossed = _crossed(values).any(axis=1)
    cells, values = _closed(cells[crossed], values[crossed], at_corners)
    rings = _rings(cells, values, xy_of(cells), cell_m)
    area = shapely.build_area(shapely.multilinestrings(rings)) if len(rings) else shapely.MultiPolygon()
    return shapely.simplify(area, cell_m / 10, preserve_topology=False)


def _crossed(values: np.ndarray) -> np.ndarray:
    """[cell, side]"""
    return (values >= 0) != np.roll(values >= 0, -1, axis=1)


def _closed(
    cells: np.ndarray, values: np.ndarray, at_corners: Callable[[np.ndarray], np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    """With the cells into which the edge runs on, although it missed the corners of their parents."""
    found, known = [(cells, values)], set(cells.tolist())
    while new := set((cells[:, None] + _BEYOND)[_crossed(values)].tolist()) - known:
        known |= new
        cells = np.array(sorted(new))
        values = at_corners(cells)
        found.append((cells, values))
    return np.concatenate([each for each, _ in found]), np.concatenate([each for _, each in found])


def _rings(cells: np.ndarray, values: np.ndarray, xy: np.ndarray, cell_m: float) -> list[shapely.LineString]:
    """In a cell the edge runs from a side that leaves the area to the next side that it crosses."""
    crossed = _crossed(values)
    cell, side = np.nonzero(crossed & (values >= 0))
    following = (side[:, None] + (1, 2, 3)) % 4
    last = following[np.arange(len(cell)), crossed[cell[:, None], following].argmax(axis=1)]
    here, there = values[cell, side], values[cell, following[:, 0]]
    share = (here / (here - there)).clip(0.01, 0.99)[:, None]  # Rings must not touch at a corner.
    points = xy[cell] + cell_m * ((1 - share) * _CORNER_XY[side] + share * _CORNER_XY[following[:, 0]])
    begins, ends = (2 * cells[cell] + _SIDES[each] for each in (side, last))
    order = np.argsort(begins)
    onward, rings = dict(enumerate(order[np.searchsorted(begins[order], ends)].tolist())), []
    while onward:
        ring = list(onward.popitem())
        while ring[-1] != ring[0]:
            ring.append(onward.pop(ring[-1]))
        rings.append(shapely.LineString(points[ring]))
    return rings
