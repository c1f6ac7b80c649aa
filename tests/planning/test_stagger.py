import numpy as np
import pytest

from hazmat_gis._model.plan import Trip, plan_of, trips_of
from hazmat_gis._planning.stagger import staggered
from tests.cases import random_plan, random_problem


def test_three_routes_every_three_days_get_a_day_each():
    problem = random_problem(0, materials=1, depots=1, customers=3, cycles_h=[72])
    problem.materials[0].cycles["slots"] = 24
    plan = plan_of(5, [Trip(1, (stop,), minute=8 * 60) for stop in (2, 3, 4)])
    assert sorted(trip.minute / 60 for trip in trips_of(staggered(problem, plan)) if trip.base) == [8, 32, 56]


def test_staggering_changes_no_figure():
    rng, changed = np.random.default_rng(0), 0
    problem = random_problem(0, customers=6, cycles_h=[7.5, 24, 48, 96, 120, 168], delta=1)
    for _ in range(30):
        plan = random_plan(problem, rng)
        moved = staggered(problem, plan)
        changed += moved.tobytes() != plan.tobytes()
        assert problem.score(moved).parts == pytest.approx(problem.score(plan).parts)
    assert changed > 10
