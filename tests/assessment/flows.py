"""A scenario with only materials and people, and flows drawn in the town's own metres."""

import json

import geopandas as gpd
import numpy as np
import shapely

from tests.towns import CRS, ORIGIN, Town

RATE, SHARE, RADIUS_M, PER_KM2 = 2e-8, 0.25, 100, 4000
DISC = f"""
[materials.gas]
outcomes = [{{ share = {SHARE}, deadly = [[{RADIUS_M}, 1.0]] }}]
releases_per_km = {{ motorway = {RATE / 2}, rural = {RATE}, urban = {3 * RATE} }}
"""
DISC_DEATHS = np.pi * (RADIUS_M / 1000) ** 2 * PER_KM2


def scenario(folder, materials=DISC, cells=None, cell_m=100, **data):
    """The raster's north-west corner is at (-2000, 4000). By default it is even, and 10 km by 8 km."""
    if cells is None:
        cells = np.full((8000 // cell_m, 10_000 // cell_m), PER_KM2 * (cell_m / 1000) ** 2)
    Town(folder).people(cells, -2000, 4000, cell_m)
    data = {"population": "people.tif", "population_unit": "per_cell"} | data
    keys = "".join(f"{key} = {json.dumps(value)}\n" for key, value in data.items())
    (folder / "scenario.toml").write_text(f"[data]\n{keys}{materials}")
    return folder / "scenario.toml"


def flow(*points, **columns):
    usual = {"material": "gas", "trips_per_year": 1000, "load_t": 20, "road_type": "rural"}
    return usual | {"geometry": shapely.LineString(ORIGIN + points)} | columns


def flows(*rows):
    return gpd.GeoDataFrame(list(rows), crs=CRS)


def area_under(fn):
    return float(np.diff(fn.deaths, prepend=0) @ fn.frequency_per_year)


def frequency_of(fn, deaths):
    return fn.frequency_per_year.to_numpy()[fn.deaths >= deaths].max(initial=0)
