"""Uploads."""

from pydantic import NonNegativeInt, TypeAdapter

from hazmat_gis._app.application import Application
from hazmat_gis._app.folder import uploads
from hazmat_gis._app.refusals import Json
from hazmat_gis._app.routes.routing import Given, route, stated_size

_SIZES = TypeAdapter(list[tuple[str, NonNegativeInt]])


@route("POST", "api/uploads")
async def announce(app: Application, given: Given) -> Json:
    """Where files of these names and sizes will go. A refusal comes before any is sent."""
    return {"names": uploads.places_for(app.folder, dict(_SIZES.validate_python(given["sizes"])))}


@route("PUT", "api/file")
async def upload(app: Application, given: Given) -> Json:
    name = given.text("name")
    await uploads.receive(app.folder, name, stated_size(given.request), given.request.stream())
    return {"name": name}
