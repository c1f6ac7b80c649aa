"""Insert a customer into a route: into the gap, or onto the new route, where it adds least."""

from math import inf

from hazmat_gis._kernel import inlined, wide
from hazmat_gis._model import clock, stock
from hazmat_gis._model.legs import leg_row
from hazmat_gis._model.material_data import MaterialData
from hazmat_gis._search import edits
from hazmat_gis._search.local_search.parameters import INSERTION
from hazmat_gis._search.local_search.pricing import Prices, price_overhead
from hazmat_gis._search.local_search.workspace import Workspace, load_depot, note_recent, touch_route
from hazmat_gis._search.rng import between, uniform

OPEN_DEPOTS, ANY_DEPOT, ANY_DEPOT_FREE = range(3)
"""Where a new route may start. The last ignores the cost of opening, which no single customer repays."""


@inlined
def insert_customer(data: MaterialData, prices: Prices, space: Workspace, site: int, depots: int) -> None:
    plan, trial, customer = space.plan, space.tally[0], data.sites[site]
    least, depot = _cheapest_new_route(data, prices, space, site, depots)
    chosen, left = depot, depot
    reach = _list_routes(data, space, site)
    for place in range(space.status[0].routes):
        first = wide(space.lists[place].routes)
        route, base = space.tally[first], edits.base_of(plan, first)
        stock.add_stop(trial, route, customer)
        trial.drive, trial.hours = route.drive, route.hours
        trial.stock_charge = route.stock_charge + prices.site_penalties[site] * customer.provision
        price_overhead(data, prices, base, trial)
        added = trial.overhead - route.overhead + route.drive * (1 / trial.cycle - 1 / route.cycle)
        added += _added_at_depot(space, base, customer.demand)
        if trial.overload > 0 or added >= least:
            continue
        detour, before = _cheapest_gap(data, space, site, first, trial, reach)
        if added + detour < least:
            least, depot, chosen, left = added + detour, base, first, before
    _put(data, prices, space, site, depot, chosen, left)


@inlined
def _list_routes(data: MaterialData, space: Workspace, site: int) -> float:
    """List by their first stops the routes that are worth a try, and not plainly full.

    Mark the customer's neighbours, and return what driving to the furthest of them is worth.
    """
    status = space.status[0]
    status.insertions, status.routes = status.insertions % 2**30 + 1, 0
    shortest = inf if len(data.cycles) else 0.0
    for cycle in range(len(data.cycles)):
        shortest = min(shortest, data.cycles[cycle].hours)
    room = data.truck_t * stock.SLACK / shortest - data.sites[site].provision
    furthest = site
    for rank in range(1, min(INSERTION.neighbours + 1, space.near.customers.shape[1])):
        furthest = wide(space.near.customers[site, rank])
        space.marks[furthest].near = status.insertions
        _list_route(space, furthest, room)
    for place in range(max(0, status.recent - INSERTION.recent_routes), status.recent):
        _list_route(space, wide(space.lists[place].recent), room)
    if uniform(space.rng) < INSERTION.far_chance:
        _list_route(space, between(space.rng, data.first_customer, len(space.plan)), room)
    return 0.0 if furthest == site else space.rates.legs[leg_row(data.legs, site, furthest)].per_trip


@inlined
def _list_route(space: Workspace, stop: int, room: float) -> None:
    status, first = space.status[0], space.marks[stop].first
    if space.plan[stop].prev >= 0 and space.marks[first].tried != status.insertions:
        space.marks[first].tried, space.lists[status.routes].routes = status.insertions, first
        status.routes += space.tally[first].provision <= room


@inlined
def _added_at_depot(space: Workspace, depot: int, demand: float) -> float:
    rate, flow = space.rates.depots[depot], space.tally[depot].demand
    added = (rate.per_flow + rate.surcharge) * demand
    if flow + demand > rate.most_flow * stock.SLACK:
        added += space.status[0].penalty * min(demand, flow + demand - rate.most_flow) / rate.most_flow
    return added


@inlined
def _cheapest_new_route(
    data: MaterialData, prices: Prices, space: Workspace, site: int, depots: int
) -> tuple[float, int]:
    """What the customer adds on a route of its own, and from which depot."""
    alone, customer, penalty = space.tally[0], data.sites[site], space.status[0].penalty
    least, best, tried, priced = inf, wide(space.near.depots[site, 0]), 0, False
    for rank in range(space.near.depots.shape[1]):
        depot = wide(space.near.depots[site, rank])
        rate, total = space.rates.depots[depot], space.tally[depot]
        if not rate.allowed or not (depots != OPEN_DEPOTS or total.stops or space.kept_tally[depot].stops):
            continue
        out = space.rates.legs[leg_row(data.legs, depot, site)]
        back = space.rates.legs[leg_row(data.legs, site, depot)]
        hours = clock.hours_with_stop(0.0, out, back, 0.0)
        if not priced:
            stock.clear(alone)
            stock.add_stop(alone, alone, customer)
            alone.drive, alone.hours = out.per_trip + back.per_trip, hours
            alone.stock_charge, priced = prices.site_penalties[site] * customer.provision, True
            price_overhead(data, prices, depot, alone)
        driving = (out.per_trip + back.per_trip) * alone.trucks / alone.cycle
        added = alone.overhead + driving + out.per_flow * customer.demand
        added += _added_at_depot(space, depot, customer.demand)
        hours += clock.route_handling(data, data.sites[depot], alone, alone.cycle)
        added += penalty * stock.over(hours, data.max_route_h)
        if data.timed and _misses_hours(data, space, alone, clock.TimedRoute(depot, depot, site, depot)):
            added += penalty
        if total.stops == 0 and depots != ANY_DEPOT_FREE:
            added += rate.fixed
        if added < least:
            least, best = added, depot
        tried += total.stops > 0 and total.demand + customer.demand <= rate.most_flow
        if tried == INSERTION.depots and depots != ANY_DEPOT_FREE:
            break
    return least, best


