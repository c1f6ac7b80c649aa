"""The plane on which pages draw: Web Mercator metres east and south of a run's centre.

Risk is worked out in the run's metric CRS, so a page needs both. Over a city, a polynomial joins the two to
well under a metre, which saves shipping a projection library.
"""

import numpy as np
import pyproj

from hazmat_gis._gis.projection import WGS84, project
from hazmat_gis._risk.grid import RiskGrid

_EARTH_M = 6_378_137.0
_DEGREE = 4


class Plane:
    def __init__(self, grid: RiskGrid, crs: pyproj.CRS) -> None:
        self.grid, self.crs = grid, crs
        self._corner = np.array([grid.west, grid.north])
        self._size = np.array(grid.shape[::-1]) * grid.cell_m
        self._centre = self._lonlat(self._size[None] / 2)[0]

    def from_lonlat(self, lonlat: np.ndarray) -> np.ndarray:
        east = (lonlat[:, 0] - self._centre[0] + 180) % 360 - 180
        return np.column_stack([_EARTH_M * np.radians(east), _north(self._centre[1]) - _north(lonlat[:, 1])])

    def from_metric(self, xy: np.ndarray) -> np.ndarray:
        return self.from_lonlat(project(xy, self.crs, WGS84))

    def on_grid(self, xy: np.ndarray) -> np.ndarray:
        """Points of the metric CRS as metres east and south of the grid's corner."""
        return (xy - self._corner) * (1, -1)

    def describe(self) -> dict[str, object]:
        ground = np.indices((11, 11)).reshape(2, -1).T / 10 * self._size
        plane = self.from_lonlat(self._lonlat(ground))
        return {
            "origin": [_EARTH_M * np.radians(self._centre[0]), float(_north(self._centre[1]))],
            "extent": [*plane.min(axis=0), *plane.max(axis=0)],
            "fromGround": _fit(ground, plane),
            "toGround": _fit(plane, ground),
        }

    def _lonlat(self, ground: np.ndarray) -> np.ndarray:
        return project(self._corner + ground * (1, -1), self.crs, WGS84)


def _north(latitude: np.ndarray) -> np.ndarray:
    return _EARTH_M * np.arcsinh(np.tan(np.radians(np.clip(latitude, -89, 89))))


def _fit(source: np.ndarray, target: np.ndarray) -> dict[str, object]:
    """Each term is the powers of x and y, and its weights in the two results."""
    unit = float(np.abs(source).max())
    powers = np.array([(i, j) for i in range(_DEGREE + 1) for j in range(_DEGREE + 1 - i)])
    weights = np.linalg.lstsq(((source / unit)[:, None] ** powers).prod(axis=2), target)[0]
    return {"unit": unit, "terms": np.column_stack([powers, weights]).tolist()}
