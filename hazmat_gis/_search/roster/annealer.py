"""One run of annealing, from a sketch to a better one."""

import numpy as np

from hazmat_gis._model.roster.data import RosterData
from hazmat_gis._search.budget import Work
from hazmat_gis._search.rng import new_state
from hazmat_gis._search.roster.amounts import reshared
from hazmat_gis._search.roster.anneal import RosterStage
from hazmat_gis._search.roster.chain import Chain, ChainResult, Room, Terms
from hazmat_gis._search.roster.parameters import ANNEALING, Heat
from hazmat_gis._search.roster.sketch import Sketch


class RosterAnnealer:
    def __init__(self, data: RosterData, rng: np.random.Generator) -> None:
        self.data = data
        self.vehicle = data.vehicle[0]
        self._room = Room.for_(data)
        self._rng = new_state(rng)
        self.splits = self._room.visits > 1

    def run(
        self, start: Sketch, terms: Terms, work: Work, heat: Heat, *, until_complete: bool = False
    ) -> ChainResult:
        """With `until_complete`, the run ends as soon as all demand is met."""
        chain, earlier = Chain(self.data, self._room, start, terms, self._rng), list[ChainResult]()
        trips = chain.present().trips
        value = trips["value"].sum() or 1.0
        per_leg = value / ((trips["stops"] + 1).sum() or 1)
        haste = ANNEALING.haste * value / (trips["hours"].sum() or 1)
        penalty = ANNEALING.penalty * value / ((1 - trips["room"]).sum() or 1)
        penalties = np.zeros(len(self.data.sites))
        # A small roster has few ways round a poor choice, so it must climb higher to leave one.
        warmth = max(ANNEALING.small / (trips["stops"].sum() or 1), 1) ** 0.5 if self.splits else 1
        heat = heat._replace(hot=heat.hot * warmth)
        stretch = max(ANNEALING.stretch, int(ANNEALING.stretch_per_stop * trips["stops"].sum()))
        for steps, first, last in work.stretches(stretch):
            if until_complete and chain.complete:
                break
            if self.splits and steps > stretch / 2 and len((present := chain.present()).trips):
                earlier = [min([chain.best(), *earlier], key=lambda outcome: outcome.value)]
                shared = reshared(self.data, present, chain.hour_price, terms.risk_price)
                chain = Chain(self.data, self._room, shared, terms, self._rng)
            penalties = penalty + ANNEALING.penalty_kept * (penalties - penalty).clip(0)
            hot, cold = (
                float(per_leg * heat.hot * (heat.cold / heat.hot) ** share) for share in (first, last)
            )
            chain.advance(RosterStage(int(steps), hot, cold, float(haste), False, until_complete), penalties)
        return min([chain.best(), *earlier], key=lambda outcome: outcome.value)
