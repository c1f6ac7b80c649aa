"""Moving points and shapes between coordinate systems."""

from functools import lru_cache

import numpy as np
import pyproj
import shapely

WGS84 = pyproj.CRS.from_epsg(4326)

Box = tuple[float, float, float, float]
"""West, south, east and north."""


def project(xy: np.ndarray, source: pyproj.CRS, target: pyproj.CRS) -> np.ndarray:
    """Rows of (x, y) in another CRS; infinite where they have no place in it."""
    return np.column_stack(_transformer(source.srs, target.srs).transform(xy[:, 0], xy[:, 1]))


def project_shapes(
    shapes: shapely.Geometry | np.ndarray, source: pyproj.CRS, target: pyproj.CRS
) -> np.ndarray:
    """Shapes in another CRS, vertex by vertex."""
    return shapely.transform(shapes, lambda xy: project(xy, source, target))


def project_box(box: tuple[float, ...], source: pyproj.CRS, target: pyproj.CRS) -> tuple[float, ...]:
    """The box in another CRS that holds a box."""
    west, south, east, north = box
    return _transformer(source.srs, target.srs).transform_bounds(west, south, east, north)


def utm(lon: float, lat: float) -> pyproj.CRS:
    """The UTM zone of a place."""
    return pyproj.CRS.from_epsg((32601 if lat >= 0 else 32701) + min(int((lon + 180) // 6), 59))


@lru_cache(32)
def _transformer(source: str, target: str) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs(source, target, always_xy=True)


def in_box(lonlat: np.ndarray, box: Box) -> np.ndarray:
    """Whether each point lies in a box."""
    return np.logical_and.reduce((lonlat >= box[:2]) & (lonlat <= box[2:]), axis=1)
