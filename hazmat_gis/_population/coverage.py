"""Exact sums of a grid over polygons, by Green's theorem.

The sum over a ring is ∮ F dy, where F(x, y) is the sum of the row at y up to x. F is linear within a cell,
so the cost grows with a ring's outline and not with its area.
"""

from math import floor

import numpy as np

from hazmat_gis._kernel import inner, kernel


def ring_sums(running: np.ndarray, xy: np.ndarray, start: np.ndarray) -> np.ndarray:
    """The sum inside each closed ring, whichever way it winds. `xy` is in cells, as (column, row).

    `running[row, column]` is the sum of the row's cells before that column.
    """
    sums = np.zeros(len(start) - 1)
    _sum_rings(running, np.ascontiguousarray(xy), start, sums)
    return sums


@kernel
def _sum_rings(running: np.ndarray, xy: np.ndarray, start: np.ndarray, sums: np.ndarray) -> None:
    for ring in range(len(sums)):
        total = 0.0
        for at in range(start[ring], start[ring + 1] - 1):
            x0, y0, x1, y1 = xy[at, 0], xy[at, 1], xy[at + 1, 0], xy[at + 1, 1]
            if y0 < y1:
                total += _down_edge(running, x0, y0, x1, y1)
            elif y1 < y0:
                total -= _down_edge(running, x1, y1, x0, y0)
        sums[ring] = abs(total)


@inner
def _down_edge(running: np.ndarray, x0: float, y0: float, x1: float, y1: float) -> float:
    total = 0.0
    for row in range(max(floor(y0), 0), min(floor(y1) + 1, running.shape[0])):
        top, bottom = max(y0, float(row)), min(y1, row + 1.0)
        xa, xb = x0 + (x1 - x0) * (top - y0) / (y1 - y0), x0 + (x1 - x0) * (bottom - y0) / (y1 - y0)
        total += (bottom - top) * _mean(running, row, min(xa, xb), max(xa, xb))
    return total


@inner
def _mean(running: np.ndarray, row: int, left: float, right: float) -> float:
    """The mean of F along a row; F is flat beyond both ends of the grid."""
    width = running.shape[1] - 1
    x, total = left, 0.0
    while True:
        end = min(right, max(floor(x) + 1.0, 0.0)) if x < width else right
        middle = min(max((x + end) / 2, 0.0), float(width))
        column = min(int(middle), width - 1)
        value = running[row, column] + (running[row, column + 1] - running[row, column]) * (middle - column)
        if left == right:
            return value
        total += (end - x) * value
        if end >= right:
            return total / (right - left)
        x = end
