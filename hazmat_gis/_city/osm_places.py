"""The places and the filling stations of an OSM file, which is read once for both."""

from pathlib import Path

import geopandas as gpd
import pandas as pd

from hazmat_gis import _cache
from hazmat_gis._city.sources import about, is_osm
from hazmat_gis._gis.projection import WGS84
from hazmat_gis._network.amenities import FILLING_STATION, Amenities
from hazmat_gis._scenario.places import Place
from hazmat_gis._scenario.problems import Problems


def osm_places(path: Path, name: str, findings: Problems) -> list[Place]:
    """`name` is what messages call the file."""
    placed, unplaced = _amenities(path, name)
    for each in unplaced:
        if each.kind != FILLING_STATION:
            findings.warn_of(
                f"{name}: it lacks the nodes of these places, which are left out", each.name or each.id
            )
    return [Place(each.name, each.kind, each.geometry) for each in placed if each.kind != FILLING_STATION]


def filling_stations(roads: Path) -> gpd.GeoDataFrame:
    """Points in WGS 84, with `id`, `name` and `brand`. A roads file that is not OSM data has none."""
    placed = _amenities(roads, roads.name).placed if is_osm(roads) else []
    stations = [each for each in placed if each.kind == FILLING_STATION]
    columns = pd.DataFrame(
        [(each.id, each.name, each.brand) for each in stations], columns=["id", "name", "brand"]
    )
    points = [each.geometry.point_on_surface() for each in stations]
    return gpd.GeoDataFrame(columns.astype(str), geometry=points, crs=WGS84)


def _amenities(path: Path, name: str) -> Amenities:
    def read() -> Amenities:
        from hazmat_gis._network.readers.osm_amenities import read_amenities  # Slow to import.

        return read_amenities(path)

    with about(name):
        key = _cache.digest(_cache.file_digest(path), path.suffix)
        return _cache.remembered("amenities", key, lambda: _cache.cached("amenities", key, read))
