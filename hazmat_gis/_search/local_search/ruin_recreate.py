"""Ruin and recreate, after the string removals of Christiaens and Vanden Berghe (2020)."""

from math import inf
from typing import NamedTuple

import numpy as np

from hazmat_gis._kernel import inner, wide
from hazmat_gis._model import stock
from hazmat_gis._model.legs import leg_between
from hazmat_gis._model.material_data import MaterialData
from hazmat_gis._model.plan import is_first, option_home, option_to
from hazmat_gis._search import edits
from hazmat_gis._search.local_search.pricing import (
    Prices,
    best_option,
    option_value,
    price_depot,
    price_route,
    route_overhead,
)
from hazmat_gis._search.rng import between, uniform

LONGEST_STRING = 10
NEIGHBOURS = 12
BLINK = 0.01
"""The chance of overlooking a position, which varies a greedy insertion."""


class Workspace(NamedTuple):
    """The working space of one local search."""

    near: np.ndarray
    """For each site, all customers from the nearest on."""
    state: np.ndarray
    allowed: np.ndarray
    """For each depot, whether it may open."""
    keys: np.ndarray
    """For each customer, its place in the queue for insertion; for each depot, what an insertion adds."""
    routes: np.ndarray
    """The first stops of the routes that an insertion tries."""


