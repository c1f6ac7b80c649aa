"""From a request to its handler, and from the handler's answer or refusal to a response."""

import json
from collections.abc import Awaitable, Callable
from typing import Any, TypeVar

from pydantic import ValidationError
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from hazmat_gis import InputError
from hazmat_gis._app.application import Application
from hazmat_gis._app.refusals import ConflictError, Json, RelayedError, TooLargeError, shown_problems

MOST_JSON_MB = 50

ROUTES: list[Route] = []
_STATUS: dict[type, int] = {ConflictError: 409, TooLargeError: 413}


class Given(dict[str, Any]):
    """The parts of a request's path, its query and its JSON body."""

    request: Request

    def __missing__(self, name: str) -> Any:
        raise InputError(f"The request lacks '{name}'.")

    def text(self, name: str) -> str:
        if not isinstance(self[name], str):
            raise InputError(f"The request's '{name}' must be text.")
        return self[name]

    def number(self, name: str) -> int:
        if not str(self[name]).isdecimal():
            raise InputError(f"The request's '{name}' must be a whole number.")
        return int(self[name])


Handler = TypeVar("Handler", bound=Callable[[Application, Given], Awaitable[Any]])


def route(method: str, path: str) -> Callable[[Handler], Handler]:
    """The handler answers with a Response, or with something fit for JSON. Only POST has a JSON body."""

    def listed(handler: Handler) -> Handler:
        async def endpoint(request: Request) -> Response:
            app: Application = request.app.state.app
            try:
                given = Given(request.query_params, **request.path_params)
                given.update(await _body(request) if method == "POST" else {})
                given.request = request
                answer = await handler(app, given)
                return answer if isinstance(answer, Response) else JSONResponse(answer)
            except RelayedError as error:
                return _refusal(error.problems, 400)
            except InputError as error:
                problems, status = list[str](error.problems), _STATUS.get(type(error), 400)
            except (ValidationError, UnicodeError, ClientDisconnect) as error:
                problems, status = [f"The request is malformed: {error!a}"], 400
            return _refusal(shown_problems(problems, app.folder.root), status)

        ROUTES.append(Route(f"/{path}", endpoint, methods=[method]))
        return handler

    return listed


def stated_size(request: Request) -> int:
    """The server reads no more than this, so a body that is too large is refused before it is sent."""
    if "transfer-encoding" in request.headers:
        raise InputError("The request must state its length.")
    return int(request.headers.get("content-length", 0))


async def _body(request: Request) -> Json:
    if stated_size(request) > MOST_JSON_MB * 1e6:
        raise TooLargeError(f"The change is over the limit of {MOST_JSON_MB} MB.")
    try:
        return dict(json.loads(await request.body() or b"{}"))
    except (ValueError, TypeError, RecursionError):
        raise InputError("The request is not a JSON object.") from None


def _refusal(problems: list[Json], status: int) -> Response:
    content = json.dumps({"problems": problems})
    return Response(content, status, {"Connection": "close"}, "application/json")
