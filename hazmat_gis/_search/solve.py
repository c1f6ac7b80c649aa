"""From a problem to its front."""

from dataclasses import dataclass

import numpy as np

from hazmat_gis._search.apart import Alone, search_apart
from hazmat_gis._search.budget import Budget, Span
from hazmat_gis._search.evolution import nsga
from hazmat_gis._search.evolution.memetic import Memetic, generations_for
from hazmat_gis._search.evolution.offspring import Allowance
from hazmat_gis._search.evolution.selection import select_cd, select_classic
from hazmat_gis._search.front import Pool, summed_front
from hazmat_gis._search.logbook import Logbook
from hazmat_gis._search.parameters import STOPPING
from hazmat_gis._search.refiner import Refiner
from hazmat_gis._search.together import Together
from hazmat_gis._search.warm_start import WarmStart

__all__ = ["ALGORITHMS", "Refiner", "SearchResult", "solve"]

ALGORITHMS = ("memetic", "nsga2-cd", "nsga2")
REPORTED = 60
FIRST_WIDENED = 4
"""The plans of the materials' summed front that get new paths before the materials are searched together."""


@dataclass(frozen=True)
class SearchResult:
    """Every plan here is measured."""

    front: Pool
    """Empty where no feasible plan was found."""
    nearest_misses: np.ndarray
    history: list[dict[str, float]]
    """At each check: the generation, the seconds, and the least true cost and risk so far."""


def solve(
    refiner: Refiner,
    *,
    algorithm: str = "memetic",
    seed: int = 0,
    budget: Budget | None = None,
    most: int = REPORTED,
    start: np.ndarray | WarmStart | None = None,
) -> SearchResult:
    """Search for the front, scored on the refiner's final problem.

    Only the memetic search uses `start`. A whole plan, or rows of them, join its population.
    A `WarmStart` is repaired, and shortens the search.
    """
    budget, rng = budget or Budget(), np.random.default_rng(seed)
    logbook = Logbook(budget)
    together = Together(refiner, budget, logbook)
    if algorithm != "memetic":
        refiner.widen(np.zeros((0, 0)))
        engine = nsga.Nsga(refiner.problem, rng, select_cd if algorithm == "nsga2-cd" else select_classic)
        leaders = together.search(engine, nsga.GENERATIONS, Span(0, 1), most)
        return SearchResult(together.front().front(most), leaders, logbook.history)
    split = STOPPING.apart_share if refiner.coupled else 1
    searches = search_apart(refiner, rng, start, budget, Span(0, split), logbook)
    for search in searches:
        search.finish(most)
    fronts = [search.measured for search in searches]
    front = summed_front(fronts, most)
    if not len(front):
        nearest = [
            search.measured.plans[0] if len(search.measured) else search.nearest for search in searches
        ]
        return SearchResult(front, np.concatenate(nearest)[None], logbook.history)
    if not refiner.coupled:
        logbook.note(fronts)
        return SearchResult(front, front.plans, logbook.history)
    # What an uncoupled run would report is kept, so that a limit which it meets is always met.
    together.check(front.plans)
    refiner.widen(front.front(FIRST_WIDENED).plans)
    plans = [front.plans, summed_front(fronts, 2 * most).plans, *_whole_starts(start, searches)]
    allowance = Allowance(budget, budget.thrift(max(data.customers for data in refiner.problem.materials)))
    memetic = Memetic(refiner.problem, rng, np.concatenate(plans), allowance)
    generations = generations_for(refiner.problem) * (STOPPING.shared_roads if refiner.problem.overlap else 1)
    leaders = together.search(memetic, generations, Span(split, 1), most)
    return SearchResult(together.front().front(most), leaders, logbook.history)


def _whole_starts(start: np.ndarray | WarmStart | None, searches: list[Alone]) -> list[np.ndarray]:
    if isinstance(start, np.ndarray):
        return [np.atleast_2d(start)]
    parts = [search.earlier for search in searches if search.earlier is not None]
    if len(parts) < len(searches) or len({len(part) for part in parts}) > 1:
        return []
    return [np.concatenate(parts, axis=1)]