@inner
def remove_strings(data: MaterialData, plan: np.ndarray, workspace: Workspace) -> None:
    """Detach a few runs of consecutive stops around a random customer."""
    state = workspace.state
    longest = min(LONGEST_STRING, (len(plan) - data.first_customer + 3) // 3)
    strings = between(state, wide(1), wide(4))
    for site in workspace.near[between(state, data.first_customer, len(plan))]:
        if plan[site].prev < 0 or uniform(state) < 0.3:
            continue
        length = between(state, wide(1), longest + 1)
        start = site
        for _ in range(between(state, wide(0), length)):
            start = start if is_first(plan, start) else edits.before(plan, start)
        while length and start >= data.first_customer:
            edits.detach(plan, start)
            start, length = edits.after(plan, start), length - 1
        strings -= 1
        if strings == 0:
            return


@inner
def recreate(
    data: MaterialData,
    prices: Prices,
    plan: np.ndarray,
    tally: np.ndarray,
    workspace: Workspace,
    penalty: float,
    may_open: bool,
) -> None:
    """Insert every detached customer where it adds least."""
    order, keys = uniform(workspace.state), workspace.keys
    waiting = 0
    for site in range(data.first_customer, len(plan)):
        keys[site] = -1.0
        if plan[site].prev < 0:
            waiting += 1
            keys[site] = uniform(workspace.state)
            if order < 0.3:
                keys[site] += 1e3 * data.sites[site].demand / data.truck_t
            elif order < 0.5:
                keys[site] += 1e3 * data.options[leg_between(data, plan[site].base, site).first].cost
    for _ in range(waiting):
        site, top = data.first_customer, -1.0
        for other in range(data.first_customer, len(plan)):
            if keys[other] > top:
                site, top = other, keys[other]
        keys[site] = -1.0
        _price_depots_with(data, prices, plan, tally, workspace, site, penalty, may_open)
        depot, left, right = _cheapest_gap(data, prices, plan, tally, workspace, site, penalty)
        edits.attach(plan, site, depot, left, right)
        price_route(data, prices, plan, tally, edits.first_of(plan, site))
        stock.add_stop(tally[depot], tally[depot], data.sites[site])
        price_depot(data, prices, depot, tally[depot], plan[depot])


@inner
def _price_depots_with(
    data: MaterialData,
    prices: Prices,
    plan: np.ndarray,
    tally: np.ndarray,
    workspace: Workspace,
    site: int,
    penalty: float,
    may_open: bool,
) -> None:
    """What the customer would add at each depot.

    Closed ones count only if asked, or if the open ones are too small together. Otherwise a tight
    packing, which passes through overloads, would always end in one more depot.
    """
    trial, added, room = tally[0], workspace.keys, -data.sites[site].demand
    for depot in range(1, data.first_customer):
        if tally[depot].stops:
            room += data.sites[depot].throughput * stock.SLACK - tally[depot].demand
    for depot in range(1, data.first_customer):
        now, added[depot] = tally[depot], inf
        if now.stops or (workspace.allowed[depot] and (may_open or room < 0)):
            stock.add_stop(trial, now, data.sites[site])
            price_depot(data, prices, depot, trial, plan[0])
            added[depot] = trial.value - now.value + penalty * (trial.violation - now.violation)


@inner
def _list_routes(data: MaterialData, plan: np.ndarray, workspace: Workspace, site: int) -> int:
    """List the usable depots, each standing for a new route, and the routes of a customer's neighbours."""
    count = 0
    for depot in range(1, data.first_customer):
        if workspace.keys[depot] < inf:
            workspace.routes[count] = depot
            count += 1
    neighbours, depots = NEIGHBOURS if uniform(workspace.state) > 0.05 else 4 * NEIGHBOURS, count
    for other in workspace.near[site]:
        if plan[other].prev < 0:
            continue
        workspace.routes[count], place = edits.first_of(plan, other), depots
        while workspace.routes[place] != workspace.routes[count]:
            place += 1
        count += place == count
        neighbours -= 1
        if neighbours == 0:
            break
    return count


@inner
def _cheapest_gap(
    data: MaterialData,
    prices: Prices,
    plan: np.ndarray,
    tally: np.ndarray,
    workspace: Workspace,
    site: int,
    penalty: float,
) -> tuple[int, int, int]:
    """The depot and the two neighbours between which a customer adds least."""
    trial, customer = tally[0], data.sites[site]
    least, best = inf, (wide(1), wide(1), wide(1))
    for place in range(_list_routes(data, plan, workspace, site)):
        first = workspace.routes[place]
        fresh = first < data.first_customer
        depot = first if fresh else edits.base_of(plan, first)
        route = tally[first]
        if fresh:
            stock.clear(trial)
            stock.add_stop(trial, trial, customer)
            fixed = hours = flow = drive = 0.0
        else:
            stock.add_stop(trial, route, customer)
            fixed, hours = -route.value - penalty * route.violation, route.hours
            flow, drive = route.demand, route.drive
        fixed += workspace.keys[depot] + route_overhead(data, prices, depot, trial, drive)
        if trial.overload > 0 and not fresh:
            continue
        cycle = trial.cycle
        fixed += penalty * trial.overload + prices.site_penalties[site] * customer.provision * cycle
        heavier, cheapest, gap = 0.0, inf, (depot, depot, depot)
        left, right = depot, first
        while True:
            old = laden = skipped = 0.0
            if not fresh:
                index = option_home(data, plan, left) if right == depot else option_to(data, plan, right)
                old = option_value(data, prices, index, cycle, flow)
                laden = option_value(data, prices, index, cycle, flow + customer.demand)
                skipped = leg_between(data, left, right).fastest
            to, onward = leg_between(data, left, site), leg_between(data, site, right)
            value = heavier - old + best_option(data, prices, to, cycle, flow + customer.demand, 0.0)[0]
            value += best_option(data, prices, onward, cycle, flow, 0.0)[0]
            value += penalty * stock.over(hours + to.fastest + onward.fastest - skipped, data.max_route_h)
            if value < cheapest and (fresh or uniform(workspace.state) > BLINK):
                cheapest, gap = value, (depot, left, right)
            fixed += old
            if right == depot:
                break
            fixed += prices.site_penalties[right] * data.sites[right].provision * cycle
            heavier += laden - old
            flow -= data.sites[right].demand
            left, right = right, edits.after(plan, right)
        if fixed + cheapest < least:
            least, best = fixed + cheapest, gap
    return best
