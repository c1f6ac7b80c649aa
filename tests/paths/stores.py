"""Ways to look at a town's paths."""

import numpy as np

from hazmat_gis._paths.closed_hours import closed_shares
from hazmat_gis._paths.path_store import PathStore

PLANT, DEPOT, CUSTOMER = 0, 1, 2


def store_of(town):
    store = PathStore(town.city(), "fuel")
    store.measure(np.arange(len(store.people)))
    return store


def choices(store, origin=DEPOT, target=CUSTOMER):
    """(km, detour's km, closed share) of each choice, shortest first."""
    table, shares = store.paths.table, closed_shares(store.paths.blocked, store.paths.blocked_start)
    own = [
        (a, b) for a, b in store.paths.choices if (table["origin"][a], table["target"][a]) == (origin, target)
    ]
    return np.array(sorted((table["km"][a], table["km"][b], shares[a]) for a, b in own))


def shortest_km(store, origin=DEPOT, target=CUSTOMER):
    return choices(store, origin, target)[0, 0]


def two_ways(town, **tags):
    """6 km straight on, or 10 km round."""
    town.road((0, 0), (2000, 0))
    town.road((2000, 0), (4000, 0), tags=tags)
    town.road((4000, 0), (6000, 0))
    town.road((0, 0), (0, 2000), (6000, 2000), (6000, 0))
    town.supply((0, 0), (0, 0), [(6000, 0)])
