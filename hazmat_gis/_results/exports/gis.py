"""A plan as flat layers, in a GeoPackage and as GeoJSON, and its rankings as tables."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from hazmat_gis._gis.writing import write_geojson, write_geopackage
from hazmat_gis._results.csv_files import write_csv
from hazmat_gis._results.layers import with_columns
from hazmat_gis._results.run import RunData
from hazmat_gis._risk.ribbons import ribbons

_KINDS = {
    "sites": "Point",
    "legs": "LineString",
    "ribbons": "MultiPolygon",
    "zones": "MultiPolygon",
    "streets": "MultiLineString",
    "places": "Unknown",
}


def write_layers(run: RunData, plan: int, folder: Path) -> None:
    legs = legs_layer(run, plan)
    layers = {"sites": _sites(run, plan), "legs": legs, "ribbons": _ribbons(run, legs), "zones": run.zones}
    ranked = {"streets": run.traffic.ranked_streets(plan), "places": run.traffic.ranked_places(plan)}
    layers |= {name: layer.reset_index(drop=True) for name, layer in ranked.items()}
    for name, layer in ranked.items():
        write_csv(pd.DataFrame(layer.drop(columns="geometry")), folder / f"{name}.csv")
    write_geopackage(folder / "plan.gpkg", layers, _KINDS)
    for name, layer in layers.items():
        write_geojson(folder / f"{name}.geojson", layer)


def legs_layer(run: RunData, plan: int) -> gpd.GeoDataFrame:
    """A row for each way that a leg is driven: its path, its detour, or both."""
    legs = run.legs[run.legs.plan == plan]
    ways = pd.concat(
        [
            legs.assign(way="path", share=1 - legs.closed_share),
            legs.assign(way="detour", share=legs.closed_share, path=legs.detour_path),
        ]
    ).sort_index(kind="stable")
    ways = ways[ways.share > 0].drop(columns=["detour_path", "closed_share", "local_access_km"])
    paths = run.paths.drop(columns=["material", "from_site", "to_site"])
    return gpd.GeoDataFrame(ways.merge(paths, on="path", how="left"), crs=paths.crs)


def _sites(run: RunData, plan: int) -> gpd.GeoDataFrame:
    stock = run.stock[run.stock.plan == plan].set_index(["site", "material"]).drop(columns=["plan", "role"])
    rows = pd.MultiIndex.from_frame(run.sites[["id", "material"]])
    added = stock.rename(columns={"demand_t_per_day": "flow_t_per_day"}).reindex(rows).reset_index(drop=True)
    legs = run.legs[run.legs.plan == plan]
    left = pd.MultiIndex.from_frame(legs[["from_site", "material"]])
    added.insert(0, "in_use", rows.isin(stock.index) | rows.isin(left))
    return with_columns(run.sites, added)


def _ribbons(run: RunData, legs: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """An empty truck carries no risk, so only loaded legs have one."""
    loaded = legs[legs.load_t > 0].to_crs(run.crs)
    radius = np.array([run.settings.materials[name].reach_m for name in loaded.material])
    shapes, (path, _) = np.array(loaded.geometry), pd.factorize(loaded.path)
    first = np.unique(path, return_index=True)[1]  # Many routes of a roster share a path.
    for metres in set(radius):
        own = first[radius[first] == metres]
        shapes[own] = ribbons(shapes[own], metres)
    shapes = shapes[first[path]]
    columns = ["plan", "route", "seq", "material", "way", "share", "load_t", "cycle_h", "exposed_people"]
    table = loaded[columns].assign(radius_m=radius)
    return gpd.GeoDataFrame(table, geometry=list(shapes), crs=run.crs).to_crs(4326)
