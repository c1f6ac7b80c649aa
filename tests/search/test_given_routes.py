from itertools import product

import numpy as np
import pytest

from hazmat_gis._model.plan import Trip, plan_of
from hazmat_gis._search.given_routes import fit_given
from tests.cases import random_problem


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("limit", [0.1, 2.2, 2.6, 3.0, np.inf])
def test_the_cheapest_paths_that_keep_the_longest_route_are_chosen(seed, limit):
    rules = {"max_route_h": limit, "closures": False}
    problem = random_problem(seed, materials=1, depots=1, customers=3, paths=3, **rules)
    plan = plan_of(5, [Trip(1, (2, 3, 4))])
    fit_given(problem.materials[0], plan, np.zeros((5, 2), bool))
    every = [
        plan_of(5, [Trip(1, (2, 3, 4), paths[2:]), Trip(0, (1,), paths[:2])])
        for paths in product(range(3), repeat=6)
    ]
    cost, _, violation = problem.points(every).T
    best = np.lexsort((cost, violation.round(12)))[0]
    assert problem.score(plan).point[::2] == pytest.approx((cost[best], violation[best]))
