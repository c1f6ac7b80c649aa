"""Each customer's nearest customers and depots, to which local search keeps its moves."""

from typing import NamedTuple

import numpy as np

from hazmat_gis._kernel import kernel
from hazmat_gis._model.legs import first_option
from hazmat_gis._model.material_data import MaterialData

MOST_NEIGHBOURS = 64
"""Enough to reach several routes, even where routes are long."""


class Neighbours(NamedTuple):
    """Both have a row for each site, from the nearest on."""

    customers: np.ndarray
    """The customer itself comes first, and also fills the row where few legs are known."""
    depots: np.ndarray


def neighbours_of(data: MaterialData) -> Neighbours:
    count, first = len(data.sites), data.first_customer
    customers = np.arange(count, dtype=np.int32)[:, None].repeat(min(MOST_NEIGHBOURS, count - first), axis=1)
    _sort_in(data, customers, np.full(customers.shape, np.inf))
    cost = data.options["cost"][first_option(data, np.arange(1, first), np.arange(count)[:, None])]
    return Neighbours(customers, 1 + np.argsort(cost, axis=1, kind="stable").astype(np.int32))


@kernel
def _sort_in(data: MaterialData, near: np.ndarray, costs: np.ndarray) -> None:
    for row in range(data.legs.known):
        leg = data.legs.table[row]
        origin, target = leg.pair // len(near), leg.pair % len(near)
        if origin == target or min(origin, target) < data.first_customer:
            continue
        cost, place = data.options[leg.first].cost, near.shape[1]
        while place > 1 and cost < costs[origin, place - 1]:
            if place < near.shape[1]:
                near[origin, place], costs[origin, place] = near[origin, place - 1], costs[origin, place - 1]
            place -= 1
        if place < near.shape[1]:
            near[origin, place], costs[origin, place] = target, cost
