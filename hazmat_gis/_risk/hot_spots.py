"""The highest places of a risk surface. The report finds them by the same rule, in hot_spots.js."""

import numpy as np

from hazmat_gis._risk.grid import RiskGrid


def hot_spots(grid: RiskGrid, values: np.ndarray, count: int, apart_m: float = 0) -> np.ndarray:
    """The (x, y) of the highest summits, highest first, with none nearer than `apart_m` to a higher one."""
    from scipy.ndimage import maximum_filter  # Slow to import.

    summits = np.flatnonzero((values > 0) & (values == maximum_filter(values, 3)))
    spots: list[np.ndarray] = []
    for xy in grid.centres()[summits[np.argsort(-values.flat[summits], kind="stable")]]:
        if len(spots) == count:
            break
        if all(np.hypot(*(xy - spot)) >= apart_m for spot in spots):
            spots.append(xy)
    return np.reshape(spots, (-1, 2))
