"""Tasks that look into one input file."""

from contextlib import suppress

import hazmat_gis
from hazmat_gis import InputError
from hazmat_gis._app.folder import own_tables
from hazmat_gis._app.refusals import Json
from hazmat_gis._app.work.desk import Desk

STATIONS = "filling-stations"
SAME_TOTAL = 1e-3
"""Totals this close mean that a cell is a square kilometre, so that either unit gives the same plan."""


def look(desk: Desk, name: str, kind: str | None, layer: str | None) -> Json:
    """What the file was understood to be. `settled` has the answers that make no difference."""
    path = desk.input(name)
    seen = hazmat_gis.preview(path, kind, settings={"layer": layer} if layer else None)
    facts: Json = dict(seen.facts)
    settled, stations = {}, 0
    totals = {label: total for label, total in facts.items() if label.startswith("Total if")}
    if totals and max(totals.values()) <= (1 + SAME_TOTAL) * min(totals.values()):
        facts = {label: each for label, each in facts.items() if label not in totals}
        facts["People"], settled["unit"] = next(iter(totals.values())), "per_cell"
    if seen.kind == "roads":
        with suppress(InputError):  # They are only an offer.
            stations = len(hazmat_gis.filling_stations(path))
    return {
        "kind": seen.kind,
        "facts": facts,
        "bounds": seen.bounds,
        "questions": seen.questions,
        "settled": settled,
        "stations": stations,
        "is_clear": not (seen.problems or seen.guesses or seen.questions or len(seen.layers) > 1),
        "warnings": desk.shown(seen.warnings),
    }


def list_stations(desk: Desk, roads: str) -> str:
    """Write the filling stations as a table in the folder, and return its name."""
    stations = hazmat_gis.filling_stations(desk.input(roads))
    rows = [
        {"id": each.id, "name": each.name, "brand": each.brand}
        | {"lon": f"{each.geometry.x:.7f}", "lat": f"{each.geometry.y:.7f}"}
        for each in stations.itertuples()
    ]
    content, name = own_tables.sites_file(["id", "name", "brand", "lon", "lat"], rows), f"{STATIONS}.csv"
    if desk.folder.read(name) != content:
        desk.folder.write(name := desk.folder.free_name(STATIONS, ".csv"), content)
    return name
