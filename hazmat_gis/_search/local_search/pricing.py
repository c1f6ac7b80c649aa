"""Local search's single objective: cost plus priced risk, with each leg on its best path."""

from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from hazmat_gis._kernel import inner, wide
from hazmat_gis._model import stock
from hazmat_gis._model.legs import leg_between
from hazmat_gis._model.material_data import MaterialData
from hazmat_gis._model.score import leg_rates, sum_route
from hazmat_gis._model.stock import Row
from hazmat_gis._search.edits import after, base_of


class Prices(NamedTuple):
    risk: float
    penalties: np.ndarray
    """Empty, or a row for each option: the charges on sqrt(flow), for superposition, and on the load."""
    site_penalties: np.ndarray
    """The charge on each site's worst stock. Like that on loads, it stands in for the peak limit."""


@inner
def option_value(data: MaterialData, prices: Prices, index: int, cycle: float, flow: float) -> float:
    cost, risk = leg_rates(data.options[index], cycle, flow)
    value = cost + prices.risk * risk
    if len(prices.penalties):
        value += prices.penalties[index, 0] * sqrt(max(flow, 0.0)) + prices.penalties[index, 1] * flow * cycle
    return value


@inner
def best_option(
    data: MaterialData, prices: Prices, leg: Row, cycle: float, flow: float, time_price: float
) -> tuple[float, int]:
    """The value and the index of a leg's best option."""
    least, best = inf, wide(leg.first)
    for index in range(wide(leg.first), wide(leg.first + leg.count)):
        value = option_value(data, prices, index, cycle, flow) + time_price * data.options[index].hours
        if value < least:
            least, best = value, index
    return least - time_price * data.options[best].hours, best


@inner
def route_overhead(data: MaterialData, prices: Prices, depot: int, total: Row, drive: float) -> float:
    """Set a route's cycle and overload, and return its value apart from driving."""
    longest = stock.longest_route_cycle(data, total)
    each_trip = data.trip_cost + total.order_cost + total.window_penalty / 2
    least = value = total.overload = inf
    for choice in range(max(1, len(data.cycles))):
        if len(data.cycles):
            cycle = data.cycles[choice].hours
        else:
            cycle = stock.free_cycle(data, total.order_cost, total.holding, longest)
        cost, risk, depot_cost = stock.route_stock(data, data.sites[depot], total, cycle)
        own = each_trip / cycle + cost + depot_cost + prices.risk * risk
        overload = stock.over(cycle, longest)
        if overload < total.overload or (overload == total.overload and own + drive / cycle < least):
            least, value, total.cycle, total.overload = own + drive / cycle, own, cycle, overload
    return value


@inner
def price_route(data: MaterialData, prices: Prices, plan: np.ndarray, tally: np.ndarray, first: int) -> None:
    """Choose a route's paths, and note its value and violation at its first stop."""
    route, depot = tally[first], base_of(plan, first)
    sum_route(data, plan, tally, first)
    route.drive = route.hours = 0.0
    left, right = depot, first
    while True:
        route.drive += data.options[leg_between(data, left, right).first].cost
        route.hours += leg_between(data, left, right).fastest
        if right == depot:
            break
        left, right = right, after(plan, right)
    overhead = route_overhead(data, prices, depot, route, route.drive)
    route.violation = route.overload + stock.over(route.hours, data.max_route_h)
    time_price = 0.0
    for _ in range(24):
        value, hours = _choose_paths(data, prices, plan, route, first, time_price)
        if stock.over(hours, max(data.max_route_h, route.hours)) == 0:
            break
        time_price = max(3 * time_price, 0.03 * abs(overhead + value) / hours)
    route.value = overhead + value


@inner
def _choose_paths(
    data: MaterialData, prices: Prices, plan: np.ndarray, route: Row, first: int, time_price: float
) -> tuple[float, float]:
    depot, flow = base_of(plan, first), route.demand
    left, right = depot, first
    total = hours = 0.0
    while True:
        leg = leg_between(data, left, right)
        value, index = best_option(data, prices, leg, route.cycle, flow, time_price)
        total += value
        hours += data.options[index].hours
        if right == depot:
            plan[left].home = index - leg.first
            return total, hours
        plan[right].path = index - leg.first
        total += prices.site_penalties[right] * data.sites[right].provision * route.cycle
        flow -= data.sites[right].demand
        left, right = right, after(plan, right)


@inner
def price_depot(data: MaterialData, prices: Prices, depot: int, total: Row, refill: Row) -> None:
    """Note in `total` the value and violation of a depot with those sums, and in `refill` its paths."""
    total.value = total.violation = 0.0
    if total.stops == 0:
        return
    site, out, back = data.sites[depot], leg_between(data, 0, depot), leg_between(data, depot, 0)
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
        if violation < total.violation or (violation == total.violation and value < total.value):
            total.value, total.violation = value, violation
            refill.path, refill.home = path - out.first, home - back.first
