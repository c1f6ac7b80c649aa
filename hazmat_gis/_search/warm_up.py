"""Compile or load the kernels before a search, so that its time budget goes into searching."""

from functools import cache

import numpy as np

from hazmat_gis._model.matrices import location_routing
from hazmat_gis._search.budget import Budget
from hazmat_gis._search.solve import Refiner, solve


@cache
def warm_up(*, timetables: bool) -> None:
    """Search a toy problem. The timetable kernels are left out unless they are needed."""
    ones = np.ones(2)
    legs = np.ones((4, 4))
    problem = location_routing(
        cost=legs,
        risk=legs,
        demand=ones,
        opening_cost=ones,
        throughput=2 * ones,
        truck_capacity=2,
        route_cost=1,
    )
    if not timetables:
        data = problem.materials[0]
        data.sites["holding"] = data.sites["order_cost"] = 1
        problem = type(problem)((data._replace(cycles=data.cycles[:0]),))
    solve(Refiner(problem), budget=Budget(seconds=1e-6))
