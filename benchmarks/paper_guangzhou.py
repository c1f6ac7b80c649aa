"""The Guangzhou case on an invented road mesh, with residents spread evenly over each district.

    python benchmarks/paper_guangzhou.py DISTRICTS --out DIR

DISTRICTS is a polygon layer with a `population` column. This checks that the case runs and which way its
figures move. They say nothing about real roads or real risk.
"""

import argparse
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

import hazmat_gis

CASE = Path(__file__).parents[1] / "data" / "guangzhou"
CRS, SPACING_M = 32649, 1500


def write_mesh(area, file):
    """The triangles of a shaken lattice, which knows no rivers or hills."""
    west, south, east, north = area.bounds
    xy = np.mgrid[west:east:SPACING_M, south:north:SPACING_M].reshape(2, -1).T
    xy += np.random.default_rng(0).uniform(-0.3, 0.3, xy.shape) * SPACING_M
    links = shapely.get_parts(shapely.delaunay_triangles(shapely.multipoints(xy), only_edges=True))
    links = links[shapely.length(links) < 2 * SPACING_M]
    gpd.GeoDataFrame(geometry=links, crs=CRS).assign(highway="primary").to_file(file)


def write_people(districts, area, file):
    """Three sites lie outside the districts, so the land around these is given their mean density."""
    shapes = districts.to_crs(CRS).make_valid()
    rest = area.difference(shapes.union_all())
    people = [*districts.population, rest.area * districts.population.sum() / shapes.area.sum()]
    gpd.GeoDataFrame({"population": people}, geometry=[*shapes, rest], crs=CRS).to_file(file)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("districts", type=Path)
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--seeds", type=int, default=3)
    args = parser.parse_args()
    args.out.mkdir(parents=True, exist_ok=True)
    mesh, people = (args.out.absolute() / name for name in ("mesh.fgb", "people.fgb"))
    scenario, sites = CASE / "scenario.toml", pd.read_csv(CASE / "sites.csv")
    area = shapely.box(*gpd.points_from_xy(sites.lon, sites.lat, crs=4326).to_crs(CRS).total_bounds)
    write_mesh(area.buffer(5000), mesh)
    write_people(gpd.read_file(args.districts), area.buffer(10_000).envelope, people)
    data = {"data.roads": mesh, "data.population": people}
    rows = {}
    for number in (1, 24, 48):
        run = hazmat_gis.evaluate(
            scenario, CASE / f"plan-{number}.csv", args.out / f"plan-{number}", overrides=data
        )
        rows[f"Table 10, plan {number}"] = run.plan("given").figures
        print(f"Plan {number}: {run.evaluation}")
    rows |= {f"our {which}": run.plan(which).figures for which in ("cheapest", "balanced", "safest")}
    print(*run.warnings, sep="\n")
    print(pd.DataFrame(rows).T[["cost", "risk", "routes", "open_depots"]].to_string())
    print(run.plan("given").routes.query("kind == 'replenishment'")[["depot", "cycle_h"]].to_string())
    vary = {"policy.closures": ["never", "as_given", "always"]}
    table = hazmat_gis.sweep(
        scenario, args.out / "ban", vary=vary, overrides=data, repeats=args.seeds, workers=1
    )
    print(table.groupby(*vary)[["min_cost", "min_risk"]].agg(["mean", "min", "max"]).round(2).to_string())


if __name__ == "__main__":
    main()
