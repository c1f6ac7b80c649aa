"""Opening, closing and swapping depots."""

import numpy as np

from hazmat_gis._model.legs import first_option
from hazmat_gis._model.material_data import MaterialData

CHANGES = ((1, 0), (0, 1), (1, 1), (1, 1), (1, 1), (2, 1), (1, 2), (2, 2))
"""How many depots to close and to open, each entry being equally likely."""
MOST_RIVALS = 24


def other_depots(
    data: MaterialData, plan: np.ndarray, price: float, rng: np.random.Generator
) -> np.ndarray | None:
    """Marks, from the plant's row on, another set of depots with room for the demand; None if none turns up.

    It is the most promising of a few random changes.
    """
    sites, first = data.sites, data.first_customer
    is_open = plan["prev"][:first] == 0
    opened, closed = np.flatnonzero(is_open), np.flatnonzero(~is_open)[1:]
    sets = np.tile(is_open, (round(MOST_RIVALS ** rng.random()), 1))
    for wanted in sets:
        closing, opening = CHANGES[rng.integers(len(CHANGES))]
        wanted[rng.permutation(opened)[:closing]] = False
        wanted[rng.permutation(closed)[:opening]] = True
    room = np.where(sets, sites["throughput"][:first], 0).sum(axis=1)
    sets = sets[(room >= sites["demand"].sum() * (1 - 1e-9)) & (sets != is_open).any(axis=1)]
    if not len(sets):
        return None
    # As if each tonne went straight from the plant to a depot, and on to its customer in a full truck.
    out, supply = (
        data.options[first_option(data, np.arange(first)[:, None], np.arange(first, len(plan)))],
        data.options[first_option(data, 0, np.arange(first))],
    )
    per_tonne = 2 * out["cost"] / data.truck_t + price * out["risk"]
    per_tonne += (2 * supply["cost"] / data.bulk_t + price * supply["risk"])[:, None]
    serving = np.where(sets[:, :, None], per_tonne, np.inf).min(axis=1) @ sites["demand"][first:]
    return sets[np.argmin(serving + sets @ sites["opening"][:first])]


def customers_to_move(data: MaterialData, plan: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Those whose depot closes, and those nearer to one that opens."""
    first = data.first_customer
    cost = data.options["cost"][first_option(data, np.arange(first)[:, None], np.arange(first, len(plan)))]
    base, opening = plan["base"][first:], wanted & (plan["prev"][:first] < 0)
    nearer = cost[opening].min(axis=0, initial=np.inf) < cost[base, np.arange(len(base))]
    return first + np.flatnonzero(~wanted[base] | nearer)
