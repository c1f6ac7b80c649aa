"""From doses around a release to rings of the chance of dying."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

LEAST_CHANCE = 0.01
"""Harm is followed as far as this chance of dying, as the Purple Book does."""
RINGS = 24
_PROBIT_OF_HALF = 5


class Footprint(NamedTuple):
    """What an outcome does to people in the open. Each array has a value for each ring."""

    outer_m: np.ndarray
    chance: np.ndarray
    """The highest in the ring."""
    width: np.ndarray
    """The part of the ring over which that chance would kill as many: the effective cloud width."""
    certain: np.ndarray
    """The part of `chance` against which neither walls nor clothes help."""


NO_FOOTPRINT = Footprint(*np.zeros((4, 0)))


def chance_of_dying(probit: tuple[float, float, float], dose: np.ndarray) -> np.ndarray:
    """`dose` is the intensity to the probit's power n, times the time."""
    a, b, _ = probit
    return ndtr(a + b * np.log(np.maximum(dose, 1e-300)) - _PROBIT_OF_HALF)


def middles(outer_m: np.ndarray, inner_m: float = 0.0) -> np.ndarray:
    return (outer_m + np.append(inner_m, outer_m[:-1])) / 2


def farthest(distances_m: np.ndarray, values: np.ndarray, level: float) -> float:
    """Where the values fall below a level for the last time; 0 if they never reach it."""
    above = np.flatnonzero(values >= level)
    if not len(above) or above[-1] == len(values) - 1:
        return float(distances_m[-1]) if len(above) else 0.0
    pair = [above[-1] + 1, above[-1]]
    return float(np.interp(level, values[pair], distances_m[pair]))


def footprint_of(
    outer_m: np.ndarray, chance: np.ndarray, parts: np.ndarray, certain: np.ndarray
) -> Footprint:
    """From arrays of [ring, direction]. `parts` is the share of its ring that each direction stands for."""
    highest, mean = chance.max(axis=1), (chance * parts).sum(axis=1)
    width = np.minimum(mean / np.maximum(highest, 1e-300), 1)
    sure = (certain * parts).sum(axis=1) / np.maximum(width, 1e-300)
    return Footprint(outer_m, highest, width, np.minimum(sure, highest))
