"""Frequencies, risk and money as a council reads them. _maps/assets/map/words.js is the pages' twin."""

import numpy as np

from hazmat_gis._year import YEAR_H

RISK_UNITS = {"exposure": "exposure points an hour", "accidents": "expected deaths a year"}
"""By objective. An exposure point is one unit of the paper's loss."""
PEAK_UNIT = "exposure points per km²"
"""Of the paper's field R, under either objective."""
_LARGE = ((1e12, " trillion"), (1e9, " billion"), (1e6, " million"))
_DIGITS = 2
"""A screening estimate deserves no more."""
COMPARED_DIGITS = 3
"""Where plans stand side by side, two would often give them the same figure."""


def rounded(value: float, digits: int = _DIGITS) -> str:
    """To so many significant digits, as `0.0042`, `12,000` or `3.4 million`."""
    value = float(f"{value:.{digits}g}")
    size, word = next((pair for pair in _LARGE if abs(value) >= pair[0]), (1, ""))
    whole, point, decimals = np.format_float_positional(
        abs(value) / size, digits, fractional=False, trim="-"
    ).partition(".")
    return f"{'-' * (value < 0)}{int(whole):,}{point}{decimals}{word}"


def once_in(per_year: float, digits: int = _DIGITS) -> str:
    """A frequency, as `once in 12,000 years`, `3.5 times a year` or `never`."""
    if per_year <= 0:
        return "never"
    if rounded(1 / per_year) == "1" or rounded(per_year) == "1":
        return "once a year"
    if per_year < 1:
        return f"once in {rounded(1 / per_year, digits)} years"
    return f"{rounded(per_year, digits)} times a year"


def deaths_in_words(per_year: float, digits: int = _DIGITS) -> str:
    """Expected deaths, as `one death in 12,000 years` or `3.5 deaths a year`."""
    words = once_in(per_year, digits)
    return words.replace("never", "no deaths").replace("once", "one death").replace("times", "deaths")


def risk_in_words(risk: float, objective: str) -> str:
    """A plan's `risk`, as `376.9 exposure points an hour` or `one death in 12,000 years`."""
    return (
        deaths_in_words(risk) if objective == "accidents" else f"{rounded(risk, 4)} {RISK_UNITS[objective]}"
    )


def money_a_year(cost_per_h: float, currency: str) -> str:
    """As `934,000 USD a year` or `1.25 million EUR a year`."""
    return " ".join(filter(None, (rounded(YEAR_H * cost_per_h, 3), currency, "a year")))
