"""Tanks under random demand. Customers order what they will need, up to their provision."""

from typing import Any, NamedTuple

import numpy as np

_ROUNDING = 1 + 1e-12
_TRACE_T = 1e-3
"""A tank that is short or over by less than a kilogram is so only by rounding."""


class Fillings(NamedTuple):
    """For each cycle: the tonnes brought, and the rest as in a Tank."""

    brought: np.ndarray
    full: np.ndarray
    left: np.ndarray
    sufficed: np.ndarray


def customer_fillings(held: Any, surprise: np.ndarray) -> Fillings:
    """`held` is its row of `stock`."""
    demand = held.order_t + surprise
    brought = _met(demand, held.worst_stock_t)
    return Fillings(brought, brought, np.zeros(len(demand)), demand <= held.worst_stock_t * _ROUNDING)


def depot_fillings(held: Any, surprise: np.ndarray, truck_t: float) -> Fillings:
    """A depot is drawn down evenly, and topped up to its order size plus safety stock.

    It gives out no more in a cycle than one refill can replace. Else a depot whose mean order fills the
    truck would never make good a shortfall, and would run down.
    """
    demand, full = held.order_t + surprise, np.full(len(surprise), held.worst_stock_t)
    drawn = _met(demand, min(held.worst_stock_t, truck_t))
    return Fillings(np.roll(drawn, 1), full, full - drawn, demand <= full * _ROUNDING)


def rostered_fillings(
    site: Any, hours: np.ndarray, tonnes: np.ndarray, period_h: float, provision: float, noise: np.ndarray
) -> tuple[Fillings, np.ndarray]:
    """For each delivery of each period in turn; and whether the tank overflows with it.

    `hours` and `tonnes` are one period's deliveries, in order, and `noise` has a row for each period.
    A cycle runs from one moment at which the roster leaves the tank empty to the next, and has one draw
    of demand. Levels follow from the site's own demand, so a roster that brings too little runs dry.
    """
    periods, rate = len(noise), site.demand_t_per_day / 24
    before = tonnes.cumsum() - tonnes - rate * hours
    before -= before.min()
    cycle = np.tile(before < _TRACE_T, periods).cumsum()
    wanted = 1 + site.demand_cv * np.append(0, noise.ravel()[: cycle[-1]])
    supplied = _met(wanted, provision)
    brought = supplied[cycle] * np.tile(tonnes, periods)
    gaps = np.tile(np.diff(hours, append=hours[0] + period_h), periods)
    drawn = np.maximum(wanted, supplied)[cycle] * rate * gaps
    capacity, level, poured = np.nan_to_num(site.capacity_t, nan=np.inf), float(before[0]), []
    for more, less in zip(brought.tolist(), drawn.tolist(), strict=True):
        poured.append(level + more)
        level = max(min(level + more, capacity) - less, 0.0)
    full = np.minimum(poured, capacity)
    dry = full - drawn < -_TRACE_T
    left = np.where(dry, full - drawn, np.maximum(full - drawn, 0))
    return Fillings(brought, full, left, np.bincount(cycle, dry)[cycle] == 0), poured > full + _TRACE_T


def _met(demand: np.ndarray, most: float) -> np.ndarray:
    """What is supplied in each cycle. What passes the most is owed, and comes in later cycles."""
    owed, supplied = 0.0, []
    for wanted in demand.tolist():
        supplied.append(min(max(owed + wanted, 0.0), most))
        owed += wanted - supplied[-1]
    return np.array(supplied)
