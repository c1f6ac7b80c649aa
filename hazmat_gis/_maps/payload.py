"""What a page needs to draw some plans of a run: geometry once, and each plan's loads."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import PurePosixPath

import numpy as np
import pandas as pd
import shapely

from hazmat_gis._maps import packing
from hazmat_gis._maps.plane import Plane
from hazmat_gis._maps.style import material_colours, scales
from hazmat_gis._ranges import owners, pick_runs
from hazmat_gis._results.exports.wording import title
from hazmat_gis._results.run import RunData
from hazmat_gis._results.surface import fitting_cell_m, grid_of
from hazmat_gis._results.trips import standing_t
from hazmat_gis._risk.field import density_at
from hazmat_gis._risk.formulas import decay_per_m2, deltas, field_risk
from hazmat_gis._risk.surfaces import STOCK_RADII, STRETCHES_PER_RADIUS, TRUCK_RADII

MOST_CELLS = 400_000
MOST_ROAD_VERTICES = 250_000
HOT_SPOTS = 5
_LINE_LAYERS = (".gpkg", ".shp", ".geojson", ".json", ".fgb", ".gdb", ".zip")
_ROUTES = [
    *("kind", "material", "depot", "cycle_h", "departure_h"),
    *("load_t", "length_km", "hours", "loaded_trucks"),
]
_LEGS = [
    "material",
    "seq",
    "from_site",
    "to_site",
    "path",
    "detour_path",
    "closed_share",
    "load_t",
    "worst_load_t",
    "standing_t",
]
_STOCK = ["site", "cycle_h", "demand_t_per_day", "order_t", "safety_stock_t", "mean_stock_t", "worst_stock_t"]
_SITES = ["id", "name", "role", "material", "capacity_t", "exposed_people"]
_PATHS = ["length_km", "hours", "exposed_people", "local_access_km"]


def plane_of(run: RunData) -> Plane:
    return Plane(grid_of(run, fitting_cell_m(run, MOST_CELLS)), run.crs)


def map_data(run: RunData, plans: Sequence[int]) -> dict[str, object]:
    """assets/map/run.js reads this."""
    plane, colours, materials = plane_of(run), material_colours(run), run.settings.materials
    grid, legs = plane.grid, run.legs[run.legs.plan.isin(plans)]
    names = pd.Index(pd.concat([legs.path, legs.detour_path]).unique())
    driven = np.flatnonzero(names.get_indexer(run.paths.path) >= 0)
    return {
        "title": title(run),
        "currency": run.settings.currency,
        "credits": credits(run),
        "warnings": run.record["warnings"],
        "materials": [
            {"name": name, "colour": colours[name], "radius": material.reach_m}
            | {"perTonne": field_risk(material, 1.0), "decay": decay_per_m2(material)}
            for name, material in materials.items()
        ],
        "hotSpots": {"count": HOT_SPOTS, "apart": max(material.reach_m for material in materials.values())},
        "delta": deltas(run.settings).tolist(),
        "scales": {name: asdict(scale) for name, scale in scales(run).items()},
        "grid": {
            "rows": grid.shape[0],
            "columns": grid.shape[1],
            "cell": grid.cell_m,
            "truckRadii": TRUCK_RADII,
            "stockRadii": STOCK_RADII,
            "stretchesPerRadius": STRETCHES_PER_RADIUS,
            "density": packing.floats(density_at(run.population, run.crs, grid.centres())),
        },
        "plane": plane.describe(),
        "roads": {size: _drawn(shape, plane) for size, shape in backdrop(run).items()},
        "zones": [
            {"name": zone.name, "closed": zone.closed, "materials": zone.materials.replace(",", ", ")}
            | {"localAccess": bool(zone.local_access), "rings": _drawn(zone.geometry.boundary, plane)}
            for zone in run.zones.itertuples()
        ],
        "plans": packing.records(run.plans[run.plans.plan.isin(plans)]),
        "tables": _tables(run, legs, pd.Index(run.paths.path.iloc[driven]), plane),
        **_paths(run, driven, plane),
    }


def credits(run: RunData) -> str:
    data = run.settings.data
    rasters = [data.population] if isinstance(data.population, str) else data.population
    people = ", ".join(PurePosixPath(file).name for file in rasters[:2]) + ", …" * (len(rasters) > 2)
    return f"{road_credit(run)} · Population: {people}"


def road_credit(run: RunData) -> str:
    roads = PurePosixPath(run.settings.data.roads)
    return (
        f"Roads: {roads.name}"
        if roads.suffix.lower() in _LINE_LAYERS
        else "Roads © OpenStreetMap contributors"
    )


def backdrop(run: RunData) -> dict[str, shapely.Geometry]:
    """The roads by size, smallest first. A great city loses its smaller ones."""
    roads = dict(zip(run.roads["size"], run.roads.geometry, strict=True))
    for size in ("minor", "middle"):
        if shapely.get_num_coordinates(list(roads.values())).sum() > MOST_ROAD_VERTICES:
            roads.pop(size, None)
    return roads


def _drawn(lines: shapely.Geometry, plane: Plane) -> dict[str, str]:
    counts = shapely.get_num_coordinates(shapely.get_parts(lines))
    return packing.lines(plane.from_lonlat(shapely.get_coordinates(lines)), counts)


def _tables(run: RunData, legs: pd.DataFrame, paths: pd.Index, plane: Plane) -> dict[str, object]:
    """Those of the plans that have these legs. Sites and paths are given by their row numbers."""
    plans, rows = legs.plan.unique(), pd.MultiIndex.from_frame(run.sites[["id", "material"]])
    places = pd.Series(np.arange(len(rows)), run.sites.id).groupby(level=0).first()
    routes, stock = (table[table.plan.isin(plans)] for table in (run.routes, run.stock))
    legs = legs.assign(
        standing_t=standing_t(run, legs),
        **{column: legs[column].map(places) for column in ("from_site", "to_site")},
        **{column: paths.get_indexer(legs[column]) for column in ("path", "detour_path")},
    )
    x, y = plane.on_grid(np.array([run.site_xy[site] for site in run.sites.id])).T
    tanks = rows.get_indexer(pd.MultiIndex.from_frame(stock[["site", "material"]]))
    return {
        "sites": packing.table(run.sites[_SITES].assign(x=x, y=y)),
        "routes": packing.plans_table(routes, _ROUTES + ["truck"] * ("truck" in routes)),
        "legs": packing.plans_table(legs, _LEGS),
        "stock": packing.plans_table(stock.assign(site=tanks), _STOCK),
    }


def _paths(run: RunData, paths: np.ndarray, plane: Plane) -> dict[str, object]:
    """Paths as lists of arcs, and each arc's line once."""
    streets = run.streets
    places, start = pick_runs(streets.path_start, paths)
    # Numbered as they are first driven, most arcs follow the one before, and take a single byte.
    path_arcs, arcs = pd.factorize(streets.path_arcs[places])
    vertices, arc_start = pick_runs(streets.arc_start, arcs)
    lines = shapely.linestrings(plane.on_grid(streets.arc_xy[vertices]), indices=owners(arc_start))
    plain = shapely.simplify(lines, 1, preserve_topology=False)
    x, y = plane.on_grid(streets.path_origin[paths]).round().T
    rows = run.paths[_PATHS].iloc[paths].assign(x=x, y=y, first_arc=start[:-1], arc_count=np.diff(start))
    return {
        "paths": {"rows": packing.table(rows), "arcs": packing.steps(path_arcs)},
        "arcs": {
            "lines": packing.lines(shapely.get_coordinates(plain), shapely.get_num_coordinates(plain)),
            "hours": packing.floats(streets.arc_hours[arcs]),
        },
    }
