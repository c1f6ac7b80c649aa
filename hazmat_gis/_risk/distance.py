"""The distance from a place to a line, for the kernels of the peak and of the surfaces."""

import numpy as np

from hazmat_gis._kernel import inner


@inner
def squared_distance(line: np.ndarray, start: int, x: float, y: float) -> float:
    """From a point to the segment that begins at a line's vertex."""
    east, north = x - line[start, 0], y - line[start, 1]
    run, rise = line[start + 1, 0] - line[start, 0], line[start + 1, 1] - line[start, 1]
    along = min(max((east * run + north * rise) / (run**2 + rise**2 + 1e-18), 0.0), 1.0)
    return (east - along * run) ** 2 + (north - along * rise) ** 2
