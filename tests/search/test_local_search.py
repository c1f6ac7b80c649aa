from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import linprog

from hazmat_gis._model.matrices import location_routing
from hazmat_gis._model.plan import Trip, blank_plan, plan_of, trips_of
from hazmat_gis._search.budget import Work
from hazmat_gis._search.local_search.annealer import Annealer, Cooling
from hazmat_gis._search.local_search.depots import Screening
from hazmat_gis._search.local_search.neighbours import neighbours_of
from hazmat_gis._search.local_search.penalties import plain_prices
from tests.cases import assert_valid, random_plan, random_problem

SIZES = [
    {"depots": 1, "customers": 1},
    {"depots": 3, "customers": 2},
    {"depots": 3, "customers": 25},
    {"depots": 3, "customers": 9, "max_route_h": 2.5},
    {"depots": 2, "customers": 9, "published": True},
]
TIMETABLE = {"depots": 2, "customers": 6, "cycles_h": [12, 24, 36]}


def annealer_for(data, plan, price=0.1, seed=0):
    return Annealer(data, plain_prices(data, price), plan, neighbours_of(data), np.random.default_rng(seed))


@pytest.mark.parametrize("size", [*SIZES, TIMETABLE], ids=str)
def test_annealing_returns_valid_plans_that_are_better_and_keep_to_their_depots(size):
    problem, rng, gains = random_problem(0, materials=1, **size), np.random.default_rng(0), []
    data = problem.materials[0]
    for seed in range(20):
        plan = random_plan(problem, rng)
        annealer = annealer_for(data, plan, seed=seed)
        wanted = annealer.depot_sets(Screening(tries=seed % 3 * 4, most=1, others_only=True))
        for each in wanted:
            annealer.use_depots(each)
        found = annealer.run(Work(100), Cooling(0.3, 0.01))
        assert_valid(data, found)
        assert all(each.members[trip.base] for each in wanted for trip in trips_of(found) if trip.base)
        gains.append(np.subtract(problem.score(plan).point, problem.score(found).point) @ (1, 0.1, 1e4))
    assert np.mean(gains) > 0


@pytest.mark.parametrize("size", SIZES, ids=str)
@pytest.mark.parametrize("temperature", [0.01, 100])
def test_the_running_sums_agree_with_scoring_after_many_kept_and_undone_steps(size, temperature):
    problem = random_problem(1, materials=1, **size)
    data = problem.materials[0]
    annealer = annealer_for(data, blank_plan(len(data.sites)))
    found = annealer.run(Work(3000), Cooling(temperature, temperature, ignored_share=1))
    (cost, risk, violation), status = problem.score(found).point, annealer._space.status[0]
    assert (status["value"], status["violation"]) == pytest.approx((cost + 0.1 * risk, violation))


def test_steps_stay_near_their_focus():
    """Two villages far apart, each with its depot, and both served badly."""
    xy = np.random.default_rng(0).random((162, 2)) + 1000 * (np.arange(162) % 2)[:, None]
    data = classic(xy, depots=2, opening=0, throughput=np.inf).materials[0]
    plan = plan_of(163, [Trip(2 - site % 2, (site,)) for site in range(3, 163)])
    found = annealer_for(data, plan).run(Work(30), Cooling(0.1, 0.1), np.array([3]))
    changed = np.flatnonzero(found["next"] != plan["next"])
    assert len(changed) > 5
    assert (changed % 2 == 1).all()


def classic(xy, depots, opening, throughput):
    return location_routing(
        cost=np.hypot(*(xy[:, None] - xy).T),
        demand=np.ones(len(xy) - depots),
        opening_cost=np.broadcast_to(opening, depots),
        throughput=np.broadcast_to(throughput, depots),
        truck_capacity=5,
        route_cost=0,
    )


@pytest.mark.parametrize("seed", range(3))
def test_screening_finds_the_best_set_of_the_transportation_problem(seed):
    rng = np.random.default_rng(seed)
    xy, opening, room = rng.random((66, 2)), rng.uniform(2, 4, 6), rng.uniform(20, 29, 6)
    data = classic(xy, 6, opening, room).materials[0]
    full_trucks = plan_of(67, [Trip(1, tuple(range(site, site + 5))) for site in range(7, 67, 5)])
    serving = 2 / 5 * np.hypot(*(xy[:6, None] - xy[6:]).T).T

    def exact(members):
        supply, served = np.kron(np.eye(len(members)), np.ones(60)), np.tile(np.eye(60), len(members))
        flows = linprog(serving[members].ravel(), supply, room[members], served, np.ones(60))
        return flows.fun + opening[members].sum()

    least = min(exact(list(members)) for size in (3, 4) for members in combinations(range(6), size))
    best = annealer_for(data, full_trucks).depot_sets(Screening(tries=600, most=4))[0]
    assert exact(np.flatnonzero(best.members) - 1) == pytest.approx(least)
    assert best.estimate == pytest.approx(least, rel=0.005)


def test_screening_finds_sets_with_room_from_a_plan_that_is_many_depots_short():
    """Ten customers of 1 t need five of these depots, and no single move opens four."""
    places = np.random.default_rng(0).uniform(0, 10, (18, 2))
    problem = location_routing(
        cost=np.linalg.norm(places[:, None] - places, axis=2),
        demand=np.ones(10),
        opening_cost=np.full(8, 1000.0),
        throughput=np.full(8, 2.0),
        truck_capacity=2,
        route_cost=1,
    )
    (data,) = problem.materials
    plan = plan_of(19, [Trip(1, (customer,)) for customer in range(9, 19)])
    annealer = Annealer(data, plain_prices(data, 0), plan, neighbours_of(data), np.random.default_rng(0))
    assert [each.members.sum() for each in annealer.depot_sets(Screening(500, 3))] == [5, 5, 5]
