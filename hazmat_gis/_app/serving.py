"""Starting the server, and clearing up after it."""

import signal
import socket
import sys
import threading
import webbrowser
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import uvicorn
from starlette.applications import Starlette

from hazmat_gis import InputError, _drafts
from hazmat_gis._app.application import Application
from hazmat_gis._app.folder.paths import Folder
from hazmat_gis._app.guards import LOOPBACK, Guard
from hazmat_gis._app.routes import routes
from hazmat_gis._app.work import reading


def serve(root: Path, port: int, announce: Callable[[str], None], *, browser: bool) -> None:
    """Run until Ctrl-C. `announce` hears the address. Port 0 is any free one."""
    if root.is_file():
        raise InputError(f"{root} is a file. Give the folder that holds it.")
    with ExitStack() as stack, suppress(KeyboardInterrupt):
        listener = stack.enter_context(_listening(port))
        with _drafts.writing(root):
            root.mkdir(parents=True, exist_ok=True)
            folder = Folder(root.resolve())
            scratch = stack.enter_context(_drafts.scratch_in(folder.root))
        app = stack.enter_context(closing(Application(folder, scratch)))
        app.reader.submit(reading.schema, "sites")  # It loads its libraries while the browser starts.
        port = listener.getsockname()[1]
        site = Starlette(routes=routes(app))
        site.state.app = app
        config = uvicorn.Config(
            Guard(site, app, port),
            log_level="warning",
            lifespan="off",
            ws="none",
            proxy_headers=False,
            timeout_graceful_shutdown=2,
        )
        for name in ("SIGTERM", "SIGHUP"):  # So that the scratch folder goes when the terminal is closed.
            if hasattr(signal, name):
                signal.signal(getattr(signal, name), lambda *_: sys.exit())
        address = f"http://{LOOPBACK}:{port}/{app.token}/"
        announce(address)
        if browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        uvicorn.Server(config).run([listener])


def _listening(port: int) -> socket.socket:
    try:
        listener = socket.create_server((LOOPBACK, port))
    except (OSError, OverflowError) as error:
        raise InputError(
            f"Port {port} cannot be used ({error}). Give another, or leave --port out."
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
