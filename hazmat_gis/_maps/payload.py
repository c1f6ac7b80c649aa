"""What a page needs to draw some plans of a run: geometry once, and each plan's loads."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import PurePosixPath

import numpy as np
import shapely

from hazmat_gis._maps import packing
from hazmat_gis._maps.plane import Plane
from hazmat_gis._maps.style import material_colours, scales
from hazmat_gis._ranges import owners, pick_runs
from hazmat_gis._results.exports.wording import title
from hazmat_gis._results.run import SavedRun
from hazmat_gis._results.surface import fitting_cell_m, grid_of
from hazmat_gis._risk.field import density_at
from hazmat_gis._risk.formulas import deltas
from hazmat_gis._risk.surfaces import STOCK_RADII, TRUCK_RADII

MOST_CELLS = 400_000
MOST_ROAD_VERTICES = 250_000
_LINE_LAYERS = (".gpkg", ".shp", ".geojson", ".json", ".fgb", ".gdb", ".zip")


def map_data(run: SavedRun, plans: Sequence[int]) -> dict[str, object]:
    grid = grid_of(run, fitting_cell_m(run, MOST_CELLS))
    plane, colours = Plane(grid, run.crs), material_colours(run)
    tables = {
        name: table[table.plan.isin(plans)]
        for name, table in (
            ("plans", run.plans),
            ("routes", run.routes),
            ("legs", run.legs),
            ("stock", run.stock),
        )
    }
    used = run.paths.path.isin(tables["legs"].path) | run.paths.path.isin(tables["legs"].detour_path)
    x, y = plane.on_grid(np.array(list(run.site_xy.values()))).T
    tables["sites"] = run.sites[
        ["id", "name", "role", "material", "capacity_t", "exposed_people", "lon", "lat"]
    ].assign(x=x, y=y)
    tables["paths"] = run.paths.loc[used, ["path", "length_km", "hours", "exposed_people", "local_access_km"]]
    return {
        "title": title(run),
        "currency": run.settings.currency,
        "credits": credits(run),
        "warnings": run.record["warnings"],
        "materials": [
            {"name": name, "colour": colours[name], "risk": material.risk, "radius": material.reach_m}
            for name, material in run.settings.materials.items()
        ],
        "delta": deltas(run.settings).tolist(),
        "scales": {name: asdict(scale) for name, scale in scales(run).items()},
        "grid": {
            "rows": grid.shape[0],
            "columns": grid.shape[1],
            "cell": grid.cell_m,
            "reach": TRUCK_RADII,
            "siteReach": STOCK_RADII,
            "density": packing.floats(density_at(run.population, run.crs, grid.centres())),
        },
        "plane": plane.describe(),
        "roads": {size: _drawn(shape, plane) for size, shape in backdrop(run).items()},
        "zones": [
            {"name": zone.name, "closed": zone.closed, "materials": zone.materials.replace(",", ", ")}
            | {"localAccess": bool(zone.local_access), "rings": _drawn(zone.geometry.boundary, plane)}
            for zone in run.zones.itertuples()
        ],
        "streets": _streets(run, np.flatnonzero(used), plane),
        "tables": {name: packing.table(table) for name, table in tables.items()},
    }


def credits(run: SavedRun) -> str:
    data = run.settings.data
    rasters = [data.population] if isinstance(data.population, str) else data.population
    people = ", ".join(PurePosixPath(file).name for file in rasters[:2]) + ", …" * (len(rasters) > 2)
    roads = PurePosixPath(data.roads)
    source = f": {roads.name}" if roads.suffix.lower() in _LINE_LAYERS else " © OpenStreetMap contributors"
    return f"Roads{source} · Population: {people}"


def backdrop(run: SavedRun) -> dict[str, shapely.Geometry]:
    """The roads by size, smallest first. A great city loses its smaller ones."""
    roads = dict(zip(run.roads["size"], run.roads.geometry, strict=True))
    for size in ("minor", "middle"):
        if shapely.get_num_coordinates(list(roads.values())).sum() > MOST_ROAD_VERTICES:
            roads.pop(size, None)
    return roads


def _drawn(lines: shapely.Geometry, plane: Plane) -> dict[str, list[int]]:
    counts = shapely.get_num_coordinates(shapely.get_parts(lines))
    return packing.lines(plane.from_lonlat(shapely.get_coordinates(lines)), counts)


def _streets(run: SavedRun, paths: np.ndarray, plane: Plane) -> dict[str, object]:
    """Paths as lists of arcs, and each arc's line once."""
    streets = run.streets
    places, path_start = pick_runs(streets.path_start, paths)
    arcs, path_arcs = np.unique(streets.path_arcs[places], return_inverse=True)
    vertices, arc_start = pick_runs(streets.arc_start, arcs)
    lines = shapely.linestrings(plane.on_grid(streets.arc_xy[vertices]), indices=owners(arc_start))
    plain = shapely.simplify(lines, 1, preserve_topology=False)
    return {
        "arcs": packing.lines(shapely.get_coordinates(plain), shapely.get_num_coordinates(plain)),
        "arcMs": np.rint(streets.arc_hours[arcs] * 3.6e6).astype(int).tolist(),
        "pathArcs": packing.steps(path_arcs),
        "pathCounts": np.diff(path_start).tolist(),
        "origins": plane.on_grid(streets.path_origin[paths]).round().tolist(),
    }
