"""From a problem to its front."""

from dataclasses import dataclass, replace

import numpy as np

from hazmat_gis._model.problem import Problem
from hazmat_gis._search.budget import Budget
from hazmat_gis._search.evolution import nsga
from hazmat_gis._search.evolution.memetic import Memetic
from hazmat_gis._search.evolution.selection import distinct, select_cd, select_classic
from hazmat_gis._search.front import Pool, summed_front
from hazmat_gis._search.warm_start import WarmStart, completed

ALGORITHMS = ("memetic", "nsga2-cd", "nsga2")
REPORTED = 60
SUMS = 1500
SETTLED_FOR, SETTLED_WITHIN = 12, 0.005
"""A search under a peak limit goes on while its ends move by more than this in so many generations."""


class Refiner:
    """The search's source of information. This one has the whole problem from the start."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.coupled = bool(problem.overlap or problem.cuts)

    def measure(self, material: int, plans: np.ndarray) -> None:
        """Put true figures in place of estimates for the paths that these plans of one material use."""

    def measure_whole(self, plans: np.ndarray) -> None:
        for material, block in enumerate(self.problem.blocks):
            self.measure(material, plans[:, block])

    def widen(self, plans: np.ndarray) -> None:
        """Bring in the coupling, and add paths that suit these plans under it."""

    def admit(self, plans: np.ndarray) -> np.ndarray:
        """Which plans truly keep the peak limit, which `problem` only samples. It learns from the others."""
        limit = self.problem.cuts.limit if self.problem.cuts else np.inf
        return np.array([self.problem.levels_at_cuts(plan).max(initial=0) <= limit for plan in plans], bool)


@dataclass(frozen=True)
class SearchResult:
    front: Pool
    """Empty where no feasible plan was found."""
    nearest_misses: np.ndarray
    history: list[dict[str, float]]
    """For each generation: its number, the seconds so far, and the least cost and risk."""


def solve(
    refiner: Refiner,
    *,
    algorithm: str = "memetic",
    seed: int = 0,
    budget: Budget | None = None,
    most: int = REPORTED,
    start: np.ndarray | WarmStart | None = None,
) -> SearchResult:
    """Search for the front, scored on the refiner's final problem. The memetic search also tries `start`."""
    run, rng = _Run(refiner, budget or Budget(), most), np.random.default_rng(seed)
    if algorithm != "memetic":
        refiner.widen(np.zeros((0, 0)))
        select = select_cd if algorithm == "nsga2-cd" else select_classic
        return run.together(nsga.Nsga(refiner.problem, rng, select), nsga.GENERATIONS, start=0)
    split = 0.4 if refiner.coupled else 1
    pool = run.apart(rng, start, end=split)
    if not refiner.coupled or pool.points[:, 2].any():
        return SearchResult(pool.front(most), pool.plans, run.history)
    # What an uncoupled run would report is kept, so that a limit which it meets is always met.
    run.check(pool.front(most).plans)
    refiner.widen(pool.front(4).plans)
    engine = Memetic(refiner.problem, rng, (pool.front(most) + pool.front(2 * most)).plans)
    if isinstance(start, np.ndarray):
        engine.welcome(start)
    return run.together(engine, 2 * _generations(refiner.problem), start=split)


def _generations(problem: Problem) -> int:
    """More customers need more generations, but each one's work grows with them too."""
    customers = max(len(data.sites) - data.first_customer for data in problem.materials)
    return min(max(customers, 12), 36)


