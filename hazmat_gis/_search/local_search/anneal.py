"""Simulated annealing of one material's plan at one price of risk."""

from math import log
from typing import NamedTuple

import numpy as np

from hazmat_gis._kernel import inlined, kernel, wide
from hazmat_gis._model.material_data import MaterialData
from hazmat_gis._search.local_search import insertion, workspace
from hazmat_gis._search.local_search.moves import small_move
from hazmat_gis._search.local_search.parameters import ANNEALING
from hazmat_gis._search.local_search.pricing import Prices
from hazmat_gis._search.local_search.ruin import remove_strings
from hazmat_gis._search.local_search.workspace import Workspace
from hazmat_gis._search.rng import between, uniform

ROUNDING = 1e-10
"""A running sum of violations below this is what rounding has left of zero."""


class CoolingStage(NamedTuple):
    """A part of a cooling schedule."""

    steps: int
    first_temperature: float
    last_temperature: float
    ignored_steps: int
    """Plans before this step do not count as the best. With 0, the plan as given counts."""
    focus: np.ndarray
    """The customers around which steps are made."""
    depots: int
    """Where the customers that the plan lacks may start new routes: see `insertion`."""


@kernel
def anneal(data: MaterialData, prices: Prices, space: Workspace, stretch: CoolingStage) -> None:
    """Step 0 sums the plan afresh, and inserts the customers that it lacks."""
    status, rng, first_penalty = space.status[0], space.rng, space.rates.typical.plan_value
    temperature = stretch.first_temperature
    cooling = (stretch.last_temperature / temperature) ** (1 / max(stretch.steps, 1))
    pace = 1 + min(ANNEALING.penalty_pace / len(stretch.focus), ANNEALING.fastest_penalty_pace)
    ruin_chance = ANNEALING.ruin_chance_under_limit if len(space.room.spots) else ANNEALING.ruin_chance
    for step in range(stretch.steps + 1):
        depots = wide(insertion.OPEN_DEPOTS)
        if step == 0:
            _release_all(data, space)
            depots = stretch.depots
        else:
            stuck = status.penalty > ANNEALING.stuck_penalty * first_penalty
            if (status.violation == 0 or stuck) and uniform(rng) < ANNEALING.opening_chance:
                depots = wide(insertion.ANY_DEPOT_FREE)
            site = stretch.focus[between(rng, wide(0), len(stretch.focus))]
            if uniform(rng) < ruin_chance:
                remove_strings(data, space, site)
            else:
                small_move(data, space, site, depots != insertion.OPEN_DEPOTS)
        workspace.sum_released(data, prices, space)
        insertion.order_queue(data, space)
        for place in range(status.waiting):
            insertion.insert_customer(data, prices, space, wide(space.lists[place].waiting), depots)
        value, violation = workspace.price_step(data, prices, space)
        if step == 0 or value + status.penalty * violation < -temperature * log(1 - uniform(rng)):
            workspace.keep_step(data, space)
            status.value += value
            status.violation = (
                status.violation + violation if status.violation + violation > ROUNDING else 0.0
            )
        else:
            workspace.undo_step(data, space)
        if step >= stretch.ignored_steps and _is_best(status):
            workspace.keep_as_best(space)
        for depot in range(data.first_customer if step == 0 else 0):
            space.rates.depots[depot].surcharge = 0.0
        temperature *= cooling
        # Tight limits are best crossed now and then, so the penalty hovers where they just hold.
        if status.violation > 0:
            status.penalty = min(status.penalty * pace, ANNEALING.most_penalty * first_penalty)
        else:
            status.penalty = max(status.penalty / pace, ANNEALING.least_penalty * first_penalty)


@inlined
def _release_all(data: MaterialData, space: Workspace) -> None:
    space.status[0].value = space.status[0].violation = 0.0
    for site in range(1, len(space.plan)):
        workspace.touch(space, site)
        space.kept_plan[site].prev = -1
    for depot in range(1, data.first_customer):
        now, kept = space.tally[depot], space.kept_tally[depot]
        now.stops = now.demand = now.variance = kept.stops = kept.value = kept.violation = 0.0
    for place in range(len(space.room.spots)):
        space.room.spots[place].kept = space.room.spots[place].room


@inlined
def _is_best(status: np.record) -> bool:
    if abs(status.violation - status.best_violation) > ROUNDING:
        return status.violation < status.best_violation
    return status.value < status.best_value
