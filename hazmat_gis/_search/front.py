"""Sets of scored plans, and the fronts among them."""

from dataclasses import dataclass

import numpy as np

from hazmat_gis._model.plan import STOP
from hazmat_gis._model.problem import Problem

TIE = 1e-6
"""Figures closer than this share count as equal: no plan is worth more risk for so small a saving."""


@dataclass(frozen=True)
class Pool:
    plans: np.ndarray
    points: np.ndarray
    """A row of cost, risk and violation for each plan."""

    @staticmethod
    def scored(problem: Problem, plans: np.ndarray) -> "Pool":
        return Pool(plans, problem.points(plans))

    def __len__(self) -> int:
        return len(self.plans)

    def __getitem__(self, rows: np.ndarray | slice) -> "Pool":
        return Pool(_raw(self.plans)[rows].view(STOP), self.points[rows])

    def __add__(self, other: "Pool") -> "Pool":
        return Pool.joined([self, other])

    @staticmethod
    def joined(pools: list["Pool"]) -> "Pool":
        plans = np.concatenate([_raw(pool.plans) for pool in pools]).view(STOP)
        return Pool(plans, np.concatenate([pool.points for pool in pools]))

    def front(self, most: int) -> "Pool":
        """Up to `most` feasible, non-dominated plans by rising cost, evenly spread, with both ends."""
        return self[front_rows(self.points, most)]


def _raw(plans: np.ndarray) -> np.ndarray:
    """Numpy copies plain numbers many times faster than records."""
    return plans.view(np.int64)


def front_rows(points: np.ndarray, most: int) -> np.ndarray:
    rows = np.flatnonzero(points[:, 2] == 0)
    rows = rows[np.lexsort((points[rows, 1], points[rows, 0]))]
    if len(rows) < 2:
        return rows
    risk = points[rows, 1]
    rows = rows[np.append(True, risk[1:] + TIE * np.abs(risk[1:]) < np.minimum.accumulate(risk)[:-1])]
    cost = points[rows, 0]
    rows = rows[np.append(cost[:-1] + TIE * np.abs(cost[:-1]) < cost[1:], True)]
    return rows[_spread(points[rows, :2], most)] if len(rows) > most else rows


def _spread(points: np.ndarray, most: int) -> np.ndarray:
    """Rows at the shortest even steps along the front that need no more than `most` of them.

    A step is the larger of the relative changes in cost and in risk, so that every plan left out is
    within a small percentage of a kept one in both.
    """
    scale = np.maximum(np.abs(points), 0.01 * np.ptp(points, axis=0))
    along = np.append(0, np.cumsum((np.abs(np.diff(points, axis=0)) / scale[1:]).max(axis=1)))
    low, high, last = 0.0, along[-1], len(points) - 1
    kept = np.array([0, last])
    for _ in range(20):
        step = (low + high) / 2
        nearest = np.round(np.interp(np.arange(0, along[-1], step), along, np.arange(len(along))))
        rows = np.unique(np.append(nearest.astype(int), last))
        if len(rows) > most:
            low = step
        else:
            high, kept = step, rows
        if len(rows) == most:
            break
    return kept


def summed_front(fronts: list[Pool], most: int) -> Pool:
    """The front of independent materials: the non-dominated sums of a plan from each."""
    total = fronts[0]
    for front in fronts[1:]:
        points = (total.points[:, None] + front.points[None]).reshape(-1, 3)
        rows = front_rows(points, most)
        left, right = np.divmod(rows, max(len(front), 1))
        total = Pool(np.concatenate([total.plans[left], front.plans[right]], axis=1), points[rows])
    return total
