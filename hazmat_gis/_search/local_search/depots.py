"""Which depots to open: annealing over sets of depots, each valued by an estimate that needs no routes.

The estimate sends each customer's demand straight from a depot, in typically loaded trucks. Capacity
is shared out by a surcharge at each depot, found by ascent on the dual of the transportation problem.
"""

from math import inf, log
from typing import NamedTuple

import numpy as np

from hazmat_gis._kernel import inner, kernel, wide
from hazmat_gis._model import clock, stock
from hazmat_gis._model.legs import first_option, leg_row
from hazmat_gis._model.material_data import MaterialData, floats
from hazmat_gis._search.local_search.rates import Rates
from hazmat_gis._search.rng import between, new_state, uniform


class Estimate(NamedTuple):
    most_customers: int = 600
    """More are sampled, since a sample of this size ranks sets well enough for a race."""
    ascents: int = 40
    first_pace: float = 0.1
    """A surcharge first moves by this share of the mean value of serving a tonne."""
    faster: float = 1.3
    slower: float = 0.5
    """Its pace grows while it keeps its direction, and shrinks when it turns."""
    first_temperature: float = 0.03
    last_temperature: float = 0.002
    """As shares of the estimate."""


ESTIMATE = Estimate()
CHANGES = (0, 0, 0, 1, 1, 1, 1, 2, 2, 3)
"""Equally likely counts of depots to close, and to open. Tight capacity is only kept by several at once."""
_TRIAL = np.dtype([*floats("surcharge", "pace", "flow", "excess"), ("member", "i4"), ("kept", "i4")])
_CLIENT = np.dtype([*floats("demand", "least"), ("site", "i4"), ("depot", "i4")])


class Screening(NamedTuple):
    tries: int
    most: int
    """How many sets to return."""
    others_only: bool = False
    """Whether to leave out the plan's own set, and try only those one move from it."""


class DepotSet(NamedTuple):
    """Both have an entry for the plant, and then one for each depot."""

    members: np.ndarray
    surcharges: np.ndarray
    estimate: float


class _Table(NamedTuple):
    serving: np.ndarray
    """[depot, client]: the value of serving a tonne."""
    clients: np.ndarray
    trial: np.ndarray
    members: np.ndarray
    """This and the next two have a row for each of the best sets so far."""
    surcharges: np.ndarray
    estimates: np.ndarray


def screen(
    data: MaterialData, rates: Rates, plan: np.ndarray, screening: Screening, rng: np.random.Generator
) -> list[DepotSet]:
    """The best sets with room for the demand, the best first. The search starts from the plan's set."""
    first, demand = data.first_customer, data.sites["demand"]
    sites = first + rng.permutation(len(plan) - first)[: ESTIMATE.most_customers]
    clients, trial = np.zeros(len(sites), _CLIENT), np.zeros(first, _TRIAL)
    clients["site"], clients["demand"] = sites, demand[sites] * (demand[first:].sum() / demand[sites].sum())
    trial["kept"][1:] = plan["prev"][1:first] == 0
    if not screening.others_only:
        _make_room(trial["kept"], rates.depots["most_flow"], demand[first:].sum())
    shape = screening.most, first
    best = np.zeros(shape, bool), np.zeros(shape), np.full(screening.most, inf)
    table = _Table(np.zeros((first, len(sites))), clients, trial, *best)
    _screen(data, rates, table, screening.tries, screening.others_only, new_state(rng))
    rows = np.argsort(table.estimates, kind="stable")[: np.isfinite(table.estimates).sum()]
    return [DepotSet(table.members[row], table.surcharges[row], table.estimates[row]) for row in rows]


def _make_room(members: np.ndarray, throughput: np.ndarray, demand: float) -> None:
    """Add the largest depots to a set that is too small, since no single move may reach one with room."""
    for depot in 1 + np.argsort(-throughput[1 : len(members)], kind="stable"):
        if throughput[: len(members)][members > 0].sum() * stock.SLACK < demand:
            members[depot] = True


