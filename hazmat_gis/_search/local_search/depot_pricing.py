"""A depot's part of local search's objective: its opening, its stock and its refill."""

from math import inf

from hazmat_gis._kernel import inner, wide
from hazmat_gis._model import clock, stock
from hazmat_gis._model.legs import leg_between
from hazmat_gis._model.material_data import MaterialData
from hazmat_gis._model.stock import Row
from hazmat_gis._search.local_search.pricing import Prices, barred_share, best_option, is_unfit, option_value

STRETCHES = tuple(round(stock.DOUBLING * doublings) for doublings in (0, -1, 0.5, 1, 1.5, 2, 3, 4))
"""Those that a refill tries."""


@inner
def price_depot(data: MaterialData, prices: Prices, depot: int, total: Row, refill: Row) -> None:
    """Note in `total` the value and violation of a depot with those sums, and in `refill` its paths."""
    total.value = total.violation = 0.0
    if total.stops == 0:
        return
    site = data.sites[depot]
    if site.terminal:
        total.value, total.violation = site.opening, stock.over(total.demand, site.throughput)
        total.cycle, refill.path, refill.home = stock.UNBOUNDED_CYCLE_H, 0, 0
        return
    out, back = leg_between(data, wide(0), depot), leg_between(data, depot, wide(0))
    longest = stock.longest_refill_cycle(data, site, total)
    total.value = total.violation = inf
    for choice in range(len(STRETCHES) if data.stretches else max(1, len(data.cycles))):
        if len(data.cycles):
            cycle = data.cycles[choice].hours
        else:
            cycle = stock.refill_cycle(data, site, total, STRETCHES[choice], longest)
            if choice and cycle == total.cycle:
                continue
        cost, risk = stock.depot_stock(data, site, total, cycle)
        if data.plants > 1:
            driving, path, home = _from_best_plant(data, prices, depot, cycle, total.demand)
        else:
            loaded, path = best_option(data, prices, out, cycle, total.demand, 0.0)
            empty, home = best_option(data, prices, back, cycle, 0.0, 0.0)
            driving = loaded + empty
        standing = clock.refill_handling(data, depot, total.demand * cycle)
        each_trip = data.refill_cost + site.order_cost
        each_trip += (data.refill.hourly_cost + data.refill.fleet_cost) * standing
        value = site.opening + cost + prices.risk * risk + each_trip / cycle
        value += driving + prices.site_penalties[depot] * total.demand * cycle
        violation = stock.over(cycle, longest) + stock.over(total.demand, site.throughput)
        violation += barred_share(data, path) + barred_share(data, home) + is_unfit(wide(site.unfit), choice)
        if violation < total.violation or (violation == total.violation and value < total.value):
            total.value, total.violation, total.cycle = value, violation, cycle
            refill.path, refill.home = path - out.first, home - back.first
            if data.stretches:
                refill.cycle = STRETCHES[choice]


@inner
def _from_best_plant(
    data: MaterialData, prices: Prices, depot: int, cycle: float, flow: float
) -> tuple[float, int, int]:
    """The value of a refill's driving, and its options out and back, which share their plant."""
    out, back = leg_between(data, wide(0), depot), leg_between(data, depot, wide(0))
    least, least_barred, best_path, best_home = inf, inf, wide(out.first), wide(back.first)
    for path in range(wide(out.first), wide(out.first + out.count)):
        loaded = option_value(data, prices, path, cycle, flow)
        for home in range(wide(back.first), wide(back.first + back.count)):
            if data.options[home].plant == data.options[path].plant:
                value = loaded + option_value(data, prices, home, cycle, 0.0)
                barred = barred_share(data, path) + barred_share(data, home)
                if barred < least_barred or (barred == least_barred and value < least):
                    least, least_barred, best_path, best_home = value, barred, path, home
    return least, best_path, best_home
