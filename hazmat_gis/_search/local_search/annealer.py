"""One plan's course through local search, from Python: a change of depots, annealing, and its timetable."""

from typing import NamedTuple

import numpy as np

from hazmat_gis._model.material_data import MaterialData
from hazmat_gis._search import edits
from hazmat_gis._search.budget import Work
from hazmat_gis._search.local_search import depots, insertion
from hazmat_gis._search.local_search.anneal import CoolingStage, anneal
from hazmat_gis._search.local_search.headroom import Headroom, no_limit
from hazmat_gis._search.local_search.neighbours import Neighbours
from hazmat_gis._search.local_search.pricing import Prices
from hazmat_gis._search.local_search.rates import rates_for
from hazmat_gis._search.local_search.timetable import fit_timetable
from hazmat_gis._search.local_search.workspace import new_workspace
from hazmat_gis._search.rng import new_state

STRETCH_STEPS = 4000
"""Between stretches the clock and Ctrl-C are looked at. Each begins by summing the whole plan."""


class Cooling(NamedTuple):
    """Temperatures are multiples of the value of a leg between near neighbours."""

    first_temperature: float
    last_temperature: float
    ignored_share: float = 0.0
    """Of the steps. Without it, a good plan mostly comes back unchanged."""


class Annealer:
    """The plan may lack customers, or break limits. It is not changed."""

    def __init__(
        self, data: MaterialData, prices: Prices, plan: np.ndarray, near: Neighbours, rng: np.random.Generator
    ) -> None:
        self._data, self._prices, self._rng = data, prices, rng
        self._space = new_workspace(
            plan, near, rates_for(data, prices, plan, near), no_limit(), new_state(rng)
        )
        self._first_depots = insertion.ANY_DEPOT

    def depot_sets(self, screening: depots.Screening) -> list[depots.DepotSet]:
        """Promising sets of depots, the best first."""
        return depots.screen(self._data, self._space.rates, self._space.plan, screening, self._rng)

    def use_depots(self, wanted: depots.DepotSet) -> None:
        """Keep to these depots, and serve anew the customers that this concerns."""
        space = self._space
        space.rates.depots["allowed"], space.rates.depots["surcharge"] = wanted.members, wanted.surcharges
        edits.detach_all(space.plan, depots.customers_to_move(self._data, space.plan, wanted.members))
        self._first_depots = insertion.ANY_DEPOT_FREE

    def keep_within(self, room: Headroom) -> None:
        """Keep the peak limit at its cut points."""
        self._space = self._space._replace(room=room)

    def run(self, work: Work, schedule: Cooling, focus: np.ndarray | None = None) -> np.ndarray:
        """The best plan met. Steps are made around the customers in `focus`, or anywhere."""
        data, space = self._data, self._space
        if focus is None or not len(focus):
            focus = np.arange(data.first_customer, len(space.plan))
        hot = schedule.first_temperature * space.rates.typical.leg_value
        cooling = schedule.last_temperature / schedule.first_temperature
        for steps, start, end in work.stretches(max(STRETCH_STEPS, len(space.plan))):
            ignored = steps * min((schedule.ignored_share - start) / (end - start), 1)
            temperatures = hot * cooling**start, hot * cooling**end
            stretch = CoolingStage(steps, *temperatures, round(max(ignored, 0)), focus, self._first_depots)
            anneal(data, self._prices, space, stretch)
        plan = space.best_plan.copy()
        edits.tidy(data, plan)
        if len(data.cycles):
            fit_timetable(data, self._prices, plan)
        return plan
