"""Who may ask, and what a browser may do with the answers.

The token is the first part of every path. A cookie would also go to every other server on this machine.
"""

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from hazmat_gis._app.application import Application

LOOPBACK = "127.0.0.1"

_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data: blob:; style-src 'self' "
    "'unsafe-inline'; object-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Guard:
    def __init__(self, inner: ASGIApp, app: Application, port: int) -> None:
        self._inner, self._app = inner, app
        self._hosts = {f"{name}:{port}".removesuffix(":80") for name in (LOOPBACK, "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        refusal = self._refusal(scope)
        answer = PlainTextResponse(refusal, 403, {"Connection": "close"}) if refusal else self._inner
        await answer(scope, receive, with_headers)

    def _refusal(self, scope: Scope) -> str | None:
        headers = Headers(scope=scope)
        hosts = headers.getlist("host")
        if len(hosts) != 1 or hosts[0].lower() not in self._hosts:
            return "This application answers only at the address that it printed."
        if any(origin != f"http://{hosts[0].lower()}" for origin in headers.getlist("origin")):
            return "This application answers only its own page."
        first, _, rest = str(scope["path"]).removeprefix("/").partition("/")
        if secrets.compare_digest(first.encode(errors="replace"), self._app.token.encode()):
            return None
        if first == "view" and rest.partition("/")[0] in self._app.shared:
            return None
        return "Open the whole address that `hazmat-gis serve` printed. It changes at every start."
