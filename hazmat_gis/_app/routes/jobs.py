"""Following and ending the workers' jobs."""

import asyncio
import time

from hazmat_gis import InputError
from hazmat_gis._app.application import Application
from hazmat_gis._app.refusals import Json
from hazmat_gis._app.routes.routing import Given, route
from hazmat_gis._app.work.worker import Job, Worker

LONGEST_WAIT_S = 1
LOOK_STEP_S = 0.02


@route("GET", "api/jobs/{job}")
async def follow(app: Application, given: Given) -> Json:
    """Answers as soon as there is more to tell than in the revision that was `seen`."""
    (_, job), until = _find(app, given), time.monotonic() + LONGEST_WAIT_S
    while str(job.revision) == given.get("seen") and time.monotonic() < until:
        await asyncio.sleep(LOOK_STEP_S)
    return job.shown()


@route("POST", "api/jobs/{job}/{how}")
async def end(app: Application, given: Given) -> Json:
    if given["how"] not in ("stop", "cancel", "kill"):
        raise InputError("A job can be ended by stop, cancel or kill.")
    worker, job = _find(app, given)
    worker.end(job, given["how"])
    return job.shown()


def _find(app: Application, given: Given) -> tuple[Worker, Job]:
    for worker in app.workers:
        if job := worker.jobs.get(given.number("job")):
            return worker, job
    raise InputError("That work ended some time ago. Start it again.")
