"""The people at schools, hospitals and other places, as points with a mean number by day and by night."""

from math import ceil, sqrt

import geopandas as gpd
import numpy as np
import pyproj
import shapely

from hazmat_gis._gis.projection import WGS84, project_shapes
from hazmat_gis._population.population import Population
from hazmat_gis._risk.accidents.daytime import DAY_SHARE, day_share
from hazmat_gis._risk.accidents.people import People
from hazmat_gis._scenario.schedule import WEEK_H, parse_schedule

SPACING_M = 25.0
"""About the radius of a large pool fire, so that one fire does not reach all of a large school at once."""
MOST_POINTS = 64
"""For one place. A larger one gets a wider spacing."""


def people_of(crs: pyproj.CRS, night: Population, day: Population | None, places: gpd.GeoDataFrame) -> People:
    """Only the places that give their `people` count."""
    counted = places[places["people"] > 0]
    shapes = project_shapes(counted.geometry.to_numpy(), WGS84, crs)
    xy, crowds = [np.zeros((0, 2))], [np.zeros((0, 2))]
    for shape, people, hours in zip(shapes, counted["people"], counted["hours"], strict=True):
        points, shares = _spread(shape)
        xy.append(points)
        crowds.append(people * np.outer(shares, _presence(hours)))
    return People(crs, (day or night, night), np.vstack(xy), np.vstack(crowds))


def _presence(hours: str) -> tuple[float, float]:
    """The share of a week's day hours, and of its night hours, in which the people are there."""
    if not hours:
        return 1, 1
    windows = parse_schedule(hours).windows
    by_day = sum((end - start) * day_share(float(start), float(end - start)) for start, end in windows)
    by_night = max(sum(end - start for start, end in windows) - by_day, 0)
    return by_day / (WEEK_H * DAY_SHARE), by_night / (WEEK_H * (1 - DAY_SHARE))


def _spread(shape: shapely.Geometry) -> tuple[np.ndarray, np.ndarray]:
    """Points, and the share of the people at each. An area is cut into tiles, which share them by size."""
    if not shape.area:
        points = shapely.get_coordinates(shape)
        return points, np.full(len(points), 1 / len(points))
    tiles = np.concatenate([_tiles(part, shape.area) for part in shapely.get_parts(shape)])
    return shapely.get_coordinates(shapely.centroid(tiles)), shapely.area(tiles) / shapely.area(tiles).sum()


def _tiles(part: shapely.Geometry, whole_m2: float) -> np.ndarray:
    west, south, east, north = part.bounds
    side = max(SPACING_M, sqrt(max(whole_m2, (east - west) * (north - south)) / MOST_POINTS))
    x, y = np.meshgrid(
        *(
            np.linspace(low, high, ceil((high - low) / side) + 1)
            for low, high in ((west, east), (south, north))
        )
    )
    tiles = shapely.intersection(shapely.box(x[:-1, :-1], y[:-1, :-1], x[1:, 1:], y[1:, 1:]).ravel(), part)
    return tiles[shapely.area(tiles) > 0]
