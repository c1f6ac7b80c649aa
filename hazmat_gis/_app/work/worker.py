"""A worker as the server sees it: a process that stays warm and runs one job at a time."""

import asyncio
import multiprocessing
import queue
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from hazmat_gis._app.folder.paths import Folder
from hazmat_gis._app.refusals import Json, RelayedError, shown_problems
from hazmat_gis._app.work.desk import Order, work

KEPT_JOBS = 50
"""Ended jobs that a page can still ask about."""
_DIED = (
    "The work ended unexpectedly, perhaps for lack of memory. Your files and the last result are unharmed, "
    "so you can try again."
)
_numbers = count(1)


@dataclass
class Job:
    order: Order
    status: str = "waiting"
    """Then `running`, and at last `done`, `failed` or `cancelled`."""
    label: str = ""
    share: float = 0
    early: Any = None
    """A part of the answer that need not wait for the rest."""
    answer: Any = None
    problems: list[Json] = field(default_factory=list)
    stopping: bool = False
    revision: int = 0
    ended: Future[None] = field(default_factory=Future)

    def hear(self, **news: Any) -> None:
        vars(self).update(news, revision=self.revision + 1)
        if self.status not in ("waiting", "running") and not self.ended.done():
            self.ended.set_result(None)

    def shown(self) -> Json:
        own = {name: value for name, value in vars(self).copy().items() if name not in ("order", "ended")}
        return {"id": self.order.job, **own}


class Worker:
    def __init__(self, name: str, folder: Folder, scratch: Path) -> None:
        self.jobs: dict[int, Job] = {}
        self._name, self._folder, self._scratch = name, folder, scratch
        self._waiting, self._lock = queue.SimpleQueue[Job](), threading.Lock()
        self._process: Any = None
        self._pipe: Connection
        self._closed = False
        threading.Thread(target=self._run_jobs, daemon=True).start()

    def submit(self, task: Callable[..., Any], *arguments: Any) -> Job:
        job = Job(Order("run", next(_numbers), task, arguments))
        ended = [number for number, each in self.jobs.items() if each.ended.done()][:-KEPT_JOBS]
        self.jobs = {number: each for number, each in self.jobs.items() if number not in ended}
        self.jobs[job.order.job] = job
        self._waiting.put(job)
        return job

    async def call(self, task: Callable[..., Any], *arguments: Any) -> Any:
        """The task's answer. Its problems are raised."""
        job = self.submit(task, *arguments)
        await asyncio.shield(asyncio.wrap_future(job.ended))
        self.jobs.pop(job.order.job, None)
        if job.status != "done":
            raise RelayedError(job.problems or shown_problems(["It was cancelled."], self._folder.root))
        return job.answer

    def unfinished(self, task: Callable[..., Any], *first: Any) -> list[Job]:
        """The jobs of a task whose arguments begin with these."""
        return [
            job
            for job in self.jobs.values()
            if job.order.task is task and job.order.arguments[: len(first)] == first and not job.ended.done()
        ]

    def end(self, job: Job, how: str) -> None:
        """`stop` keeps what was found, `cancel` gives up at the next chance, and `kill` does so at once."""
        with self._lock:
            if job.status == "waiting":
                job.hear(status="cancelled")
            elif job.status == "running" and how == "kill":
                job.hear(status="cancelled")
                self._process.kill()
                self._process.join()
            elif job.status == "running":
                job.hear(stopping=True)
                with suppress(OSError):
                    self._pipe.send(Order(how, job.order.job))

    def close(self) -> None:
        with self._lock:
            self._closed = True
            if self._process:
                self._process.kill()
                self._process.join()

    def _run_jobs(self) -> None:
        while True:
            job = self._waiting.get()
            try:
                self._run(job)
            except (EOFError, OSError):
                with self._lock:
                    if self._process:
                        self._process.kill()
                        self._process.join()
                    if not job.ended.done():
                        job.hear(status="failed", problems=shown_problems([_DIED], self._folder.root))

    def _run(self, job: Job) -> None:
        with self._lock:
            if job.ended.done() or self._closed:
                job.hear(status="cancelled")
                return
            if not (self._process and self._process.is_alive()):
                self._start()
            job.hear(status="running")
            self._pipe.send(job.order)
        while not job.ended.done():
            news = self._pipe.recv()
            with self._lock:
                if not job.ended.done():
                    job.hear(**news)

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        process = context.Process(target=work, args=(theirs, self._folder, self._scratch), name=self._name)
        process.start()
        self._process = process
        theirs.close()