@inlined
def _cheapest_gap(
    data: MaterialData, space: Workspace, site: int, first: int, trial: stock.Row, reach: float
) -> tuple[float, int]:
    """The least that the customer adds to a route's driving, and the stop that it then follows.

    A leg shorter than `reach` between two stops that are not its neighbours cannot pass near it.
    `trial` has the route's sums with the customer.
    """
    insertion = space.status[0].insertions
    route, depot, rates = space.tally[first], edits.base_of(space.plan, first), space.rates.legs
    demand, trips, flow = data.sites[site].demand, 1 / trial.cycle, route.demand
    least, best, so_far = inf, depot, 0.0
    left, right = depot, first
    while True:
        skipped = rates[leg_row(data.legs, left, right)]
        near = space.marks[left].near == insertion or space.marks[right].near == insertion
        if near or skipped.per_trip >= reach or right == depot:
            to, onward = rates[leg_row(data.legs, left, site)], rates[leg_row(data.legs, site, right)]
            # Its tonnes ride on every leg up to here, and those for later stops make the detour too.
            added = (to.per_trip + onward.per_trip - skipped.per_trip) * trips
            added += (so_far + to.per_flow) * demand + (
                to.per_flow + onward.per_flow - skipped.per_flow
            ) * flow
            if added < least:
                hours = clock.hours_with_stop(route.hours, to, onward, skipped.fastest) + trial.standing
                if hours > data.max_route_h:
                    added += (
                        space.status[0].penalty
                        * min(hours - route.hours - route.standing, hours - data.max_route_h)
                        / data.max_route_h
                    )
                if data.timed and _misses_hours(
                    data, space, trial, clock.TimedRoute(depot, first, site, left)
                ):
                    added = inf
                if added < least and uniform(space.rng) > INSERTION.blink_chance:
                    least, best = added, left
        if right == depot:
            return least, best
        so_far += skipped.per_flow
        flow -= data.sites[right].demand
        left, right = right, edits.after(space.plan, right)


@inlined
def _misses_hours(data: MaterialData, space: Workspace, route: stock.Row, tour: clock.TimedRoute) -> bool:
    return clock.least_waiting(data, space.plan, route, tour) == inf


@inlined
def _put(
    data: MaterialData, prices: Prices, space: Workspace, site: int, depot: int, first: int, left: int
) -> None:
    """Link the customer in after `left`, and update the sums. `first` is the depot for a new route."""
    plan, customer, rates = space.plan, data.sites[site], space.rates.legs
    right = first if left == depot else edits.after(plan, left)
    to, onward = rates[leg_row(data.legs, left, site)], rates[leg_row(data.legs, site, right)]
    route, skipped_hours = space.tally[site if left == depot else first], 0.0
    if first == depot:
        stock.clear(route)
        route.drive = route.hours = route.stock_charge = 0.0
        note_recent(space, site)
    else:
        touch_route(space, first)
        if left == depot:
            space.tally[site] = space.tally[first]
        skipped = rates[leg_row(data.legs, left, right)]
        route.drive, skipped_hours = route.drive - skipped.per_trip, skipped.fastest
    edits.attach(plan, site, depot, left, right)
    space.marks[site].first = first
    at = site if left == depot else depot
    while at != depot:
        space.marks[at].first, at = site, edits.after(plan, at)
    stock.add_stop(route, route, customer)
    route.drive += to.per_trip + onward.per_trip
    route.hours = clock.hours_with_stop(route.hours, to, onward, skipped_hours)
    route.stock_charge += prices.site_penalties[site] * customer.provision
    price_overhead(data, prices, depot, route)
    load_depot(space, depot, 1.0, customer.demand, customer.variance)


@inlined
def order_queue(data: MaterialData, space: Workspace) -> None:
    """At random, by demand, or by the distance from the nearest depot."""
    queue, count, draw = space.lists, space.status[0].waiting, uniform(space.rng)
    furthest_first = INSERTION.largest_first_chance + INSERTION.furthest_first_chance
    for place in range(count):
        other = between(space.rng, place, count)
        site = wide(queue[other].waiting)
        queue[other].waiting, key, at = queue[place].waiting, 0.0, place
        if draw < INSERTION.largest_first_chance:
            key = -data.sites[site].demand
        elif draw < furthest_first + INSERTION.nearest_first_chance:
            key = space.rates.legs[leg_row(data.legs, wide(space.near.depots[site, 0]), site)].per_trip
            key = -key if draw < furthest_first else key
        while at > 0 and count <= INSERTION.most_sorted and queue[at - 1].key > key:
            queue[at].waiting, queue[at].key, at = queue[at - 1].waiting, queue[at - 1].key, at - 1
        queue[at].waiting, queue[at].key = site, key
