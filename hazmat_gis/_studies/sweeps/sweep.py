"""One run for each combination of values."""

import warnings
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, closing
from math import inf
from numbers import Integral
from pathlib import Path

import pandas as pd

from hazmat_gis._api.planning import check_search
from hazmat_gis._errors import InputError, NoPlanError
from hazmat_gis._progress import Listener, Progress
from hazmat_gis._studies.sweeps.cases import described, list_cases
from hazmat_gis._studies.sweeps.cluster import connected
from hazmat_gis._studies.sweeps.folder import SweepFolder
from hazmat_gis._studies.sweeps.local import run_locally
from hazmat_gis._studies.sweeps.page import write_page
from hazmat_gis._studies.sweeps.worker import INFEASIBLE, OK
from hazmat_gis._threads import cores

MOST_WORKERS = 8
"""By default, since each holds a whole city in memory."""
MOST_LISTED = 10


def sweep(
    scenario: str | Path,
    out: str | Path,
    *,
    vary: Mapping[str, Iterable[object]],
    overrides: Mapping[str, object] | None = None,
    repeats: int = 1,
    seed: int = 0,
    seconds: float | None = None,
    algorithm: str = "memetic",
    workers: int | None = None,
    scheduler: str | None = None,
    timeout_s: float = 10,
    progress: Listener | None = None,
) -> pd.DataFrame:
    """Plan every combination of some values, and write sweep.csv, sweep.html and a folder for each run.

    Returns a row for each run, as in sweep.csv. A run without a front is a row too, with a `status` other
    than `ok`, and gives a RuntimeWarning.

    Args:
        scenario: the path of scenario.toml.
        out: the sweep's folder. Its runs are reused where inputs, values and options are the same.
        vary: the values for each dotted scenario key, such as `{"policy.service_level": [0.9, 0.99]}`.
        overrides: values for dotted scenario keys that hold in every run.
        repeats: the runs of each combination, with seeds that count up from `seed`.
        seed: the seed of each combination's first run.
        seconds: a time budget for each search, in place of its fixed amount of work.
        algorithm: `memetic`, `nsga2-cd` or `nsga2`.
        workers: the number of local processes; by default one for each core, up to 8.
        scheduler: the address of a dask scheduler, whose workers then make the runs.
        timeout_s: how long the scheduler may be silent, or without workers.
        progress: called with a stage's label and the share of it that is done.

    Raises:
        InputError: a key or value is bad (before any run), the cluster is lost, or no run has a front.
    """
    check_search(seed, seconds, algorithm)
    _check(repeats, workers, scheduler, timeout_s)
    options = {"algorithm": algorithm, "seconds": None if seconds is None else float(seconds)}
    stages, tell = Progress(progress), progress or (lambda label, share: None)
    with stages.stage("Checking the values"):
        cases = list_cases(Path(scenario), vary, overrides or {}, range(seed, seed + repeats), options)
        folder = SweepFolder(Path(out).absolute(), cases)
    with ExitStack() as stack:
        if scheduler and folder.pending:
            cluster = stack.enter_context(connected(scheduler, timeout_s, lambda label: tell(label, 0)))
            results = cluster.run(folder.pending, folder.runs)
        else:
            results = run_locally(folder.pending, folder.runs, workers or min(cores(), MOST_WORKERS))
        fixed = {
            key: value for key, value in cases[0].request["overrides"].items() if key not in cases[0].values
        }
        record = {"scenario": str(scenario), "overrides": fixed, **options}
        folder.begin(record)
        stack.callback(write_page, folder, record)
        stack.callback(folder.clear_drafts)
        with folder.writing(), closing(results), stages.stage("Making the runs") as report:
            for case, outcome in results:
                folder.add(case, outcome)
                report(1 - len(folder.pending) / len(cases))
    table = folder.table()
    _report_failures(folder, table)
    return table.assign(run=[run and str(folder.out / run) for run in table.run])


def _check(repeats: int, workers: int | None, scheduler: str | None, timeout_s: float) -> None:
    for name, count in (("repeats", repeats), ("workers", 1 if workers is None else workers)):
        if not isinstance(count, Integral) or count < 1:
            raise InputError(f"The number of {name} must be a whole number from 1 up, not {count}.")
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler.strip()):
        raise InputError(f"The scheduler must be an address, such as tcp://HOST:8786, not {scheduler!r}.")
    if scheduler and workers:
        raise InputError(
            "A scheduler has workers of its own. Give it or a number of local workers, not both."
        )
    if not 0 < timeout_s < inf:
        raise InputError(f"The timeout must be above 0 seconds, not {timeout_s}.")


def _report_failures(folder: SweepFolder, table: pd.DataFrame) -> None:
    lines = [
        f"{described(case.values | {'seed': case.seed})}: {status}. {error}"
        for case, status, error in zip(folder.cases, table.status, table.error, strict=True)
        if status != OK
    ]
    head = f"{len(lines)} of {len(table)} runs gave no front; {folder.out / 'sweep.csv'} lists them all."
    if len(lines) == len(table):
        raise (NoPlanError if (table.status == INFEASIBLE).all() else InputError)(head, *lines[:MOST_LISTED])
    if lines:
        warnings.warn("\n".join([head, *lines[:MOST_LISTED]]), RuntimeWarning, stacklevel=3)
