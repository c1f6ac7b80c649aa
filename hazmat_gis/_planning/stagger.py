"""Spread a timetable's routes over the days, where that changes no figure."""

from math import lcm

import numpy as np

from hazmat_gis._model.plan import trips_of
from hazmat_gis._model.problem import Problem

HORIZON_DAYS = 420


def staggered(problem: Problem, plan: np.ndarray) -> np.ndarray:
    """The search starts each route as early as it can, which would empty every depot on the first Monday.

    A route meets the same phases if it starts a multiple of its slots later, so the heaviest go first,
    each on the days when its depot ships least.
    """
    if not len(problem.materials[0].cycles):
        return plan
    moved = plan.copy()
    for data, block in zip(problem.materials, problem.blocks, strict=True):
        routes = [trip for trip in trips_of(plan[block]) if trip.base]
        shipped = np.zeros((data.first_customer, HORIZON_DAYS))
        loads = [data.sites["demand"][list(r.stops)].sum() * data.cycles["hours"][r.cycle] for r in routes]
        for load, route in sorted(zip(loads, routes, strict=True), reverse=True):
            cycle_h, _, slots = data.cycles[route.cycle].tolist()
            hours = np.arange(route.minute / 60, cycle_h, lcm(slots, 24))
            runs = np.arange(0, 24 * HORIZON_DAYS, cycle_h)
            days = ((hours[:, None] + runs) // 24 % HORIZON_DAYS).astype(int)
            if len(hours):
                best = shipped[route.base][days].sum(axis=1).argmin()
                np.add.at(shipped[route.base], days[best], load)
                moved["minute"][block.start + route.stops[0]] = round(60 * hours[best])
    # Cycles and periods with fractions of an hour can defeat that rule.
    return moved if np.allclose(problem.score(moved).parts, problem.score(plan).parts, 1e-11, 1e-12) else plan
