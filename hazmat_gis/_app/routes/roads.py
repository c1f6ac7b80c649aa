"""The map's layers of roads."""

from hazmat_gis._app.application import Application
from hazmat_gis._app.refusals import Json
from hazmat_gis._app.routes.routing import Given, route
from hazmat_gis._app.work import roads


@route("GET", "api/roads")
async def plain(app: Application, given: Given) -> Json:
    return await app.checker.call(roads.roads, given.text("scenario"))


@route("GET", "api/barred")
async def barred(app: Application, given: Given) -> Json:
    return await app.checker.call(roads.barred, given.text("scenario"), given.text("material"))
