"""A second implementation of the model, in plain Python, that shares no code with the compiled one."""

from collections import Counter, defaultdict
from itertools import combinations, pairwise
from math import cos, pi, sqrt

from hazmat_gis._model.legs import first_option
from hazmat_gis._model.plan import trips_of

HORIZON_H = 504
"""Every cycle, window period and closure in the tests repeats within this time."""


def plain_score(problem, plan):
    """The components by name, and whether the plan is feasible."""
    parts, feasible, on_links = Counter(), True, []
    for material, (data, block) in enumerate(zip(problem.materials, problem.blocks, strict=True)):
        trips = trips_of(plan[block])
        for trip in trips:
            routes = [trip] if trip.base else [route for route in trips if route.base == trip.stops[0]]
            served = data.sites[[stop for route in routes for stop in route.stops]]
            cycle, fits = (_route if trip.base else _depot)(data, trip, served, parts)
            risks, hours = _drive(data, trip, served, cycle, parts)
            feasible &= fits and (not trip.base or hours <= data.max_route_h)
            on_links.append((material, risks))
    if problem.overlap:
        parts["risk_superposed"] = _superposed(problem, on_links)
    return parts, feasible


def _cycle(data, trip, economic, longest):
    if len(data.cycles):
        cycle = data.cycles["hours"][trip.cycle]
    else:
        cycle = economic if data.published else min(economic, longest)
    return cycle, cycle <= longest * (1 + 1e-9)


def _route(data, trip, stops, parts):
    demand, drawn = stops["demand"], stops["demand"] + data.z * stops["variance"] ** 0.5
    economic = sqrt(2 * sum(stops["order_cost"]) / sum(stops["holding"] * demand))
    cycle, fits = _cycle(data, trip, economic, min(data.truck_t / sum(drawn), *(stops["capacity"] / drawn)))
    parts["cost_customer_stock"] += sum(stops["holding"] * demand * (1 if data.published else cycle) / 2)
    parts["risk_customer_stock"] += sum(stops["stock_risk"] * demand * (1 if data.published else cycle / 2))
    parts["cost_ordering"] += sum(stops["order_cost"]) / cycle
    parts["cost_transport"] += data.trip_cost / cycle
    if data.published:
        parts["cost_depot_stock"] += data.sites["holding"][trip.base] * cycle * sum(demand) / 2
    return cycle, fits


def _depot(data, trip, customers, parts):
    depot, demand = data.sites[trip.stops[0]], sum(customers["demand"])

    def safety(cycle):
        return data.z * sqrt(cycle * sum(customers["variance"]))

    short, long = 0, 1e6
    for _ in range(80):
        middle = (short + long) / 2
        fits = demand * middle + safety(middle) <= depot["capacity"] and demand * middle <= data.bulk_t
        short, long = (middle, long) if fits else (short, middle)
    cycle, fits = _cycle(data, trip, sqrt(2 * depot["order_cost"] / (depot["holding"] * demand)), short)
    mean = demand * cycle / 2 + safety(cycle)
    parts["cost_opening"] += depot["opening"]
    parts["cost_depot_stock"] += depot["holding"] * (safety(cycle) / 2 if data.published else mean)
    parts["risk_depot_stock"] += depot["stock_risk"] * (demand + safety(cycle) if data.published else mean)
    parts["cost_replenishment"] += (data.refill_cost + depot["order_cost"]) / cycle
    return cycle, fits and demand <= depot["throughput"]


def _drive(data, trip, served, cycle, parts):
    """Add the legs' figures; return the risk on each path, and the longest run's hours."""
    tour = list(pairwise([trip.base, *trip.stops, trip.base]))
    options = [
        data.options[first_option(data, *leg) + path] for leg, path in zip(tour, trip.paths, strict=True)
    ]
    shares, penalty, hours = _clock(data, trip, options, cycle)
    parts["cost_windows"] += penalty / cycle
    risks = []
    for place, (option, share) in enumerate(zip(options, shares, strict=True)):
        load = cycle * sum(served["demand"][place:] if trip.base else served["demand"] * (place == 0))
        path_costs = data.path_costs[[option["path"], option["detour"]]]
        cost, risk = (
            (path_costs["cost"] + path_costs["per_tonne"] * load) / cycle,
            path_costs["risk"] * load / cycle,
        )
        parts["cost_transport" if trip.base else "cost_replenishment"] += cost[0]
        parts["risk_delivery" if trip.base else "risk_replenishment"] += risk[0]
        parts["cost_detour"] += share * (cost[1] - cost[0])
        parts["risk_detour"] += share * (risk[1] - risk[0])
        risks += [(path_costs[0], (1 - share) * risk[0]), (path_costs[1], share * risk[1])]
    return risks, hours


def _clock(data, trip, options, cycle):
    if not len(data.cycles):
        hours = sum(max(data.path_costs["hours"][[option["path"], option["detour"]]]) for option in options)
        return (
            [option["share"] for option in options],
            sum(data.sites["window_penalty"][list(trip.stops)]) / 2,
            hours,
        )
    detours, penalty, longest = [0] * len(options), 0, 0
    for run in range(HORIZON_H):
        start = now = trip.minute / 60 + run * cycle
        for place, option in enumerate(options):
            path = data.path_costs[option["path"]]
            closed = any(
                a < now % 168 < b for a, b in data.blocked[path["blocked_from"] : path["blocked_to"]]
            )
            detours[place] += closed
            now += data.path_costs["hours"][option["detour" if closed else "path"]]
            if place < len(trip.stops):
                site = data.sites[trip.stops[place]]
                angle = 2 * pi * (now - site["window_target"]) / site["window_period"]
                penalty += site["window_penalty"] / 2 * (1 - cos(angle))
        longest = max(longest, now - start)
    return [count / HORIZON_H for count in detours], penalty / HORIZON_H, longest


def _superposed(problem, on_links):
    """`Overlap.weight` is δ·sqrt(w·w′), so each route's risk on a link enters divided by its w."""
    routes = []
    for material, risks in on_links:
        per_w = defaultdict(float)
        for path, risk in risks:
            for link in problem.overlap.links[material][path["links_from"] : path["links_to"]]:
                per_w[link] += risk / path["exposure"]
        routes.append((material, per_w))
    return sum(
        problem.overlap.weight[a, b, link] * sqrt(one[link] * other[link])
        for (a, one), (b, other) in combinations(routes, 2)
        for link in one.keys() & other.keys()
    )
