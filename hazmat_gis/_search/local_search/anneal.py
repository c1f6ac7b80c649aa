"""Local search on one material's plan at one price of risk: simulated annealing over many kinds of move."""

from math import inf, log

import numpy as np

from hazmat_gis._kernel import inner, kernel, wide
from hazmat_gis._model import stock
from hazmat_gis._model.material_data import MaterialData
from hazmat_gis._model.plan import blank_plan, copy_rows, is_first
from hazmat_gis._search import edits
from hazmat_gis._search.local_search.depots import customers_to_move
from hazmat_gis._search.local_search.pricing import Prices, price_depot, price_route
from hazmat_gis._search.local_search.ruin_recreate import NEIGHBOURS, Workspace, recreate, remove_strings
from hazmat_gis._search.rng import between, uniform

COOLING = 0.03
"""The last temperature, as a share of the first."""


def improve(
    data: MaterialData,
    prices: Prices,
    plan: np.ndarray,
    near: np.ndarray,
    state: np.ndarray,
    *,
    steps: int,
    temperature_share: float,
    depots: np.ndarray | None = None,
) -> None:
    """Anneal a plan in place; if `depots` are marked, on those alone.

    `temperature_share` is the first temperature, as a share of the objective for each customer.
    """
    allowed, leaving = np.ones(data.first_customer, bool), np.zeros(0, np.int64)
    opening = leaving
    if depots is not None:
        allowed, leaving = depots, customers_to_move(data, plan, depots)
        opening = np.flatnonzero(depots & (plan["prev"][: data.first_customer] < 0))
    workspace = Workspace(near, state, allowed, np.zeros(len(plan)), np.zeros(len(plan), np.int64))
    tally, saved = np.zeros((2, len(plan)), stock.TALLY), blank_plan(len(plan))
    _anneal(
        data,
        prices,
        plan.copy(),
        saved,
        plan,
        tally[0],
        tally[1],
        workspace,
        leaving,
        opening,
        steps,
        temperature_share,
    )
    edits.tidy(data, plan)


@kernel
def _anneal(
    data: MaterialData,
    prices: Prices,
    plan: np.ndarray,
    saved: np.ndarray,
    best: np.ndarray,
    tally: np.ndarray,
    saved_tally: np.ndarray,
    workspace: Workspace,
    leaving: np.ndarray,
    opening: np.ndarray,
    steps: int,
    temperature_share: float,
) -> None:
    state, customers = workspace.state, len(plan) - data.first_customer
    value = violation = least = least_violation = inf
    temperature = penalty = scale = 0.0
    cooling = COOLING ** (1 / steps)
    # Step -1 only prices the plan as given, and step 0 forces the change of depots.
    for step in range(-1, steps):
        ruined = step == 0 or (step > 0 and uniform(state) < 0.5)
        if step == 0:
            for site in leaving:
                edits.detach(plan, site)
            for depot in opening:
                edits.put_alone(plan, workspace.near[depot, 0], depot)
        elif ruined:
            remove_strings(data, plan, workspace)
        elif step > 0:
            _small_move(data, plan, tally, workspace, violation == 0)
        _reprice(data, prices, plan, saved, tally)
        if ruined:
            may_open = violation == 0 and uniform(state) < 0.1
            recreate(data, prices, plan, tally, workspace, penalty, may_open)
        new_value, new_violation = _total(plan, tally, data.first_customer)
        if step < 0:
            scale = abs(new_value) + 1e-12
            temperature, penalty = temperature_share * scale / customers, scale
        slack = -temperature * log(1 - uniform(state))
        if step <= 0 or new_value + penalty * new_violation < value + penalty * violation + slack:
            value, violation = new_value, new_violation
            _copy(plan, tally, saved, saved_tally, data.first_customer)
        else:
            _copy(saved, saved_tally, plan, tally, data.first_customer)
        # The early steps are left out, or a good parent would mostly come back unchanged.
        if 3 * step >= steps - 1 and (
            violation < least_violation or (violation == least_violation and value < least)
        ):
            least, least_violation = value, violation
            copy_rows(plan, best)
        temperature *= cooling
        # Tight limits are best crossed now and then, so the penalty hovers where they just hold.
        penalty = min(penalty * 1.01, 1e6 * scale) if violation > 0 else max(penalty * 0.99, 0.05 * scale)


@inner
def _small_move(
    data: MaterialData, plan: np.ndarray, tally: np.ndarray, workspace: Workspace, may_open: bool
) -> None:
    state = workspace.state
    site = between(state, data.first_customer, len(plan))
    other = workspace.near[site, int(uniform(state) * min(NEIGHBOURS, workspace.near.shape[1]))]
    first, choice = edits.first_of(plan, site), uniform(state)
    if choice < 0.25 or site == other:
        depot = between(state, wide(1), data.first_customer)
        if choice < 0.12 or not (tally[depot].stops or (may_open and workspace.allowed[depot])):
            depot = edits.base_of(plan, other)
        edits.move_route(plan, first, depot, int(uniform(state) * edits.stops_from(plan, first)))
    elif choice < 0.35:
        edits.reverse(plan, first, edits.ahead(plan, first, len(plan)))
    elif choice < 0.55:
        edits.swap(plan, site, other)
    elif first != edits.first_of(plan, other):
        if choice < 0.75:
            start = edits.first_of(plan, other)
            edits.reverse(plan, start, edits.ahead(plan, start, len(plan)))
        edits.exchange_tails(plan, site, other)
    elif edits.stops_from(plan, site) > edits.stops_from(plan, other):
        edits.reverse(plan, edits.after(plan, site), other)
    else:
        edits.reverse(plan, other, edits.before(plan, site))


@inner
def _reprice(
    data: MaterialData, prices: Prices, plan: np.ndarray, saved: np.ndarray, tally: np.ndarray
) -> None:
    """Price the routes that differ from the saved plan's, and all depots."""
    for depot in range(1, data.first_customer):
        stock.clear(tally[depot])
    for first in range(data.first_customer, len(plan)):
        if not is_first(plan, first):
            continue
        depot = edits.base_of(plan, first)
        if edits.route_differs(plan, saved, first):
            price_route(data, prices, plan, tally, first)
        tally[depot].stops += tally[first].stops
        tally[depot].demand += tally[first].demand
        tally[depot].variance += tally[first].variance
    for depot in range(1, data.first_customer):
        price_depot(data, prices, depot, tally[depot], plan[depot])


@inner
def _copy(
    plan: np.ndarray, tally: np.ndarray, to_plan: np.ndarray, to_tally: np.ndarray, first_customer: int
) -> None:
    for site in range(1, len(plan)):
        to_plan[site] = plan[site]
        if site < first_customer or is_first(plan, site):
            to_tally[site] = tally[site]


@inner
def _total(plan: np.ndarray, tally: np.ndarray, first_customer: int) -> tuple[float, float]:
    value = violation = 0.0
    for site in range(1, len(plan)):
        if site < first_customer or is_first(plan, site):
            value += tally[site].value
            violation += tally[site].violation
    return value, violation
