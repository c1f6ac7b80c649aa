"""Day and night, which differ in where people are, in how many are indoors, and in the weather."""

from math import floor

import numpy as np

from hazmat_gis._kernel import inlined, kernel

DAY, NIGHT = PERIODS = range(2)
DAY_FROM_H, DAY_TO_H = 8.0, 18.5
DAY_SHARE = (DAY_TO_H - DAY_FROM_H) / 24
"""Of a trip whose hour drifts, and of a tank's year."""
_INSTANT_H = 1e-6


def daily_mean(by_period: np.ndarray) -> np.ndarray:
    """Over the second axis, which is the period."""
    return DAY_SHARE * by_period[:, DAY] + (1 - DAY_SHARE) * by_period[:, NIGHT]


@inlined
def _day_hours_before(time_h: float) -> float:
    days = floor(time_h / 24)
    return 24 * DAY_SHARE * days + min(max(time_h - 24 * days, DAY_FROM_H), DAY_TO_H) - DAY_FROM_H


@kernel
def day_share(start_h: float, hours: float) -> float:
    """The share of a drive that falls in the day."""
    hours = max(hours, _INSTANT_H)
    return min(max((_day_hours_before(start_h + hours) - _day_hours_before(start_h)) / hours, 0.0), 1.0)


def day_shares(start_h: np.ndarray, hours: np.ndarray) -> np.ndarray:
    """`day_share` for many drives."""
    shares = np.zeros(len(start_h))
    _fill_shares(np.array(start_h, float), np.array(hours, float), shares)
    return shares


@kernel
def _fill_shares(start_h: np.ndarray, hours: np.ndarray, shares: np.ndarray) -> None:
    for drive in range(len(shares)):
        shares[drive] = day_share(start_h[drive], hours[drive])
