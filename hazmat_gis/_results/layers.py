"""The geographic parts of a run."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from hazmat_gis import _cache
from hazmat_gis._city.city import City
from hazmat_gis._planning.solution import Solution
from hazmat_gis._ranges import owners, starts_of
from hazmat_gis._results.driven_roads import DrivenRoads
from hazmat_gis._risk.ribbons import arc_vertices
from hazmat_gis._scenario.scenario import Scenario

STRIP_M = 20

Used = dict[tuple[int, int], str]


def streets_of(solution: Solution, used: Used) -> tuple[DrivenRoads, list[dict[str, object]]]:
    """The arcs that the paths drive, and the closures with their arcs among those."""
    network, stores = solution.city.network, solution.stores
    spans = [(stores[m].paths, slice(*stores[m].paths.arc_start[path : path + 2])) for m, path in used]
    arcs, path_arcs = np.unique(
        np.concatenate([paths.arcs[span] for paths, span in spans]), return_inverse=True
    )
    links, arc_link = np.unique(arcs >> 1, return_inverse=True)
    origins = [stores[m].sites.index[stores[m].paths.table["origin"][path]] for m, path in used]
    arc_xy, arc_start = arc_vertices(network, arcs)
    streets = DrivenRoads(
        path_arcs=path_arcs.astype(np.int32),
        path_local=np.concatenate([paths.local[span] for paths, span in spans]),
        path_start=starts_of(np.array([span.stop - span.start for _, span in spans])),
        path_origin=network.node_xy[solution.city.site_node[origins]],
        arc_link=arc_link,
        arc_km=network.km[arcs >> 1],
        arc_hours=network.km[arcs >> 1] / network.speed_kmh[arcs],
        arc_name=np.array(network.name[arcs >> 1], str),
        arc_xy=arc_xy,
        arc_start=arc_start,
        exposure=solution.city.exposure[:, :, links],
    )
    closures: list[dict[str, object]] = [
        {
            "name": closure.name,
            "material": material,
            "closed": closure.schedule.text,
            "windows": closure.schedule.windows,
            "local_access": bool(closure.local_access),
            "arcs": driven.tolist(),
        }
        for material, access in solution.city.access.items()
        for closure in (*access.closures, *access.lasting)
        if len(driven := np.flatnonzero(np.isin(arcs, closure.arcs)))
    ]
    return streets, closures


def paths_layer(solution: Solution, used: Used) -> gpd.GeoDataFrame:
    """In the city's metric CRS."""
    rows, ids = [], [store.sites.id.tolist() for store in solution.stores]
    for (material, path), name in used.items():
        store = solution.stores[material]
        figures = store.paths.table[path]
        rows.append(
            {
                "path": name,
                "material": store.material,
                "from_site": ids[material][figures["origin"]],
                "to_site": ids[material][figures["target"]],
                "length_km": figures["km"],
                "hours": figures["hours"],
                "empty_fuel_l": figures["litres"],
                "exposed_people": store.people[path],
                "local_access_km": figures["local_km"],
                "destination_only_km": figures["destination_km"],
                "geometry": shapely.linestrings(store.vertices(path)),
            }
        )
    return gpd.GeoDataFrame(rows, crs=solution.city.network.crs)


def sites_layer(scenario: Scenario, city: City) -> gpd.GeoDataFrame:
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


def zones_layer(scenario: Scenario) -> gpd.GeoDataFrame:
    """Polygons: a line is drawn as a narrow strip."""
    zones = scenario.zones.drop(columns="schedule")
    if (lines := zones.geom_type.isin(["LineString", "MultiLineString"])).any():
        courses = zones.geometry[lines]
        strips = courses.to_crs(courses.estimate_utm_crs()).buffer(STRIP_M / 2, 2).to_crs(zones.crs)
        zones.loc[lines, "geometry"] = strips
    return zones.assign(materials=[",".join(names) for names in zones.materials]).astype({"materials": str})


def roads_layer(city: City) -> gpd.GeoDataFrame:
    """A backdrop for maps: one simplified multi-line for each size of road."""

    def build() -> gpd.GeoDataFrame:
        network = city.network
        lines = shapely.linestrings(network.xy, indices=owners(network.xy_start))
        kinds = np.char.partition(np.array(network.highway, str), "_")[:, 0]
        major = np.isin(kinds, ["motorway", "trunk", "primary"])
        sizes = {"minor": network.minor, "middle": ~network.minor & ~major, "major": major}
        shapes = {
            size: shapely.multilinestrings(
                shapely.simplify(
                    shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines[own]))), 6
                )
            )
            for size, own in sizes.items()
            if own.any()
        }
        return gpd.GeoDataFrame(
            {"size": list(shapes)}, geometry=list(shapes.values()), crs=network.crs
        ).to_crs(4326)

    return _cache.cached("backdrop", city.key, build)
