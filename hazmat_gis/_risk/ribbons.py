"""A path's ribbon, the strip within the impact radius of it, and the people who live there.

Every reported figure uses this count. `ribbon_estimate` only helps the search choose what to count.
"""

import numpy as np
import pyproj
import shapely

from hazmat_gis._population.population import Population

TOLERANCE_M = 1.5
QUARTER_SEGMENTS = 24


def ribbons(lines: np.ndarray, radius_m: float) -> np.ndarray:
    """One buffer of each whole line, so that nobody is counted twice."""
    plain = shapely.simplify(lines, TOLERANCE_M, preserve_topology=False)
    return shapely.buffer(
        np.where(shapely.is_empty(plain), lines, plain), radius_m, quad_segs=QUARTER_SEGMENTS
    )


def people_in_ribbons(
    lines: np.ndarray, radius_m: float, population: Population, crs: pyproj.CRS
) -> np.ndarray:
    """The residents within a radius of each line, by exact cell coverage."""
    return population.within(ribbons(lines, radius_m), crs)