class _Run:
    def __init__(self, refiner: Refiner, budget: Budget, most: int) -> None:
        self._refiner, self._budget, self._most = refiner, budget, most
        self._admitted: list[np.ndarray] = []
        self.history: list[dict[str, float]] = []

    def apart(self, rng: np.random.Generator, start: np.ndarray | WarmStart | None, end: float) -> Pool:
        """The summed fronts of the materials, each searched alone; or the plan nearest to feasible."""
        refiner = self._refiner
        engines = [Memetic(refiner.problem.only(m), rng) for m in range(len(refiner.problem.materials))]
        if isinstance(start, WarmStart):
            for engine, earlier in zip(engines, start.materials, strict=True):
                for routes in earlier.plans:
                    engine.welcome(completed(engine.problem.materials[0], routes))
        elif start is not None:
            for engine, block in zip(engines, refiner.problem.blocks, strict=True):
                engine.welcome(start[block])

        def measure() -> None:
            for material, engine in enumerate(engines):
                refiner.measure(material, engine.leaders.plans)
                if refiner.problem.materials[material] is not engine.problem.materials[0]:
                    engine.rebase(refiner.problem.only(material))

        for check in self._budget.generations(_generations(refiner.problem), 0, end):
            if check:
                measure()
            for engine in engines:
                engine.generation()
            self._note([engine.pool for engine in engines])
        # True figures can bring other plans to the front, whose figures are still estimates.
        before = None
        while refiner.problem is not before:
            before = refiner.problem
            measure()
        pools = [engine.leaders for engine in engines]
        front = summed_front([pool.front(SUMS) for pool in pools], SUMS)
        if len(front):
            return front
        nearest = np.concatenate([pool.plans[pool.points[:, 2].argmin()] for pool in pools])
        return Pool.scored(refiner.problem, nearest[None])

    def together(self, engine: Memetic | nsga.Nsga, generations: int, start: float) -> SearchResult:
        """Search all materials at once."""
        refiner, memetic = self._refiner, isinstance(engine, Memetic)
        ends: list[np.ndarray] = []

        def unsettled() -> bool:
            recent = np.array(ends[-SETTLED_FOR:])
            moving = np.ptp(recent, axis=0) > SETTLED_WITHIN * np.abs(recent[-1])
            return memetic and refiner.problem.cuts is not None and bool(moving.any())

        for check in self._budget.generations(generations, start, 1, unsettled):
            # A spot that is learnt late undoes the work done without it.
            if check or (memetic and refiner.problem.cuts):
                self.check(_best(engine.pool, 20 if check else 8))
                if memetic and check in (2, 4, 10, 16):
                    refiner.widen(_best(engine.pool, 3))
                if refiner.problem is not engine.problem:
                    engine.rebase(refiner.problem)
            engine.generation()
            self._note([engine.pool])
            points = engine.pool.points
            ends.append(points[points[:, 2] == points[:, 2].min()].min(axis=0))
        if not memetic:
            self._admitted.clear()  # The published algorithms keep no archive.
        pool = engine.pool
        for _ in range(6):
            before = refiner.problem
            self.check(_best(pool, self._most))
            if refiner.problem is before:
                break
            pool = Pool.scored(refiner.problem, pool.plans)
        admitted = np.concatenate(self._admitted)
        front = Pool.scored(replace(refiner.problem, cuts=None), admitted[distinct(admitted)]).front(
            self._most
        )
        return SearchResult(front, _best(pool, self._most), self.history)

    def check(self, plans: np.ndarray) -> None:
        """Have plans measured, and remember those that truly keep the peak limit."""
        self._refiner.measure_whole(plans)
        self._admitted.append(plans[self._refiner.admit(plans)])

    def _note(self, pools: list[Pool]) -> None:
        feasible = [pool.points[pool.points[:, 2] == 0, :2] for pool in pools]
        if all(len(points) for points in feasible):
            cost, risk = np.sum([points.min(axis=0) for points in feasible], axis=0).tolist()
            row = {"generation": len(self.history) + 1, "seconds": self._budget.elapsed}
            self.history.append(row | {"least_cost": cost, "least_risk": risk})


def _best(pool: Pool, most: int) -> np.ndarray:
    """The front's plans; without one, those nearest to feasible."""
    front = pool.front(most)
    return front.plans if len(front) else pool.plans[np.argsort(pool.points[:, 2], kind="stable")[:most]]
