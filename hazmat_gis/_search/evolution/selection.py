"""Survival: NSGA-II's order, and cyclic dissimilarity-based elitist selection (CD).

`points` have a row of cost, risk and violation for each individual; any two objectives will do.
"""

import moocore
import numpy as np

from hazmat_gis._model.points import objectives_of, violation_of


def ranks(points: np.ndarray) -> np.ndarray:
    """Non-dominated ranks from 0. Feasible individuals come first, and the others by their violation."""
    feasible = violation_of(points) == 0
    rank = np.zeros(len(points), int)
    if feasible.any():
        rank[feasible] = moocore.pareto_rank(objectives_of(points)[feasible])
    worse = np.unique(violation_of(points)[~feasible], return_inverse=True)[1]
    rank[~feasible] = rank[feasible].max(initial=-1) + 1 + worse
    return rank


def elitist_order(points: np.ndarray) -> np.ndarray:
    """Indices from best to worst: by rank, then by falling crowding distance (Deb et al., 2002)."""
    rank, crowding = ranks(points), np.zeros(len(points))
    for values in objectives_of(points).T:
        order = np.lexsort((values, rank))
        ordered = values[order]
        starts = np.flatnonzero(np.diff(rank[order], prepend=-1))
        ends = np.append(starts[1:], len(order)) - 1
        span = np.repeat(ordered[ends] - ordered[starts], ends - starts + 1)
        gap = (np.roll(ordered, -1) - np.roll(ordered, 1)) / np.where(span > 0, span, 1)
        gap[starts] = gap[ends] = np.inf
        crowding[order] += gap
    return np.lexsort((-crowding, rank))


def select_classic(individuals: np.ndarray, points: np.ndarray, size: int) -> np.ndarray:
    """The indices of NSGA-II's survivors, best first."""
    return elitist_order(points)[:size]


def select_cd(individuals: np.ndarray, points: np.ndarray, size: int) -> np.ndarray:
    """The indices of the distinct individuals, best first, repeated in turn if too few (section 4.5.3)."""
    unique = distinct(individuals)
    return np.resize(unique[elitist_order(points[unique])], size)


def distinct(individuals: np.ndarray) -> np.ndarray:
    """The index of each different row's first appearance."""
    seen: dict[bytes, int] = {}
    for index, row in enumerate(individuals):
        seen.setdefault(row.tobytes(), index)
    return np.fromiter(seen.values(), int, len(seen))
