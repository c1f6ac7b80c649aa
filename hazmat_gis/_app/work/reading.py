"""Tasks that read a scenario, whatever its problems."""

import json
import shutil
from contextlib import suppress
from typing import Any

import hazmat_gis
from hazmat_gis import InputError, _drafts
from hazmat_gis._app.folder.examples import marked_keys
from hazmat_gis._app.folder.scenario_file import ScenarioFile
from hazmat_gis._app.folder.uploads import place
from hazmat_gis._app.refusals import Json
from hazmat_gis._app.work.desk import Desk

_UNREAD: Json = {
    "settings": {},
    "filled": {},
    "examples": [],
    "sites": {"columns": [], "rows": [], "numbers": []},
    "zones": [],
    "partial": ["sites", "zones"],
    "warnings": [],
    "readable": False,
}


def draft(desk: Desk, name: str) -> Json:
    """What the page shows and edits: a `Draft`, and the version of the files that it was read from."""
    scenario = ScenarioFile.read(desk.folder, name)
    # Taken first: a file that changes meanwhile then makes the page stale, and never the other way round.
    known: Json = {"version": scenario.version(), "title": scenario.title}
    try:
        read = hazmat_gis.open_draft(scenario.vetted())
    except InputError as error:
        with suppress(InputError):
            known["settings"] = _plain(scenario.settings)
        return _UNREAD | known | {"problems": desk.shown(error.problems)}
    return known | {
        "settings": _plain(read.settings),
        "filled": read.filled,
        "examples": marked_keys(scenario.text),
        "sites": {
            "columns": list(read.sites.columns),
            "rows": read.sites.to_dict("records"),
            "numbers": read.sites.index.tolist(),
        },
        "zones": _plain(json.loads(read.zones.to_json(drop_id=True))["features"]),
        "partial": list(read.partial),
        "problems": desk.shown(read.problems),
        "warnings": desk.shown(read.warnings),
        "readable": True,
    }


def check(desk: Desk, name: str) -> Json:
    """The slower look, which takes in the roads and the population."""
    scenario = ScenarioFile.read(desk.folder, name)
    found: Json = {"version": scenario.version(), "problems": [], "warnings": [], "facts": {}}
    try:
        checked = hazmat_gis.check(scenario.vetted(), progress=desk.progress)
    except InputError as error:
        return found | {"problems": desk.shown(error.problems)}
    return found | {"warnings": desk.shown(checked.warnings), "facts": _plain(checked.facts)}


def schema(desk: Desk, kind: str) -> Json:
    return hazmat_gis.schema(kind)


def example(desk: Desk, name: str) -> bytes:
    """Copy an example's inputs into the folder, and return its scenario."""
    source = hazmat_gis.demo_scenario(name)
    scenario, shelf = ScenarioFile(desk.folder, source.name, source.read_bytes()), source.parent.name
    credits = [file.name for pattern in ("README*", "LICENSE*") for file in source.parent.glob(pattern)]
    with _drafts.writing(desk.folder.root, ""), _drafts.scratch_in(desk.folder.path(shelf)) as scratch:
        for file in [*scenario.files().values(), *credits]:
            place(shutil.copyfile(source.parent / file, scratch / file), desk.folder.path(f"{shelf}/{file}"))
    return scenario.changed((key, f"{shelf}/{file}") for key, file in scenario.files().items()).content


def _plain(value: object) -> Any:
    """TOML has dates and infinity, which JSON lacks."""
    return json.loads(json.dumps(value, default=str), parse_constant=str)
