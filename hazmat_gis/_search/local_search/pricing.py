"""Local search's single objective: cost plus priced risk, with each leg on its best path."""

from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from hazmat_gis._kernel import inlined, inner, wide
from hazmat_gis._model import clock, stock
from hazmat_gis._model.legs import leg_between
from hazmat_gis._model.material_data import MaterialData, floats
from hazmat_gis._model.score import leg_rates, sum_route
from hazmat_gis._model.stock import Row
from hazmat_gis._search.edits import after, base_of

CHARGE = np.dtype(floats("root_flow", "load"))
"""What an option is charged for superposition, by the root of its flow, and for the peak, by its load."""

FIRST_TIME_PRICE, TIME_PRICE_GROWTH, TIME_PRICES = 0.03, 3.0, 24
"""A route that is too long has its hours priced, from this share of its value up, until it fits."""


class Prices(NamedTuple):
    risk: float
    penalties: np.ndarray
    """Empty, or a `CHARGE` for each option."""
    site_penalties: np.ndarray
    """The charge on each site's worst stock. Like that on loads, it stands in for the peak limit."""


@inlined
def option_value(data: MaterialData, prices: Prices, index: int, cycle: float, flow: float) -> float:
    """The objective of one leg. All of local search takes it from here."""
    cost, risk = leg_rates(data.options[index], cycle, flow)
    value = cost + prices.risk * risk
    if len(prices.penalties):
        charge = prices.penalties[index]
        value += charge.root_flow * sqrt(max(flow, 0.0)) + charge.load * flow * cycle
    return value


@inlined
def best_option(
    data: MaterialData, prices: Prices, leg: Row, cycle: float, flow: float, time_price: float
) -> tuple[float, int]:
    """The value and the index of a leg's best option. One that is barred comes last."""
    least, least_barred, best_value, best = inf, inf, inf, wide(leg.first)
    for index in range(wide(leg.first), wide(leg.first + leg.count)):
        value, barred = option_value(data, prices, index, cycle, flow), barred_share(data, index)
        timed = value + time_price * data.options[index].hours
        if barred < least_barred or (barred == least_barred and timed < least):
            least, least_barred, best_value, best = timed, barred, value, index
    return best_value, best


@inlined
def barred_share(data: MaterialData, index: int) -> float:
    """A timetable can pass a barred option in its open hours."""
    return 0.0 if len(data.cycles) else data.options[index].barred


@inlined
def price_overhead(data: MaterialData, prices: Prices, depot: int, route: Row) -> None:
    """From a route's sums and `drive`, set its cycle, its overload and its value apart from driving."""
    longest = stock.longest_route_cycle(data, route)
    each_trip = data.trip_cost + route.order_cost + route.window_penalty / 2
    least = route.overload = inf
    for choice in range(max(1, len(data.cycles))):
        if len(data.cycles):
            cycle = data.cycles[choice].hours
        else:
            cycle = stock.free_cycle(data, route.order_cost, route.holding, longest)
        cost, risk, depot_cost = stock.route_stock(data, data.sites[depot], route, cycle)
        own = each_trip / cycle + cost + depot_cost + prices.risk * risk + route.stock_charge * cycle
        overload, whole = stock.over(cycle, longest), own + route.drive / cycle
        if overload < route.overload or (overload == route.overload and whole < least):
            least, route.overhead, route.cycle, route.overload = whole, own, cycle, overload


@inner
def price_route(data: MaterialData, prices: Prices, plan: np.ndarray, tally: np.ndarray, first: int) -> None:
    """Price a route from nothing but its stops. Its driving has no say in the choice of its cycle."""
    sum_route(data, plan, tally, first)
    route = tally[first]
    route.drive = route.stock_charge = 0.0
    route.hours = clock.fastest_hours(data, plan, first)
    price_overhead(data, prices, base_of(plan, first), route)
    choose_paths(data, prices, plan, route, first)


@inlined
def choose_paths(data: MaterialData, prices: Prices, plan: np.ndarray, route: Row, first: int) -> None:
    """Choose the paths of a route whose overhead is priced, and note its value and violation."""
    depot, time_price = base_of(plan, first), 0.0
    for _ in range(TIME_PRICES):
        left, right, flow = depot, first, route.demand
        route.value, route.violation = route.overhead, route.overload
        while True:
            leg = leg_between(data, left, right)
            value, index = best_option(data, prices, leg, route.cycle, flow, time_price)
            route.value += value
            route.violation += barred_share(data, index)
            if right == depot:
                plan[left].home = index - leg.first
                break
            plan[right].path = index - leg.first
            flow -= data.sites[right].demand
            left, right = right, after(plan, right)
        if data.max_route_h == inf:
            return
        hours = clock.expected_hours(data, plan, first)
        if stock.over(hours, max(data.max_route_h, route.hours)) == 0:
            break
        time_price = max(TIME_PRICE_GROWTH * time_price, FIRST_TIME_PRICE * abs(route.value) / hours)
    route.violation += stock.over(route.hours, data.max_route_h)


@inner
def price_depot(data: MaterialData, prices: Prices, depot: int, total: Row, refill: Row) -> None:
    """Note in `total` the value and violation of a depot with those sums, and in `refill` its paths."""
    total.value = total.violation = 0.0
    if total.stops == 0:
        return
    site, out, back = data.sites[depot], leg_between(data, wide(0), depot), leg_between(data, depot, wide(0))
    longest = stock.longest_refill_cycle(data, site, total)
    total.value = total.violation = inf
    for choice in range(max(1, len(data.cycles))):
        if len(data.cycles):
            cycle = data.cycles[choice].hours
        else:
            cycle = stock.free_cycle(data, site.order_cost, site.holding * total.demand, longest)
        cost, risk = stock.depot_stock(data, site, total, cycle)
        loaded, path = best_option(data, prices, out, cycle, total.demand, 0.0)
        empty, home = best_option(data, prices, back, cycle, 0.0, 0.0)
        value = site.opening + cost + prices.risk * risk + (data.refill_cost + site.order_cost) / cycle
        value += loaded + empty + prices.site_penalties[depot] * total.demand * cycle
        violation = stock.over(cycle, longest) + stock.over(total.demand, site.throughput)
        violation += barred_share(data, path) + barred_share(data, home)
        if violation < total.violation or (violation == total.violation and value < total.value):
            total.value, total.violation, total.cycle = value, violation, cycle
            refill.path, refill.home = path - out.first, home - back.first
