"""The inside of a worker: what a task works with, and the loop that runs the tasks."""

import gc
import os
import queue
import signal
import threading
import time
import traceback
from collections.abc import Callable, Iterable
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple

from hazmat_gis import InputError
from hazmat_gis._app.folder.paths import Folder
from hazmat_gis._app.folder.scenario_file import ScenarioFile
from hazmat_gis._app.folder.vetting import names_a_file, vetted
from hazmat_gis._app.refusals import Json, shown_problems
from hazmat_gis._app.work.confinement import confine

PROGRESS_STEP_S = 0.25


class Order(NamedTuple):
    """From the server to a worker."""

    verb: str
    """`run`, `stop` or `cancel`."""
    job: int
    task: Callable[..., Any] | None = None
    arguments: tuple[Any, ...] = ()


class CancelledError(Exception):
    """Raised from `progress`, once nobody wants the task's answer."""


class Desk:
    """One task's means. Whatever it tells becomes an attribute of its `Job`."""

    def __init__(self, folder: Folder, scratch: Path, tell: Callable[..., None]) -> None:
        self.folder, self.scratch, self.tell = folder, scratch, tell
        self.stop, self.cancelled = threading.Event(), False
        self._label, self._told_at = "", 0.0

    def scenario(self, name: str) -> Path:
        return ScenarioFile.read(self.folder, name).vetted()

    def input(self, name: str, crs: object = None) -> Path:
        """`crs` is the coordinate system that the page asks to read it in."""
        if names_a_file(str(crs)):
            raise InputError(f"The coordinate system '{crs}' names a file; give an EPSG code.")
        return vetted(self.folder, name)

    def shown(self, problems: Iterable[str]) -> list[Json]:
        return shown_problems(problems, self.folder.root)

    def progress(self, label: str, share: float) -> None:
        if self.cancelled and threading.current_thread() is threading.main_thread():
            raise CancelledError
        if label != self._label or time.monotonic() > self._told_at + PROGRESS_STEP_S:
            self._label, self._told_at = label, time.monotonic()
            self.tell(label=label, share=float(share))


def work(server: Connection, folder: Folder, scratch: Path) -> None:
    """A worker's whole life."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C in the terminal is meant for the server.
    gc.set_threshold(100_000)  # Importing the libraries makes many objects and no garbage.
    sending, waiting = threading.Lock(), queue.SimpleQueue[tuple[Desk, Order]]()

    def tell(**news: Any) -> None:
        with sending:
            server.send(news)

    def listen() -> None:
        desks: dict[int, Desk] = {}
        try:
            while order := server.recv():
                if order.verb == "run":
                    desks = {order.job: Desk(folder, scratch, tell)}
                    waiting.put((desks[order.job], order))
                elif desk := desks.get(order.job):
                    desk.cancelled |= order.verb == "cancel"
                    desk.stop.set()
        finally:
            os._exit(0)  # No worker outlives its server.

    confine(scratch)
    threading.Thread(target=listen, daemon=True).start()
    while True:
        desk, order = waiting.get()
        tell(**_outcome(desk, order))


def _outcome(desk: Desk, order: Order) -> Json:
    try:
        assert order.task
        return {"answer": order.task(desk, *order.arguments), "status": "done"}
    except CancelledError:
        return {"status": "cancelled"}
    except InputError as error:
        problems = list[str](error.problems)
    except Exception as error:
        traceback.print_exc()
        problems = [f"This failed unexpectedly ({type(error).__name__}: {error}). The terminal has details."]
    return (
        {"status": "cancelled"} if desk.cancelled else {"problems": desk.shown(problems), "status": "failed"}
    )
