"""The risk of several materials at one place, which may be more or less than their sum."""

from math import sqrt

import numpy as np

from hazmat_gis._kernel import inner, kernel


def superposed(levels: np.ndarray, delta: np.ndarray) -> np.ndarray:
    """R at every spot, from levels with a row for each material."""
    total = np.zeros(levels.shape[1:])
    _superpose_all(np.ascontiguousarray(levels, float).reshape(len(levels), -1), delta, total.reshape(-1))
    return total


def room_beside(levels: np.ndarray, material: int, delta: np.ndarray, limit: float) -> np.ndarray:
    """At every spot, the level at which one material would bring R to the limit. No δ may be negative."""
    others = np.array(levels, float)
    others[material] = 0
    slope, spare = delta[material] @ np.sqrt(others), np.maximum(limit - superposed(others, delta), 0)
    return ((np.sqrt(slope**2 + 4 * spare) - slope) / 2) ** 2


@kernel
def _superpose_all(levels: np.ndarray, delta: np.ndarray, total: np.ndarray) -> None:
    for spot in range(len(total)):
        total[spot] = superpose(levels[:, spot], delta)


@inner
def superpose(levels: np.ndarray, delta: np.ndarray) -> float:
    """R at one spot, from each material's level there [57, 58]."""
    total = 0.0
    for one in range(len(levels)):
        total += levels[one]
        for other in range(one):
            if delta[one, other]:
                total += delta[one, other] * sqrt(levels[one] * levels[other])
    return total
