"""Headings that name an amount with its unit, such as `demand_lpg_kg_per_week` and `Diesel tank (L)`."""

import re
from dataclasses import dataclass
from functools import lru_cache

from hazmat_gis._scenario.tables.text import folded

TONNES = {"t": 1.0, "kg": 0.001}
LITRES = {"l": 1.0, "m3": 1000.0}
DAYS = {"day": 1.0, "week": 7.0, "month": 365 / 12, "year": 365.0}


def _meanings(**words: str) -> dict[str, str]:
    return {word: meaning for meaning, spellings in words.items() for word in spellings.split()}


_UNITS = _meanings(
    t="t tonne tonnes",
    kg="kg kilogram kilograms kilos",
    l="l litre litres liter liters ltr ltrs",
    m3="m3 cbm kl",
)
_PERIODS = _meanings(day="day d", week="week wk", month="month mo", year="year yr annum")
_ADVERBS = _meanings(day="daily", week="weekly", month="monthly", year="yearly annual")
_QUANTITIES = _meanings(
    demand="demand sales consumption usage",
    capacity="capacity tank tanks size storage",
    throughput="throughput",
)
_LINKING = {"in", "of", "for", "average", "avg", "mean"}
_OTHER_AMOUNTS = {"per", "cost", "price", "sd", "std", "deviation"}


@dataclass(frozen=True)
class Measure:
    quantity: str
    """`demand`, `capacity` or `throughput`."""
    material: str
    """As the heading has it, in lower case; empty where it is the row's own."""
    unit: str
    period: str
    """Empty for a capacity."""

    @property
    def name(self) -> str:
        """The column's name in our own spelling."""
        parts = (
            self.quantity,
            self.material.replace(" ", "_"),
            self.unit,
            self.period and f"per_{self.period}",
        )
        return "_".join(filter(None, parts))

    @property
    def in_tonnes(self) -> str:
        """The column that it comes down to."""
        return Measure(self.quantity, "", "t", self.period and "day").name

    def factor(self, density_kg_per_l: float | None) -> float | None:
        """To tonnes, or tonnes a day. None for a volume without a density."""
        days = DAYS.get(self.period, 1.0)
        if self.unit in TONNES:
            return TONNES[self.unit] / days
        return LITRES[self.unit] * density_kg_per_l / 1000 / days if density_kg_per_l else None


def words_of(heading: str) -> list[str]:
    return re.findall(r"[^\W_]+", folded(heading).replace("³", "3").replace("/", " per "))


@lru_cache(4096)
def read_measure(heading: str) -> Measure | None:
    """None unless the heading gives the unit, and for a rate the period too."""
    words = words_of(heading)
    periods = {_ADVERBS[word] for word in words if word in _ADVERBS}
    words = [word for word in words if word not in _ADVERBS]
    for at in reversed(range(len(words) - 1)):
        if words[at] in ("per", "a") and words[at + 1] in _PERIODS:
            periods.add(_PERIODS[words[at + 1]])
            del words[at : at + 2]
            break
    units = [at for at, word in enumerate(words) if word in _UNITS]
    if not units or len(periods) > 1 or words[0].startswith("note") or _OTHER_AMOUNTS & set(words):
        return None
    unit = _UNITS[words.pop(units[-1])]
    quantities = {_QUANTITIES[word] for word in words if word in _QUANTITIES} or {"demand"}
    if len(quantities) > 1 or (quantities == {"capacity"}) == bool(periods):
        return None
    material = " ".join(word for word in words if word not in _QUANTITIES and word not in _LINKING)
    return Measure(quantities.pop(), material, unit, periods.pop() if periods else "")


def measure_name(heading: str) -> str | None:
    measure = read_measure(heading)
    return measure.name if measure else None
