"""The plans whose figures are known to be true, and the course of their least cost and risk."""

import numpy as np

from hazmat_gis._search.budget import Budget
from hazmat_gis._search.front import Pool


class Logbook:
    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self.generation = 0
        self.history: list[dict[str, float]] = []

    def note(self, parts: list[Pool]) -> None:
        """Add a row for the sums of a plan from each pool. All must be measured, and keep every limit."""
        if not all(len(pool) for pool in parts):
            return
        least = np.sum([pool.objectives.min(axis=0) for pool in parts], axis=0)
        if self.history:
            least = np.minimum(least, [self.history[-1]["least_cost"], self.history[-1]["least_risk"]])
            if self.history[-1]["generation"] == self.generation:
                self.history.pop()
        cost, risk = least.tolist()
        self.history.append(
            {
                "generation": self.generation,
                "seconds": self._budget.elapsed,
                "least_cost": cost,
                "least_risk": risk,
            }
        )
