"""Opening, changing and copying scenarios. Each change is answered with the page's whole new state."""

import asyncio

from hazmat_gis import InputError
from hazmat_gis._app.application import Application
from hazmat_gis._app.folder import results, toml_edits
from hazmat_gis._app.folder.saves import Edit
from hazmat_gis._app.folder.scenario_file import ScenarioFile, scenario_files
from hazmat_gis._app.folder.uploads import MOST_UPLOAD_MB
from hazmat_gis._app.refusals import Json
from hazmat_gis._app.routes.plans import planning_state
from hazmat_gis._app.routes.routing import Given, route
from hazmat_gis._app.work import reading


@route("GET", "api/state")
async def state(app: Application, given: Given) -> Json:
    """Of the scenario that is asked for, or else of the folder's first."""
    return await state_of(app, given.get("scenario"))


@route("GET", "api/pulse")
async def pulse(app: Application, given: Given) -> Json:
    """Enough for a page to notice that another tab or program has been at work."""
    return {"scenarios": await asyncio.to_thread(_listed, app)}


@route("POST", "api/edit")
async def edit(app: Application, given: Given) -> Json:
    name, version, change = given.text("scenario"), given.text("version"), Edit.model_validate(given)
    async with app.saving:
        if kinds := {kind for kind in ("sites", "zones") if getattr(change, kind) is not None}:
            await _refuse_partial(app, name, version, kinds)
        notes = await asyncio.to_thread(app.saves.apply, name, version, change)
        return await state_of(app, name) | {"notes": notes}


@route("POST", "api/undo")
@route("POST", "api/redo")
async def step(app: Application, given: Given) -> Json:
    name, back = given.text("scenario"), given.request.url.path.endswith("undo")
    async with app.saving:
        await asyncio.to_thread(app.saves.step, name, given.text("version"), back=back)
        return await state_of(app, name)


@route("POST", "api/new")
async def new(app: Application, given: Given) -> Json:
    """A scenario that has only its `title`."""
    text = toml_edits.changed("format = 1\n", [(["name"], given.text("title"))])
    return await state_of(app, app.saves.create(text.encode(), given.text("title")))


@route("POST", "api/example")
async def example(app: Application, given: Given) -> Json:
    content = await app.reader.call(reading.example, given.text("example"))
    return await state_of(app, app.saves.create(content, given.text("example")))


@route("POST", "api/variant")
async def variant(app: Application, given: Given) -> Json:
    source, title = given.text("scenario"), given.text("title").strip()
    if not title:
        raise InputError("Give the variant a name.")
    name = await asyncio.to_thread(app.saves.copy, source, title)
    await asyncio.to_thread(results.lend, app.folder, source, name)
    return await state_of(app, name)


@route("POST", "api/remove")
async def remove(app: Application, given: Given) -> Json:
    kept = app.saves.set_aside(given.text("scenario"), given.text("version"))
    results.set_aside(app.folder, given.text("scenario"))
    return await state_of(app, None) | {"notes": [f"The scenario is off the list. Its file is now {kept}."]}


@route("POST", "api/check")
async def check(app: Application, given: Given) -> Json:
    """A newer check takes the place of one that has not begun."""
    name = given.text("scenario")
    for job in app.checker.unfinished(reading.check, name):
        if job.status == "waiting":
            return job.shown()
    return app.checker.submit(reading.check, name).shown()


@route("GET", "api/schema")
async def schema(app: Application, given: Given) -> Json:
    return await app.reader.call(reading.schema, given.get("kind", "settings"))


async def state_of(app: Application, name: str | None) -> Json:
    listed = await asyncio.to_thread(_listed, app)
    names = [each["name"] for each in listed]
    name = name if name in names else next(iter(names), None)
    common = {"folder": str(app.folder.root), "most_upload_mb": MOST_UPLOAD_MB, "scenarios": listed}
    if name is None:
        return common | {"scenario": None}
    draft = app.drafts[name] = await app.reader.call(reading.draft, name)
    return common | {"scenario": name} | draft | app.saves.labels(name) | planning_state(app, name)


async def _refuse_partial(app: Application, name: str, version: str, kinds: set[str]) -> None:
    draft = app.drafts.get(name)
    if not draft or draft["version"] != version:
        draft = await app.reader.call(reading.draft, name)
    if draft["version"] == version and (partial := kinds & set(draft["partial"])):
        raise InputError(
            f"Not all of the {' and '.join(sorted(partial))} could be read, so a change would lose some. "
            "Mend their file on the Data screen first."
        )


def _listed(app: Application) -> list[Json]:
    return [_entry(app, file) for file in scenario_files(app.folder)]


def _entry(app: Application, file: ScenarioFile) -> Json:
    result = results.result_of(app.folder, file.name)
    version = file.version()
    return {
        "name": file.name,
        "title": file.title,
        "version": version,
        "run": result and result.name,
        "is_planned": bool(result and result.note.version == version),
        "is_thorough": bool(result and not (result.note.start or result.note.stopped)),
    }
