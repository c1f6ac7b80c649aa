"""Small moves that keep strings of stops whole, which ruin and recreate seldom does."""

from itertools import accumulate

import numpy as np

from hazmat_gis._kernel import inlined, inner, wide
from hazmat_gis._model.material_data import MaterialData
from hazmat_gis._search import edits
from hazmat_gis._search.local_search.parameters import MOVES
from hazmat_gis._search.local_search.workspace import Workspace, release_route
from hazmat_gis._search.rng import between, uniform

_OTHER_DEPOT, _ALONE, _TURN_ROUND, _SWAP, _RELOCATE = accumulate(
    (MOVES.other_depot, MOVES.alone, MOVES.turn_round, MOVES.swap, MOVES.relocate)
)


@inlined
def small_move(data: MaterialData, space: Workspace, site: int, may_open: bool) -> None:
    """Change a customer's route, or it and a neighbour's."""
    plan, rng = space.plan, space.rng
    rank = between(rng, wide(0), min(MOVES.neighbours, space.near.customers.shape[1]))
    other, first, draw = wide(space.near.customers[site, rank]), wide(space.marks[site].first), uniform(rng)
    release_route(space, site)
    if draw < _ALONE or site == other:
        # Squaring favours the near depots.
        depot = wide(space.near.depots[site, int(uniform(rng) ** 2 * (data.first_customer - 1))])
        if not (space.kept_tally[depot].stops or (may_open and space.rates.depots[depot].allowed)):
            depot = edits.base_of(plan, other)
        if _OTHER_DEPOT <= draw < _ALONE:
            edits.put_alone(plan, site, depot)
        else:
            edits.move_route(plan, first, depot, int(uniform(rng) * space.tally[first].stops))
    elif draw < _TURN_ROUND:
        _turn_round(plan, first)
    else:
        release_route(space, other)
        if draw < _SWAP:
            edits.swap(plan, site, other)
        elif draw < _RELOCATE:
            edits.put_beside(plan, site, other, uniform(rng) < 0.5)
        else:
            _join(plan, site, other, rng)


@inner
def _turn_round(plan: np.ndarray, first: int) -> None:
    edits.reverse(plan, first, edits.ahead(plan, first, len(plan)))


@inner
def _join(plan: np.ndarray, site: int, other: int, rng: np.ndarray) -> None:
    """Make two customers consecutive: by an exchange of tails, or within a route by a reversal."""
    start = edits.first_of(plan, other)
    if start != edits.first_of(plan, site):
        if uniform(rng) < 0.5:
            _turn_round(plan, start)
        edits.exchange_tails(plan, site, other)
    elif edits.stops_from(plan, site) > edits.stops_from(plan, other):
        edits.reverse(plan, edits.after(plan, site), other)
    else:
        edits.reverse(plan, other, edits.before(plan, site))
