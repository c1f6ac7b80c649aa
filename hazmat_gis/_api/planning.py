"""The jobs that make a run."""

import json
import re
import time
from collections.abc import Mapping
from math import inf
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING

from hazmat_gis._api.run import Run
from hazmat_gis._api.scenario import Scenario, checked_scenario
from hazmat_gis._errors import InputError
from hazmat_gis._kernel import announcing_compilation
from hazmat_gis._maps.report import write_report
from hazmat_gis._planning.baseline import check_timetable
from hazmat_gis._planning.pipeline import find_plans, prepare
from hazmat_gis._progress import Listener, Progress
from hazmat_gis._results.folder import check_destination, staged, write_json, write_run
from hazmat_gis._results.run import SavedRun
from hazmat_gis._scenario.routes import read_routes
from hazmat_gis._search.solve import ALGORITHMS

if TYPE_CHECKING:
    import networkx as nx


def plan(
    scenario: str | Path | Scenario,
    out: str | Path | None = None,
    *,
    overrides: Mapping[str, object] | None = None,
    seed: int = 0,
    seconds: float | None = None,
    algorithm: str = "memetic",
    roads: "nx.Graph | None" = None,
    progress: Listener | None = None,
) -> Run:
    """Find the front of cost against risk, and write it as a run folder.

    Args:
        scenario: the path of scenario.toml, or a `Scenario`.
        out: the run folder; by default `maps/<scenario name>`. An earlier run there is replaced.
        overrides: values for dotted scenario keys, such as `{"policy.service_level": 0.95}`.
        seed: without `seconds`, one seed gives one result.
        seconds: a time budget for the search, in place of its fixed amount of work.
        algorithm: `memetic`, `nsga2-cd` or `nsga2`.
        roads: an OSMnx graph to use in place of `data.roads`.
        progress: called with a stage's label and the share of it that is done.

    Raises:
        InputError: the input is bad, or (as NoPlanError) no plan keeps its limits.
    """
    return _run(scenario, None, out, overrides, seed, seconds, algorithm, roads, progress)


def evaluate(
    scenario: str | Path | Scenario,
    routes: str | Path,
    out: str | Path | None = None,
    *,
    overrides: Mapping[str, object] | None = None,
    seed: int = 0,
    seconds: float | None = None,
    algorithm: str = "memetic",
    roads: "nx.Graph | None" = None,
    progress: Listener | None = None,
) -> Run:
    """Like `plan`, and also score the routes of a CSV file as plan 0. See `Run.evaluation`."""
    return _run(scenario, Path(routes), out, overrides, seed, seconds, algorithm, roads, progress)


def demo(out: str | Path | None = None, *, progress: Listener | None = None) -> Run:
    """Plan the bundled city, Coquimbo–La Serena, with its invented sites. By default into `maps/demo`."""
    return plan(demo_scenario(), out or Path("maps", "demo"), progress=progress)


def demo_scenario() -> Path:
    """The path of the bundled city's scenario.toml."""
    package = Path(__file__).parents[1]
    data = package / "_data" if (package / "_data").is_dir() else package.parent / "data"
    return data / "coquimbo" / "scenario.toml"


def _run(
    path: str | Path | Scenario,
    routes_file: Path | None,
    out: str | Path | None,
    overrides: Mapping[str, object] | None,
    seed: int,
    seconds: float | None,
    algorithm: str,
    roads: "nx.Graph | None",
    listener: Listener | None,
) -> Run:
    check_search(seed, seconds, algorithm)
    progress, started = Progress(listener), time.perf_counter()
    with progress.stage("Reading the scenario"):
        scenario, routes = checked_scenario(path, overrides), None
        if routes_file:
            routes = read_routes(routes_file, scenario)
            check_timetable(routes, scenario.settings, routes_file)
    name = re.sub(r"\W+", "-", scenario.settings.name.lower()).strip("-") or "run"
    out = Path(out or Path("maps", name))
    check_destination(out)
    with announcing_compilation(listener):
        prepared = prepare(scenario, progress, graph=roads)
        solution = find_plans(
            prepared, progress, algorithm=algorithm, seed=int(seed), seconds=seconds, routes=routes
        )
        with staged(out) as draft:
            with progress.stage("Writing tables and layers"):
                write_run(draft, solution)
            with progress.stage("Writing the report"):
                write_report(SavedRun(draft), draft / "report.html")
            times = progress.seconds | {"Total": time.perf_counter() - started}
            record = json.loads((draft / "run.json").read_bytes())
            write_json(
                record | {"seconds": {stage: round(s, 3) for stage, s in times.items()}}, draft / "run.json"
            )
    return Run(out)


def check_search(seed: int, seconds: float | None, algorithm: str) -> None:
    if algorithm not in ALGORITHMS:
        raise InputError(f"There is no algorithm '{algorithm}'. Choose one of: {', '.join(ALGORITHMS)}.")
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"The seed must be a whole number from 0 up, not {seed}.")
    if seconds is not None and not 0 < seconds < inf:
        raise InputError(f"The search time must be above 0 seconds, not {seconds}.")
