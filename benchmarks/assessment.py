"""How long `assess` takes for 500 km of road, from the files to the saved folder.

Usage: python benchmarks/assessment.py [SUBSTANCE ...]

The city is invented: 20 winding roads of 25 km with a vertex every 20 m, cut into 1,000 features, on a raster
of 100 m with 300 schools. Every road carries every substance. Each case is a fresh process, after one that
compiles the kernels.
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import geopandas as gpd
import numpy as np
import rasterio
import shapely
from affine import Affine

CRS, WEST, SOUTH = "EPSG:32632", 500_000, 5_400_000
LOADS_T = {"petrol": 25, "LPG": 23, "ammonia": 16, "chlorine": 16}
CASES = [["petrol"], ["LPG"], ["ammonia"], ["petrol", "LPG", "ammonia"]]
ROADS, ROAD_M, FEATURE_M, VERTEX_M = 20, 25_000, 500, 20
CELL_M, MARGIN_M, SCHOOLS = 100, 15_000, 300


def write_city(folder, substances):
    rng, features = np.random.default_rng(0), []
    steps, per_feature = np.arange(ROAD_M // VERTEX_M + 1), FEATURE_M // VERTEX_M
    for road in range(ROADS):
        bearing = 0.4 * np.sin(steps / rng.uniform(10, 40) + rng.uniform(0, 6))
        xy = VERTEX_M * np.cumsum([np.cos(bearing), np.sin(bearing)], axis=1).T + (0, 1000 + road // 2 * 2400)
        xy = (xy[:, ::-1] if road % 2 else xy) + np.array([WEST, SOUTH])
        trips, kind = rng.integers(200, 4000), ("motorway", "rural", "urban")[road % 3]
        features += [
            {"name": f"Road {road + 1}", "material": name, "trips_per_year": trips, "load_t": LOADS_T[name]}
            | {"road_type": kind, "width_m": 25 if kind == "motorway" else 8}
            | {"geometry": shapely.LineString(xy[first : first + per_feature + 1])}
            for first in steps[:-1:per_feature]
            for name in substances
        ]
    gpd.GeoDataFrame(features, crs=CRS).to_file(folder / "flows.gpkg")
    side = (ROAD_M + 2 * MARGIN_M) // CELL_M
    from_middle = np.hypot(*np.indices((side, side)) - side / 2) / side
    people = rng.lognormal(0, 1, (side, side)) * (1 + 60 * np.exp(-((from_middle / 0.12) ** 2)))
    corner = Affine(CELL_M, 0, WEST - MARGIN_M, 0, -CELL_M, SOUTH + ROAD_M + MARGIN_M)
    with rasterio.open(folder / "people.tif", "w", "GTiff", side, side, 1, CRS, corner, "float32") as raster:
        raster.write(people.astype("float32"), 1)
    spots = shapely.points(rng.uniform(0, ROAD_M, (SCHOOLS, 2)) + np.array([WEST, SOUTH]))
    schools = {"name": [f"School {number + 1}" for number in range(SCHOOLS)], "kind": "school", "people": 300}
    gpd.GeoDataFrame(schools, geometry=spots, crs=CRS).to_file(folder / "places.gpkg")
    materials = "".join(f'[materials.{name}]\nsubstance = "{name}"\n' for name in substances)
    data = '[data]\npopulation = "people.tif"\npopulation_unit = "per_cell"\nplaces = "places.gpkg"\n'
    (folder / "scenario.toml").write_text(data + materials)


def timed(folder):
    """The seconds on the clock, and those of the processor."""

    def clocks():
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return np.array([time.perf_counter(), usage.ru_utime + usage.ru_stime])

    arguments = ["assess", folder / "scenario.toml", folder / "flows.gpkg", "--out", folder / "out"]
    started = clocks()
    subprocess.run([sys.executable, "-m", "hazmat_gis", *arguments], check=True, stdout=subprocess.DEVNULL)
    return clocks() - started


if __name__ == "__main__":
    for number, substances in enumerate([sys.argv[1:]] if sys.argv[1:] else CASES):
        with tempfile.TemporaryDirectory() as scratch:
            write_city(Path(scratch), substances)
            if not number:
                timed(Path(scratch))
            print(
                "{:28} {:5.1f} s, {:5.1f} s of processor time".format(
                    ", ".join(substances), *timed(Path(scratch))
                )
            )
