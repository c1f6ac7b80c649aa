"""Day and night, which differ in where people are, in how many are indoors, and in the weather."""

from math import floor

from hazmat_gis._kernel import inlined, kernel

DAY, NIGHT = PERIODS = range(2)
DAY_FROM_H, DAY_TO_H = 8.0, 18.5
DAY_SHARE = (DAY_TO_H - DAY_FROM_H) / 24
"""Of a trip whose hour drifts, and of a tank's year."""
_INSTANT_H = 1e-6


@inlined
def _day_hours_before(time_h: float) -> float:
    days = floor(time_h / 24)
    return 24 * DAY_SHARE * days + min(max(time_h - 24 * days, DAY_FROM_H), DAY_TO_H) - DAY_FROM_H


@kernel
def day_share(start_h: float, hours: float) -> float:
    """The share of a drive that falls in the day."""
    hours = max(hours, _INSTANT_H)
    return min(max((_day_hours_before(start_h + hours) - _day_hours_before(start_h)) / hours, 0.0), 1.0)
