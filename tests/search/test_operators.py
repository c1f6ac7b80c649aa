import numpy as np
import pytest

from hazmat_gis._model.plan import Trip, plan_of, trips_of
from hazmat_gis._search.evolution import operators
from hazmat_gis._search.rng import new_state
from tests.cases import assert_valid, random_plan, random_problem

SIZES = [{"depots": 1, "customers": 1}, {"depots": 3, "customers": 2}, {"depots": 3, "customers": 9}]


def routes(plan):
    return [trip for trip in trips_of(plan) if trip.base]


@pytest.fixture(params=[*SIZES, {"depots": 2, "customers": 6, "cycles_h": [12, 24, 36]}], ids=str)
def problem(request):
    return random_problem(0, materials=1, **request.param)


def test_the_order_in_which_routes_are_listed_makes_no_other_plan():
    trips = [Trip(1, (3, 4)), Trip(2, (5,)), Trip(1, (6,))]
    assert plan_of(7, trips).tobytes() == plan_of(7, trips[::-1]).tobytes()
    assert plan_of(7, trips).tobytes() != plan_of(7, [Trip(1, (4, 3)), *trips[1:]]).tobytes()


def test_the_start_gives_each_open_depot_one_route(problem):
    rng, data = np.random.default_rng(0), problem.materials[0]
    for _ in range(30):
        plan = operators.random_plan(data, rng)
        assert_valid(data, plan)
        assert len(routes(plan)) == len({route.base for route in routes(plan)})


@pytest.mark.parametrize("kind", range(operators.KINDS))
def test_mutations_return_valid_plans(problem, kind):
    rng, data = np.random.default_rng(kind), problem.materials[0]
    for _ in range(60):
        plan = random_plan(problem, rng)
        operators.mutate(data, plan, kind, new_state(rng))
        assert_valid(data, plan)


@pytest.mark.parametrize(
    ("kind", "sizes"),
    [(operators.SWAP, {(3, 3)}), (operators.RELOCATE, {(2, 4)}), (operators.DISSOLVE, {(6,)})],
)
def test_the_papers_mutations_do_what_it_says(kind, sizes):
    rng, data, seen = np.random.default_rng(0), random_problem(0, customers=6).materials[0], set()
    for _ in range(40):
        plan = plan_of(9, [Trip(1, (3, 4, 5)), Trip(2, (6, 7, 8))])
        operators.mutate(data, plan, kind, new_state(rng))
        assert {tuple(sorted(len(route.stops) for route in routes(plan)))} == sizes
        seen.add(plan.tobytes())
    assert len(seen) > 5


def test_crossovers_return_valid_plans(problem):
    rng, data = np.random.default_rng(0), problem.materials[0]
    for _ in range(60):
        one, other = random_plan(problem, rng), random_plan(problem, rng)
        child = operators.order_crossover(data, one, other, rng)
        assert_valid(data, child)
        assert sorted((r.base, len(r.stops)) for r in routes(child)) == sorted(
            (r.base, len(r.stops)) for r in routes(one)
        )
        customer = rng.integers(data.first_customer, len(one), size=1)
        operators.inherit_routes(data, one, other, customer)
        assert_valid(data, one)
        assert next(r[:2] for r in routes(other) if customer[0] in r.stops) in [r[:2] for r in routes(one)]


def test_order_crossover_keeps_half_in_place_and_takes_the_others_order():
    data, stops = random_problem(0, customers=6).materials[0], (3, 4, 5, 6, 7, 8)
    parents = plan_of(9, [Trip(1, stops)]), plan_of(9, [Trip(1, stops[::-1])])
    for seed in range(10):
        child = routes(operators.order_crossover(data, *parents, np.random.default_rng(seed)))[0].stops
        moved = [new for new, old in zip(child, stops, strict=True) if new != old]
        assert len(moved) == 2  # Three are refilled in reverse, so the middle one lands where it was.
        assert moved[0] > moved[1]
