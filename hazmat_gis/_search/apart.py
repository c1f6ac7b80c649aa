"""The first phase: each material is searched alone."""

from itertools import accumulate, pairwise

import numpy as np

from hazmat_gis._model.problem import Problem
from hazmat_gis._search.budget import Budget, Span
from hazmat_gis._search.evolution.memetic import Memetic, generations_for
from hazmat_gis._search.evolution.offspring import Allowance
from hazmat_gis._search.front import Pool, prices_for_front
from hazmat_gis._search.logbook import Logbook
from hazmat_gis._search.parameters import BREEDING, RACING, RESTART, STOPPING
from hazmat_gis._search.racing import Chains
from hazmat_gis._search.refiner import Refiner
from hazmat_gis._search.warm_start import WarmStart, repaired

MEASURED_STOPS = 20_000
"""The last check measures plans with about this many stops in all: a small problem's whole archive."""
FEWEST_MEASURED = 6
LAST_CHECKS = 3
"""True figures can bring other plans to the front, whose figures are still estimates."""
MOST_MENDING = 8
"""Further generations, where true figures leave no plan that keeps the limits."""


class Alone:
    """The search for one material. Making it finds the first front."""

    def __init__(
        self, chains: Chains, start: np.ndarray | WarmStart | None, budget: Budget, span: Span
    ) -> None:
        self._chains, self._budget, self.effort, pool = chains, budget, 1.0, None
        refiner, material = chains.refiner, chains.material
        self.earlier: np.ndarray | None = None
        """The plans of a warm start, repaired."""
        if isinstance(start, WarmStart) and start.materials[material].plans:
            pool, effort = repaired(chains, start.materials[material], repriced=start.repriced)
            self.earlier, self.effort = pool.plans, 1.0 if budget.seconds else effort
        if pool is None or self.effort >= RESTART.racing_share:
            pool = chains.first_front(budget, span, pool, self.effort)
        plans = pool.plans
        if isinstance(start, np.ndarray):
            plans = np.concatenate([plans, np.atleast_2d(start)[:, refiner.problem.blocks[material]]])
        allowance = Allowance(budget, self.effort * budget.thrift(chains.data.customers))
        self.engine = Memetic(refiner.problem.only(material), chains.rng, plans, allowance, [chains.near])
        self.measured = pool[:0]
        """The front of the plans with true figures."""
        self.nearest = pool.nearest()
        """The plan nearest to feasible at the last check."""

    def check(self, fewest: int = FEWEST_MEASURED) -> bool:
        """Have the leading plans measured, and say whether that changed any figure."""
        engine, (data,) = self.engine, self.engine.problem.materials
        leaders = engine.pool.leaders(
            max(fewest, MEASURED_STOPS // STOPPING.checks // data.customers), misses=1
        )
        plans = self._chains.measured(leaders.plans, prices_for_front(leaders))
        changed = self._chains.data is not data
        if changed:
            problem = Problem((self._chains.data,))
            leaders = Pool.scored(problem, plans)
            engine.rebase(problem, np.concatenate([self.measured.plans, plans]))
        self.measured, self.nearest = (self.measured + leaders).front(BREEDING.archive), leaders.nearest()
        return changed

    def finish(self, most: int) -> None:
        """Measure the plans that may be reported."""
        most = max(most, MEASURED_STOPS // self._chains.data.customers)
        for _ in range(MOST_MENDING):
            changed = False
            for _ in range(LAST_CHECKS):
                if not self.check(most):
                    break
                changed = True
            if len(self.measured) or not changed or self._budget.stop.is_set():
                return
            self.engine.generation()
        self.check(most)


def search_apart(
    refiner: Refiner,
    rng: np.random.Generator,
    start: np.ndarray | WarmStart | None,
    budget: Budget,
    span: Span,
    logbook: Logbook,
) -> list[Alone]:
    """Run the materials' searches up to their last checks. Coupled materials have no true figures yet."""
    sizes = [data.customers for data in refiner.problem.materials]
    shares = pairwise(np.array([0, *accumulate(sizes)]) / sum(sizes))
    risky = any(
        data.options["risk"].any() or data.sites["stock_risk"].any() or data.sites["tank_risk"].any()
        for data in refiner.problem.materials
    )
    racing = span.part(0, RACING.time_share if risky else RACING.time_share_without_risk)
    searches = [
        Alone(Chains(refiner, material, rng), start, budget, racing.part(*share))
        for material, share in enumerate(shares)
    ]
    full = generations_for(refiner.problem)
    counts = [max(RESTART.fewest_generations, round(full * search.effort)) for search in searches]
    for done, check in enumerate(budget.generations(max(counts), Span(racing.end, span.end))):
        if (check and (budget.seconds or max(counts) > RESTART.fewest_generations)) or not done:
            for search in searches:
                search.check()
            if not refiner.coupled:
                logbook.note([search.measured for search in searches])
        for search, count in zip(searches, counts, strict=True):
            if budget.seconds or done < count:
                search.engine.generation()
        logbook.generation += 1
    return searches
