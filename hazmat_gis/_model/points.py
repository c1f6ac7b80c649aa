"""A plan's point is its cost, its risk and its violation. Arrays of points have these as their last axis."""

from typing import NamedTuple

import numpy as np


class Point(NamedTuple):
    cost: float
    risk: float
    violation: float
    """The sum of the shares by which limits are passed."""


_COST, _RISK, _VIOLATION = range(len(Point._fields))


def cost_of(points: np.ndarray) -> np.ndarray:
    return points[..., _COST]


def risk_of(points: np.ndarray) -> np.ndarray:
    return points[..., _RISK]


def violation_of(points: np.ndarray) -> np.ndarray:
    return points[..., _VIOLATION]


def objectives_of(points: np.ndarray) -> np.ndarray:
    """Cost and risk."""
    return points[..., :_VIOLATION]
