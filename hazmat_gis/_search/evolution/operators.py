"""The start, crossover and mutations of section 4 of Wu et al. (2022), for one material's plan."""

from typing import NamedTuple

import numpy as np

from hazmat_gis._kernel import inner, kernel, wide
from hazmat_gis._model.legs import leg_between
from hazmat_gis._model.material_data import MaterialData
from hazmat_gis._model.plan import Trip, is_first, is_last, plan_of
from hazmat_gis._model.stock import DOUBLING, LEAST_STRETCH, MOST_STRETCH
from hazmat_gis._search import edits
from hazmat_gis._search.rng import between, uniform

SWAP, RELOCATE, DISSOLVE, SPLIT, REPATH, RETIME, REVERSE, MOVE_ROUTE, MOVE_DEPOT, EXCHANGE = range(10)
"""The paper's four mutations, those for the choices that our model adds, and the memetic search's own."""
KINDS = EXCHANGE + 1


class Mutating(NamedTuple):
    """Chances within a mutation. The paper gives none."""

    refills: int = 2
    """A refill is picked as often as this many customers."""
    way_home: float = 0.3
    """That a last stop changes its path home, which carries no load and so matters less."""
    other_cycle: float = 0.5
    other_hour: float = 0.7
    swap: float = 0.3
    tails: float = 0.2
    """An exchange otherwise puts one customer beside the other."""


MUTATING = Mutating()


def random_plan(data: MaterialData, rng: np.random.Generator) -> np.ndarray:
    """Give each customer a random depot, and each open depot one route in random order (section 4.2)."""
    customers = rng.permutation(np.arange(data.first_customer, len(data.sites)))
    depots = rng.integers(1, data.first_customer, len(customers))
    routes = [Trip(depot, tuple(customers[depots == depot])) for depot in np.unique(depots)]
    return plan_of(len(data.sites), routes)


