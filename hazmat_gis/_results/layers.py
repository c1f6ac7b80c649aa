"""A run's sites, zones and roads, as layers."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from hazmat_gis import _cache
from hazmat_gis._city.city import City
from hazmat_gis._network.restrictions.tags import MINOR
from hazmat_gis._ranges import owners
from hazmat_gis._scenario.scenario import CheckedScenario

STRIP_M = 20


def sites_layer(scenario: CheckedScenario, city: City) -> gpd.GeoDataFrame:
    added = pd.DataFrame({"exposed_people": city.site_people, "road_gap_m": city.site_gap_m})
    return with_columns(scenario.site_table(), added)


def with_columns(sites: gpd.GeoDataFrame, added: pd.DataFrame) -> gpd.GeoDataFrame:
    """The user's own columns survive, with `_given` after a name that clashes. A GeoPackage ignores case."""
    names = list(sites.columns)
    for place, name in enumerate(sites.columns):
        if name.lower() in added.columns:
            while name.lower() in (*added.columns, *(other.lower() for other in names)):
                name += "_given"
            names[place] = name
    return sites.set_axis(names, axis=1).join(added)


def zones_layer(scenario: CheckedScenario) -> gpd.GeoDataFrame:
    """Polygons: a line is drawn as a narrow strip."""
    zones = scenario.zones.drop(columns="schedule")
    if (lines := zones.geom_type.isin(["LineString", "MultiLineString"])).any():
        courses = zones.geometry[lines]
        strips = courses.to_crs(courses.estimate_utm_crs()).buffer(STRIP_M / 2, 2).to_crs(zones.crs)
        zones.loc[lines, "geometry"] = strips
    return zones.assign(materials=[",".join(names) for names in zones.materials]).astype({"materials": str})


def roads_layer(city: City) -> gpd.GeoDataFrame:
    def build() -> gpd.GeoDataFrame:
        network = city.road_map.network
        lines = shapely.linestrings(network.xy, indices=owners(network.xy_start))
        return roads_by_size(lines, network.highway, network.crs)

    return _cache.cached("backdrop", city.road_map.key, build)


def roads_by_size(lines: np.ndarray, highway: np.ndarray, crs: pyproj.CRS) -> gpd.GeoDataFrame:
    """A backdrop for maps: one simplified multi-line for each size of road. `crs` is metric."""
    classes = np.array(highway, str)
    minor = np.isin(classes, MINOR)
    major = np.isin([name.partition("_")[0] for name in classes.tolist()], ["motorway", "trunk", "primary"])
    shapes = {
        size: shapely.multilinestrings(
            shapely.simplify(shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines[own]))), 6)
        )
        for size, own in {"minor": minor, "middle": ~minor & ~major, "major": major}.items()
        if own.any()
    }
    return gpd.GeoDataFrame({"size": list(shapes)}, geometry=list(shapes.values()), crs=crs).to_crs(4326)
