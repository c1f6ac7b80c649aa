"""The application's own page, and the pages of results that it shows in a frame."""

from pathlib import Path

from starlette.requests import Request
from starlette.responses import FileResponse, PlainTextResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles
from xstatic.pkg import leaflet

from hazmat_gis._app.application import Application
from hazmat_gis._app.routes.routing import Given, route

_PACKAGE = Path(__file__).parents[2]
_TYPES = {".js": "text/javascript", ".css": "text/css", ".html": "text/html"}
"""Windows takes these from its registry, where other programs may have changed them."""

# A folder may come from anyone, with any page in it. So such a page has no origin, and reaches no server.
_VIEW_POLICY = (
    "sandbox allow-scripts allow-modals allow-downloads; default-src 'none'; script-src 'unsafe-inline'; "
    "style-src 'unsafe-inline'; img-src data: blob:; font-src data:; connect-src data: blob:; "
    "worker-src blob:; form-action 'none'; frame-ancestors 'self'"
)


class _Files(StaticFiles):
    def file_response(self, full_path, stat_result, scope, status_code=200):  # type: ignore[no-untyped-def]
        return FileResponse(full_path, status_code, media_type=_TYPES.get(Path(full_path).suffix))


# Addresses follow the package's folders, so that a script's relative imports hold in both.
STATIC = [
    *(Mount(f"/{part}", _Files(directory=_PACKAGE / part)) for part in ("_app/static", "_maps/assets")),
    Mount("/leaflet", _Files(directory=leaflet.BASE_DIR)),
]


@route("GET", "")
async def page(app: Application, given: Given) -> Response:
    return FileResponse(_PACKAGE / "_app/static/index.html", media_type=_TYPES[".html"])


async def _view(request: Request) -> Response:
    app: Application = request.app.state.app
    shared, name = app.shared[request.path_params["key"]], request.path_params["name"]
    file = shared / name
    if not (app.folder.holds(file) and file.resolve().is_relative_to(shared.resolve()) and file.is_file()):
        return PlainTextResponse("This file is gone, since a newer result has taken its place.", 404)
    is_download = file.suffix != ".html" or "download" in request.query_params
    return FileResponse(
        file,
        headers={"Content-Security-Policy": _VIEW_POLICY, "Cross-Origin-Opener-Policy": "unsafe-none"},
        media_type="application/octet-stream" if is_download else _TYPES[".html"],
        filename=file.name if is_download else None,
    )


VIEW = Route("/view/{key}/{name:path}", _view)
