import numpy as np
import pytest

from hazmat_gis._model.legs import missing_legs
from hazmat_gis._model.plan import Trip, trips_of
from hazmat_gis._search.local_search import annealer
from hazmat_gis._search.solve import solve
from hazmat_gis._search.warm_start import NO_DEPOT, EarlierPlans, WarmStart
from tests.cases import Countryside, assert_valid, scattered

SITES = 34


@pytest.fixture(scope="module")
def earlier():
    front = solve(Countryside(scattered(SITES))).front
    return [[trip for trip in trips_of(plan) if trip.base] for plan in front.plans]


@pytest.fixture
def steps(monkeypatch):
    made, anneal = [], annealer.anneal
    monkeypatch.setattr(annealer, "anneal", lambda *given: (made.append(given[-1].steps), anneal(*given)))
    return made


@pytest.mark.parametrize("rules", [{}, {"max_route_h": 1.3}], ids=str)
def test_reported_plans_and_history_rest_on_found_legs_alone(rules):
    land = Countryside(scattered(SITES), near=2, **rules)
    found = solve(land)
    assert land.asked > 0
    assert len(missing_legs(land.problem.materials[0], found.front.plans)) == 0
    truth = Countryside(land.xy, near=SITES, **rules).problem
    assert found.front.points == pytest.approx(truth.points(found.front.plans))
    least = np.array([(row["least_cost"], row["least_risk"]) for row in found.history])
    assert len(least) > 5
    assert (np.diff(least, axis=0) <= 0).all()
    assert least[-1] == pytest.approx(found.front.objectives.min(axis=0), rel=1e-5)


def test_sixteen_neighbours_serve_as_well_as_all_pairs():
    sparse, whole = (solve(Countryside(scattered(44), near=near)).front for near in (16, 44))
    assert sparse.objectives.min(axis=0) == pytest.approx(whole.objectives.min(axis=0), rel=0.01)


def test_a_warm_start_matches_a_fresh_search_with_a_fraction_of_its_work(earlier, steps):
    xy = scattered(SITES)
    xy[20] = -xy[20]
    fresh, fresh_steps = solve(Countryside(xy), seed=1).front, sum(steps)
    warm = solve(Countryside(xy), start=WarmStart([EarlierPlans(earlier, np.array([20]))])).front
    assert sum(steps) - fresh_steps < fresh_steps / 3
    assert (warm.objectives.min(axis=0) <= 1.005 * fresh.objectives.min(axis=0)).all()


def test_a_warm_start_mends_lost_depots_new_customers_and_broken_limits(earlier):
    plans = [[Trip(NO_DEPOT if r.base == 1 else r.base, r.stops, (9,)) for r in routes] for routes in earlier]
    land = Countryside(scattered(SITES + 5), max_route_h=1.3)
    warm = solve(land, start=WarmStart([EarlierPlans([*plans, []], np.zeros(0, int))], repriced=True)).front
    for plan in warm.plans:
        assert_valid(land.problem.materials[0], plan)
    fresh = solve(Countryside(land.xy, max_route_h=1.3)).front
    assert (warm.objectives.min(axis=0) <= 1.005 * fresh.objectives.min(axis=0)).all()
