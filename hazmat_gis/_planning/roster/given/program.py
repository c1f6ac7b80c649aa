"""A linear program, built row by row, whose limits may be broken at a price."""

from math import inf

import numpy as np

from hazmat_gis._model.roster.data import FAR_H
from hazmat_gis._planning.roster.given.timing import GivenTrip

MOST_NODES, MOST_SECONDS = 200, 20
"""Of branch and bound."""

Terms = dict[int, float]


class Program:
    def __init__(self) -> None:
        self.variables: list[tuple[float, float, float, bool]] = []
        self.rows: list[tuple[Terms, float, float]] = []
        self.breaches: list[tuple[int, list[GivenTrip]]] = []

    def variable(self, low: float = 0, high: float = inf, price: float = 0, *, whole: bool = False) -> int:
        self.variables.append((low, high, price, whole))
        return len(self.variables) - 1

    def equal(self, terms: Terms, value: float) -> None:
        self.rows.append((terms, value, value))

    def limit(self, terms: Terms, most: float, price: float, blamed: list[GivenTrip] | None = None) -> None:
        """The sum may pass `most`, at a price. That is a breach if some runs are to blame for it."""
        if most < FAR_H / 2:
            excess = self.variable(price=price)
            self.rows.append((terms | {excess: -1}, -inf, most))
            self.breaches += [(excess, blamed)] if blamed else []

    def solve(self) -> np.ndarray:
        from scipy import optimize, sparse  # Slow to import.

        low, high, price, whole = np.transpose(self.variables)
        entries = [(row, *term) for row, (terms, _, _) in enumerate(self.rows) for term in terms.items()]
        rows, columns, values = zip(*entries, strict=True)
        matrix = sparse.csr_matrix((values, (rows, columns)), (len(self.rows), len(low)))
        limits = optimize.LinearConstraint(matrix, *np.transpose([row[1:] for row in self.rows]))
        options = (
            {"node_limit": MOST_NODES, "time_limit": MOST_SECONDS, "mip_rel_gap": 0.02} if whole.any() else {}
        )
        found = optimize.milp(
            price, integrality=whole, bounds=(low, high), constraints=limits, options=options
        )
        if found.x is None:
            found = optimize.milp(price, bounds=(low, high), constraints=limits)
        return found.x