def order_crossover(
    data: MaterialData, one: np.ndarray, other: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Keep the routes of `one` and half its customers; refill the gaps in the other's order (section 4.3)."""
    slots, donor = _sequence(data, one), _sequence(data, other)
    removed = np.zeros(len(one), bool)
    removed[rng.permutation(slots)[: (len(slots) + 1) // 2]] = True
    occupant = np.arange(len(one))
    occupant[slots[removed[slots]]] = donor[removed[donor]]
    child = one.copy()
    child[occupant[slots]] = one[slots]
    for link in ("prev", "next"):
        child[link][occupant[slots]] = occupant[one[link][slots]]
    edits.tidy(data, child)
    return child


def _sequence(data: MaterialData, plan: np.ndarray) -> np.ndarray:
    """The customers in the order of their visits, depot by depot."""
    base, prev, following = plan["base"].tolist(), plan["prev"].tolist(), plan["next"].tolist()
    firsts = [site for site in range(data.first_customer, len(plan)) if prev[site] == base[site]]
    sequence = []
    for site in sorted(firsts, key=base.__getitem__):
        while site >= data.first_customer:
            sequence.append(site)
            site = following[site]
    return np.array(sequence)


@kernel
def mutate(data: MaterialData, plan: np.ndarray, kind: int, state: np.ndarray) -> None:
    """Apply one mutation of the given kind (section 4.4). One that cannot apply changes nothing."""
    site = between(state, data.first_customer, len(plan))
    first = edits.first_of(plan, site)
    mate = edits.ahead(plan, first, between(state, wide(0), edits.stops_from(plan, first)))
    depot = between(state, wide(1), data.first_customer)
    if kind == SWAP:
        edits.swap(plan, site, mate)
    elif kind == RELOCATE:
        _put_on_another_route(data, plan, site, state)
    elif kind == DISSOLVE:
        for _ in range(edits.stops_from(plan, first)):
            _put_on_another_route(data, plan, edits.ahead(plan, first, len(plan)), state)
    elif kind == SPLIT:
        _draw_new_route(data, plan, site, depot, state)
    elif kind == REPATH or kind == RETIME:  # noqa: SIM109 (a tuple test compiles slowly)
        if uniform(state) * (len(plan) - data.first_customer + MUTATING.refills) < MUTATING.refills:
            site = first = edits.base_of(plan, site)
        if kind == REPATH:
            _repath(data, plan, site, state)
        else:
            _retime(data, plan[first], state)
    elif kind == REVERSE:
        edits.reverse(plan, mate, edits.ahead(plan, mate, between(state, wide(1), len(plan))))
    elif kind == MOVE_ROUTE:
        edits.move_route(plan, first, depot, between(state, wide(0), edits.stops_from(plan, first)))
    elif kind == MOVE_DEPOT:
        closing = edits.base_of(plan, site)
        for other in range(data.first_customer, len(plan)):
            if plan[other].prev == closing:
                edits.move_route(plan, other, depot, wide(0))
    else:
        _exchange(plan, site, between(state, data.first_customer, len(plan)), state)
    edits.tidy(data, plan)


@inner
def _put_on_another_route(data: MaterialData, plan: np.ndarray, site: int, state: np.ndarray) -> None:
    customers = len(plan) - data.first_customer
    start, own = between(state, wide(0), customers), edits.first_of(plan, site)
    for step in range(customers):
        other = data.first_customer + (start + step) % customers
        if edits.first_of(plan, other) != own:
            edits.put_beside(plan, site, other, uniform(state) < 0.5)
            return


@inner
def _draw_new_route(data: MaterialData, plan: np.ndarray, site: int, depot: int, state: np.ndarray) -> None:
    edits.put_alone(plan, site, depot)
    # Squaring favours short routes, which are likelier to fit the truck.
    for _ in range(int(uniform(state) ** 2 * (len(plan) - data.first_customer))):
        other = between(state, data.first_customer, len(plan))
        if other != site:
            edits.put_after(plan, other, site)


@inner
def _repath(data: MaterialData, plan: np.ndarray, site: int, state: np.ndarray) -> None:
    stop = plan[site]
    if is_last(plan, site) and uniform(state) < MUTATING.way_home:
        stop.home = int(uniform(state) * leg_between(data, site, wide(stop.base)).count)
    else:
        stop.path = int(uniform(state) * leg_between(data, wide(stop.prev), site).count)


@inner
def _retime(data: MaterialData, first: np.record, state: np.ndarray) -> None:
    if data.stretches:
        # Any stretch that passes the longest cycle gives that one, so a small step may change nothing.
        stretch = first.cycle + between(state, wide(-DOUBLING // 2), wide(DOUBLING // 2 + 1))
        if uniform(state) < MUTATING.other_cycle:
            stretch = between(state, wide(LEAST_STRETCH), wide(MOST_STRETCH + 1))
        first.cycle = min(max(stretch, LEAST_STRETCH), MOST_STRETCH)
    if len(data.cycles) == 0:
        return
    if uniform(state) < MUTATING.other_cycle:
        first.cycle = int(uniform(state) * len(data.cycles))
    if uniform(state) < MUTATING.other_hour:
        first.minute = 60 * int(uniform(state) * data.cycles[first.cycle].slots)


@inner
def _exchange(plan: np.ndarray, site: int, other: int, state: np.ndarray) -> None:
    """Bring any two customers together, or let them change places."""
    choice = uniform(state)
    if site == other or choice < MUTATING.swap:
        edits.swap(plan, site, other)
    elif choice < MUTATING.swap + MUTATING.tails and edits.first_of(plan, site) != edits.first_of(
        plan, other
    ):
        edits.exchange_tails(plan, site, other)
    else:
        edits.put_beside(plan, site, other, uniform(state) < 0.5)


def inherit_routes(data: MaterialData, plan: np.ndarray, donor: np.ndarray, customers: np.ndarray) -> None:
    """The memetic search's crossover: copy the donor's routes that serve these customers."""
    _inherit(plan, donor, customers)
    edits.tidy(data, plan)


@kernel
def _inherit(plan: np.ndarray, donor: np.ndarray, customers: np.ndarray) -> None:
    for customer in customers:
        site = edits.first_of(donor, customer)
        while site != donor[customer].base:
            if is_first(donor, site):
                edits.put_alone(plan, site, edits.base_of(donor, site))
            else:
                edits.put_after(plan, site, edits.before(donor, site))
            site = edits.after(donor, site)
