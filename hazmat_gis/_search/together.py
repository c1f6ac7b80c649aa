"""The second phase: coupled materials are searched together. The published algorithms have only this one."""

from dataclasses import replace

import numpy as np

from hazmat_gis._search.budget import Budget, Span
from hazmat_gis._search.evolution.memetic import Memetic
from hazmat_gis._search.evolution.nsga import Nsga
from hazmat_gis._search.front import Pool
from hazmat_gis._search.logbook import Logbook
from hazmat_gis._search.parameters import STOPPING
from hazmat_gis._search.refiner import Refiner

CHECKED, WATCHED, WIDENED = 20, 6, 3
"""The plans that are measured at a check, those tested under a peak limit, and those given new paths."""
WIDENING_CHECKS = (2, 6, 14, 28)
QUIET_CHECKS = 2
"""After so many tests that reveal no new spot, only the regular checks go on."""
LAST_CHECKS = 6
MOST_ADMITTED = 1500


class Together:
    def __init__(self, refiner: Refiner, budget: Budget, logbook: Logbook) -> None:
        self._refiner, self._budget, self._logbook = refiner, budget, logbook
        self._unscored: list[np.ndarray] = []
        self._admitted: list[Pool] = []

    def check(self, plans: np.ndarray) -> None:
        """Have plans measured, and remember those that truly keep the peak limit."""
        self._refiner.measure_whole(plans)
        self._unscored.append(plans[self._refiner.admit(plans)])

    def front(self) -> Pool:
        """Of the plans remembered. Their figures are true once the refiner has brought in the coupling."""
        problem = replace(self._refiner.problem, cuts=None)
        pools = [*self._admitted, *(Pool.scored(problem, plans) for plans in self._unscored)]
        self._admitted, self._unscored = [Pool.joined(pools).front(MOST_ADMITTED)], []
        self._logbook.note(self._admitted)
        return self._admitted[0]

    def search(self, engine: Memetic | Nsga, generations: int, span: Span, most: int) -> np.ndarray:
        """Return the leading plans at the end, all measured."""
        refiner, memetic = self._refiner, isinstance(engine, Memetic)
        ends: list[np.ndarray] = []
        quiet = 0

        def unsettled() -> bool:
            recent = np.array(ends[-STOPPING.settled_for :])
            moving = np.ptp(recent, axis=0) > STOPPING.settled_within * np.abs(recent[-1])
            return memetic and refiner.problem.cuts is not None and bool(moving.any())

        for check in self._budget.generations(generations, span, unsettled):
            # A spot that is learnt late undoes the work done without it.
            watching = memetic and refiner.problem.cuts is not None
            if check or (watching and quiet < QUIET_CHECKS):
                spots = _spots(refiner)
                self.check(engine.pool.leaders(WATCHED if watching else CHECKED).plans)
                quiet = quiet + 1 if _spots(refiner) == spots else 0
                self.front()
                if memetic and check in WIDENING_CHECKS:
                    plans = engine.pool.leaders(WIDENED).plans
                    refiner.measure_whole(plans)
                    refiner.widen(plans)
                if refiner.problem is not engine.problem:
                    engine.rebase(refiner.problem)
            engine.generation()
            self._logbook.generation += 1
            pool = engine.pool
            ends.append(pool.points[pool.violation == pool.violation.min()].min(axis=0))
        if not memetic:
            self._admitted.clear()  # The published algorithms keep no archive.
        pool = engine.pool
        for _ in range(LAST_CHECKS):
            before, leaders = refiner.problem, pool.leaders(most).plans
            self.check(leaders)
            if refiner.problem is before:
                break
            pool = Pool.scored(refiner.problem, pool.plans)
        return leaders


def _spots(refiner: Refiner) -> int:
    return refiner.problem.cuts.spots if refiner.problem.cuts else 0