def customers_to_move(data: MaterialData, plan: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Those whose depot closes, and those nearer to one that opens."""
    first = data.first_customer
    cost = data.options["cost"][first_option(data, np.arange(first)[:, None], np.arange(first, len(plan)))]
    base, opening = plan["base"][first:], wanted & (plan["prev"][:first] < 0)
    nearer = cost[opening].min(axis=0, initial=np.inf) < cost[base, np.arange(len(base))]
    return first + np.flatnonzero(~wanted[base] | nearer)


@kernel
def _screen(
    data: MaterialData, rates: Rates, table: _Table, tries: int, others_only: bool, rng: np.ndarray
) -> None:
    trial, current = table.trial, inf
    least_serving, demand = _fill_serving(data, rates, table)
    for attempt in range(tries):
        for depot in range(1, len(trial)):
            trial[depot].member = trial[depot].kept
        if attempt or others_only:
            _change(trial, rng)
        fixed, room, changed = 0.0, 0.0, False
        for depot in range(1, len(trial)):
            changed = changed or trial[depot].member != trial[depot].kept
            if trial[depot].member:
                fixed, room = fixed + rates.depots[depot].fixed, room + rates.depots[depot].most_flow
        cooled = (ESTIMATE.last_temperature / ESTIMATE.first_temperature) ** (attempt / tries)
        accepted = current - abs(current) * ESTIMATE.first_temperature * cooled * log(1 - uniform(rng))
        worst = wide(0)
        for row in range(len(table.estimates)):
            worst = row if table.estimates[row] > table.estimates[worst] else worst
        useful = max(accepted, table.estimates[worst]) - fixed if current < inf else inf
        if (
            room * stock.SLACK < demand
            or least_serving > useful
            or (not changed and (attempt or others_only))
        ):
            continue
        value = fixed + _serve(table, rates.depots, useful, ESTIMATE.first_pace * least_serving / demand)
        if value < table.estimates[worst]:
            _enter(table, worst, value)
        if not others_only and (current == inf or value < accepted):
            current = value
            for depot in range(1, len(trial)):
                trial[depot].kept = trial[depot].member


@inner
def _fill_serving(data: MaterialData, rates: Rates, table: _Table) -> tuple[float, float]:
    """Return the least value of serving everyone, and their demand."""
    load, least_serving, demand = rates.typical.cycle * rates.typical.flow, 0.0, 0.0
    for place in range(len(table.clients)):
        client, least = table.clients[place], inf
        for depot in range(1, data.first_customer):
            out = rates.legs[leg_row(data.legs, depot, wide(client.site))]
            back = rates.legs[leg_row(data.legs, wide(client.site), depot)]
            value = (out.per_trip + back.per_trip) / load + out.per_flow + rates.depots[depot].per_flow
            standing = data.sites[depot].load_h + data.sites[client.site].stop_h
            if stock.over(clock.hours_with_stop(standing, out, back, 0.0), data.max_route_h):
                value += rates.typical.plan_value / client.demand
            table.serving[depot, place], least = value, min(least, value)
        least_serving, demand = least_serving + least * client.demand, demand + client.demand
    return least_serving, demand


@inner
def _change(trial: np.ndarray, rng: np.ndarray) -> None:
    """Close a few depots and open a few."""
    for state in range(2):
        for _ in range(CHANGES[between(rng, wide(0), len(CHANGES))]):
            for _ in range(len(trial)):
                depot = between(rng, wide(1), len(trial))
                if trial[depot].member == trial[depot].kept == state:
                    trial[depot].member = 1 - state
                    break


@inner
def _serve(table: _Table, depots: np.ndarray, useful: float, pace: float) -> float:
    """A lower bound on the value of serving everyone from the trial set, raised until it passes `useful`."""
    trial, clients, bound = table.trial, table.clients, -inf
    for depot in range(1, len(trial)):
        trial[depot].surcharge, trial[depot].pace, trial[depot].excess = 0.0, abs(pace), 0.0
    for _ in range(ESTIMATE.ascents):
        for place in range(len(clients)):
            clients[place].least = inf
        for depot in range(1, len(trial)):
            trial[depot].flow, surcharge = 0.0, trial[depot].surcharge
            for place in range(len(clients) if trial[depot].member else 0):
                client, value = clients[place], table.serving[depot, place] + surcharge
                client.depot = depot if value < client.least else client.depot
                client.least = min(value, client.least)
        total, settled = 0.0, True
        for place in range(len(clients)):
            total += clients[place].least * clients[place].demand
            trial[clients[place].depot].flow += clients[place].demand
        for depot in range(1, len(trial)):
            own, excess = trial[depot], trial[depot].flow - depots[depot].most_flow
            if own.surcharge > 0 or excess > 0:
                total, settled = total - own.surcharge * depots[depot].most_flow, False
                own.pace *= ESTIMATE.slower if excess * own.excess < 0 else ESTIMATE.faster
                own.surcharge = max(own.surcharge + (own.pace if excess > 0 else -own.pace), 0.0)
                own.excess = excess
        bound = max(bound, total)
        if settled or bound > useful:
            break
    return bound


@inner
def _enter(table: _Table, row: int, value: float) -> None:
    """Put the trial set in a row of the best, unless it is among them or has an idle depot."""
    trial = table.trial
    for depot in range(1, len(trial)):
        if trial[depot].member and trial[depot].flow == 0 and trial[depot].surcharge == 0:
            return
    for other in range(len(table.estimates)):
        same = True
        for depot in range(1, len(trial)):
            same = same and table.members[other, depot] == trial[depot].member
        if same:
            return
    table.estimates[row] = value
    for depot in range(1, len(trial)):
        table.members[row, depot], table.surcharges[row, depot] = trial[depot].member, trial[depot].surcharge
