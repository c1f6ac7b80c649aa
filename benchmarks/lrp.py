"""Solve a capacitated location-routing instance with the product's search.

    python benchmarks/lrp.py FILE --seconds S

FILE has the format of Prins, Prodhon and Wolfler Calvo (2006), of Schneider and Löffler (2019; .json),
or of VRPLIB (.vrp). The solution is checked against the file, and its cost is printed last.
"""

import argparse
import json
import sys
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from hazmat_gis._model.matrices import location_routing
from hazmat_gis._model.plan import trips_of
from hazmat_gis._search.budget import Budget
from hazmat_gis._search.solve import Refiner, solve
from hazmat_gis._search.warm_up import warm_up


@dataclass
class Instance:
    cost: np.ndarray
    truck_capacity: float
    throughput: np.ndarray
    demand: np.ndarray
    opening_cost: np.ndarray
    route_cost: float


def read_instance(path):
    return {".json": read_schneider, ".vrp": read_vrplib}.get(Path(path).suffix, read_prins)(path)


def distances(xy):
    return np.sqrt(((xy[:, None] - xy[None]) ** 2).sum(axis=2))


def read_schneider(path):
    given = json.loads(Path(path).read_text())
    depots, customers = given["depots"], given["customers"]
    xy = np.array([(site["x"], site["y"]) for site in depots + customers], float)
    return Instance(
        cost=np.ceil(100 * distances(xy) - 1e-9),
        truck_capacity=given["vehicle_capacity"],
        throughput=np.array([depot["capacity"] for depot in depots], float),
        demand=np.array([customer["demand"] for customer in customers], float),
        opening_cost=np.array([depot["costs"] for depot in depots], float),
        route_cost=given["vehicle_costs"],
    )


def read_vrplib(path):
    """A vehicle-routing instance has one depot, which is free and has no limit."""
    import vrplib

    given = vrplib.read_instance(path, compute_edge_weights=False)
    cost = np.round(distances(given["node_coord"].astype(float)))
    return Instance(cost, given["capacity"], np.array([np.inf]), given["demand"][1:], np.zeros(1), 0)


def read_prins(path):
    numbers = np.array(Path(path).read_text().split(), float)
    customers, depots = numbers[:2].astype(int)
    sizes = [2, 2 * (depots + customers), 1, depots, customers, depots, 1, 1]
    if len(numbers) != sum(sizes):
        raise ValueError(f"it has {len(numbers)} numbers, and its counts call for {sum(sizes)}")
    _, xy, truck, throughput, demand, opening, route, flag = np.split(numbers, np.cumsum(sizes)[:-1])
    distance = distances(xy.reshape(-1, 2))
    cost = distance if flag[0] else np.ceil(100 * distance - 1e-9)
    return Instance(cost, truck[0], throughput, demand, opening, route[0])


def checked_cost(instance, routes):
    """The cost of routes given as (depot, customers), all counted from 0. Raises if they are infeasible."""
    depots = len(instance.throughput)
    if sorted(stop for _, stops in routes for stop in stops) != list(range(len(instance.demand))):
        raise ValueError("the routes do not serve each customer once")
    served, cost = np.zeros(depots), 0.0
    for depot, stops in routes:
        load = instance.demand[stops].sum()
        if load > instance.truck_capacity + 1e-6:
            raise ValueError("a truck is overloaded")
        served[depot] += load
        tour = [depot, *(depots + stop for stop in stops), depot]
        cost += instance.route_cost + sum(instance.cost[leg] for leg in pairwise(tour))
    if (served > instance.throughput + 1e-6).any():
        raise ValueError("a depot is overloaded")
    return cost + instance.opening_cost[served > 0].sum()


def best_routes(instance, seconds, seed):
    problem = location_routing(**vars(instance))
    warm_up(timetables=True)
    front = solve(Refiner(problem), seed=seed, budget=Budget(seconds)).front
    if not len(front):
        raise ValueError("no feasible solution was found")
    first = problem.materials[0].first_customer
    trips = trips_of(front.plans[0])
    return [(trip.base - 1, [stop - first for stop in trip.stops]) for trip in trips if trip.base]


def pyvrp_routes(path, seconds, seed):
    import pyvrp
    from pyvrp.stop import MaxRuntime

    best = pyvrp.solve(
        pyvrp.read(path, round_func="round"), MaxRuntime(seconds), seed, collect_stats=False
    ).best
    return [(0, [activity.idx for activity in route if activity.is_client()]) for route in best.routes()]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("file")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--pyvrp", action="store_true", help="let PyVRP solve a .vrp file instead")
    args = parser.parse_args()
    try:
        instance = read_instance(args.file)
        if args.pyvrp:
            routes = pyvrp_routes(args.file, args.seconds, args.seed)
        else:
            routes = best_routes(instance, args.seconds, args.seed)
        cost = checked_cost(instance, routes)
    except (OSError, ValueError) as error:
        print(f"{args.file}: {error}", file=sys.stderr)
        sys.exit(2)
    for depot, stops in sorted(routes):
        print(f"depot {depot + 1}:", "-".join(str(stop + 1) for stop in stops))
    print("feasible, with cost")
    print(f"{cost:.10g}")


if __name__ == "__main__":
    main()
