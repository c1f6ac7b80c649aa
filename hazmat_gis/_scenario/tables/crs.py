"""Coordinates into WGS 84. A datum is declared or stated by the file, never guessed from the place."""

from collections.abc import Callable

import numpy as np
import pyproj

from hazmat_gis._errors import InputError
from hazmat_gis._scenario.tables.columns import squeezed
from hazmat_gis._scenario.tables.source import TableSource
from hazmat_gis._scenario.tables.table import Table

Transform = Callable[[np.ndarray], np.ndarray]
"""From rows of (x, y) to rows of (lon, lat)."""

WGS84 = "EPSG:4326"


def to_wgs84(table: Table) -> Transform:
    declared, path, key = table.source.crs, table.source, table.source.key("crs")
    stated = _crs(table.crs, f"{path}: its coordinate system") if table.crs else None
    # Files have no code for the Chinese datums, so they claim some other system in degrees.
    if (datum := squeezed(str(declared))) in ("gcj02", "bd09"):
        if stated is None or stated.is_geographic:
            return lambda points: _from_chinese(points, datum, table.source)
        crs = None
    else:
        crs = _crs(declared, f"{path}: {key}") if declared else stated or pyproj.CRS(WGS84)
    if crs is None or (stated and not crs.to_2d().equals(stated.to_2d(), ignore_axis_order=True)):
        raise InputError(
            f"{path}: says that it is in {stated and stated.name}, but {key} is {declared}; remove that key."
        )
    if crs.equals(WGS84, ignore_axis_order=True):
        return lambda points: points
    try:
        transformer = pyproj.Transformer.from_crs(crs, WGS84, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(f"{path}: {crs.name} cannot be converted; export the file in WGS 84.") from None

    def transform(points: np.ndarray) -> np.ndarray:
        if crs.is_projected and len(points) and on_earth(points).all():
            raise InputError(
                f"{path}: holds degrees, but {crs.name} is a projection; correct {key or 'that'}."
            )
        return np.column_stack(transformer.transform(points[:, 0], points[:, 1]))

    return transform


def on_earth(points: np.ndarray) -> np.ndarray:
    return (np.abs(points) <= (180, 90)).all(axis=1)


def off_earth_remedy(x: float, y: float, table: Table) -> str:
    if abs(x) <= 90 and abs(y) <= 180:
        return "longitude and latitude look swapped; exchange them"
    key = table.source.key("crs") or "the layer's coordinate system"
    return f"if these are metres, set {key} to their EPSG code; else correct them"


def rough_km(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Great-circle distances between (lon, lat) points."""
    (lon_a, lat_a), (lon_b, lat_b) = np.radians(first).T, np.radians(second).T
    cosine = np.sin(lat_a) * np.sin(lat_b) + np.cos(lat_a) * np.cos(lat_b) * np.cos(lon_a - lon_b)
    return 6371 * np.arccos(np.clip(cosine, -1, 1))


def _crs(given: str | int, what: str) -> pyproj.CRS:
    try:
        crs = pyproj.CRS.from_user_input(WGS84 if squeezed(str(given)) == "wgs84" else given)
        if crs.is_geographic or crs.is_projected:
            return crs
    except pyproj.exceptions.CRSError:
        pass
    raise InputError(
        f"{what}, '{str(given)[:60]}', is not a known map system; use an EPSG code, gcj02 or bd09."
    )


def _from_chinese(points: np.ndarray, datum: str, source: TableSource) -> np.ndarray:
    import prcoords

    convert = prcoords.gcj_wgs_bored if datum == "gcj02" else prcoords.bd_wgs_bored
    result = points.copy()
    for at in np.flatnonzero(on_earth(points)):
        place = prcoords.Coords(points[at, 1], points[at, 0])
        if not prcoords.sanity_in_china_p(place):
            raise InputError(
                f"{source}: ({place.lon:g}, {place.lat:g}) is outside China, where {datum} does not "
                f"apply; correct the point or {source.key('crs')}."
            )
        result[at] = convert(place)[::-1]
    return result
