"""The routes that a user runs today, as a plan, and how the front compares with it."""

import numpy as np

from hazmat_gis._errors import InputError
from hazmat_gis._model.material_data import MaterialData
from hazmat_gis._model.plan import Trip, plan_of
from hazmat_gis._model.problem import Problem
from hazmat_gis._paths.path_store import PathStore
from hazmat_gis._scenario.routes import GivenRoute
from hazmat_gis._scenario.settings import Settings
from hazmat_gis._scenario.tables.source import TableSource
from hazmat_gis._search.front import TIE
from hazmat_gis._search.given_routes import fit_given


def check_timetable(routes: list[GivenRoute], settings: Settings, file: TableSource) -> None:
    cycles, problems = settings.policy.cycles_h or [], []
    for route in routes:
        if route.cycle_h is not None and route.cycle_h not in cycles:
            wanted = ", ".join(f"{cycle:g}" for cycle in sorted({*cycles, route.cycle_h}))
            problems.append(
                f"{file}, row {route.row}: cycle_h is {route.cycle_h:g}, which the scenario does not offer. "
                f"Set policy.cycles_h = [{wanted}], or leave the cell empty."
            )
        elif route.departure_h is not None and route.cycle_h is None:
            problems.append(f"{file}, row {route.row}: departure_h needs a cycle_h. Give both, or neither.")
    if problems:
        raise InputError(*problems)


def baseline_plan(routes: list[GivenRoute], stores: list[PathStore], problem: Problem) -> np.ndarray:
    """What the user left open is chosen at least cost: paths, and a timetable's cycles and hours."""
    return np.concatenate(
        [_block(routes, store, data) for store, data in zip(stores, problem.materials, strict=True)]
    )


def _block(routes: list[GivenRoute], store: PathStore, data: MaterialData) -> np.ndarray:
    number = {site: index for index, site in enumerate(store.sites.id)}
    trips, keep = [], np.zeros((len(number), 2), bool)
    for route in routes:
        if route.depot in number:
            stops = tuple(number[stop] for stop in route.stops)
            cycle = data.cycles["hours"].tolist().index(route.cycle_h) if route.cycle_h else 0
            trips.append(Trip(number[route.depot], stops, (), cycle, round(60 * (route.departure_h or 0))))
            keep[stops[0]] = route.cycle_h is not None, route.departure_h is not None
    plan = plan_of(len(number), trips)
    fit_given(data, plan, keep)
    return plan


def savings(given: np.ndarray, front: np.ndarray) -> dict[str, dict[str, float] | None]:
    """The front's best plan that costs no more, and its best that risks no more; None where it has none."""
    found: dict[str, dict[str, float] | None] = {}
    for name, held, gained in (("at_same_cost", 0, 1), ("at_same_risk", 1, 0)):
        rows = np.flatnonzero(front[:, held] <= given[held] * (1 + TIE))
        found[name] = None
        if len(rows):
            best = rows[front[rows, gained].argmin()]
            saved = float(given[gained] - front[best, gained])
            label = ("cost", "risk")[gained]
            found[name] = {
                "plan": int(best) + 1,
                f"{label}_saved": saved,
                "share": saved / (float(given[gained]) or 1),
            }
    return found
