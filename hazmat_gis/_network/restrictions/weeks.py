"""A key's plain and conditional values, as an access level for each minute of a truck's week."""

import operator
import re
from collections.abc import Callable

import numpy as np

from hazmat_gis._network.network import BANNED, LOCAL, OPEN
from hazmat_gis._network.restrictions.conditions import WEEK_MIN, clauses, minutes
from hazmat_gis._network.restrictions.keys import WEIGHT_KEYS
from hazmat_gis._network.restrictions.measures import metres, tonnes
from hazmat_gis._network.restrictions.tags import Tags
from hazmat_gis._network.trucks import Truck

_OTHER_USERS = ("emergency", "disabled", "permit_holder", "agricultural", "forestry", "psv", "bus", "taxi")
_COMPARE = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}

Week = np.ndarray
"""An access level for each minute of the week, or a single one for all."""
Reader = Callable[[str], int | None]
Measure = tuple[Callable[[str], float | None], float]
"""How a limit is read, and the truck's own figure."""


def measures_of(truck: Truck) -> dict[str, Measure]:
    """The measure that each kind of limit is held against."""
    return dict.fromkeys(WEIGHT_KEYS, (tonnes, truck.weight_t)) | {
        "maxaxleload": (tonnes, truck.axle_load_t),
        # The axles are not known, so a pair of them is taken to bear as much as it can.
        "maxbogieload": (tonnes, min(2 * truck.axle_load_t, truck.weight_t)),
        "maxheight": (metres, truck.height_m),
        "maxwidth": (metres, truck.width_m),
        "maxlength": (metres, truck.length_m),
    }


class Weeks:
    """Reads keys for one truck, and notes the tags that it cannot read."""

    def __init__(self, tags: Tags, truck: Truck) -> None:
        self.tags, self.truck = tags, truck
        self.unreadable: list[str] = []

    def of(self, key: str, read: Reader, inherited: Week | None = None) -> Week:
        """A key's plain value, or else the inherited one, overlaid with its conditional values."""
        week = np.asarray(OPEN) if inherited is None else inherited
        if key in self.tags:
            week = np.asarray(self._level(key, self.tags[key], read))
        key += ":conditional"
        values = [(self._level(key, value, read), when) for value, when in clauses(self.tags.get(key, ""))]
        # Where clauses overlap, the strictest is laid last.
        for level, when in sorted(values):
            holds = self._holds(when)
            if holds is None:
                self.unreadable.append(f"{key}={self.tags[key]}")
                week = np.maximum(week, level)
            elif re.search(r"\b(destination|delivery)\b", when.lower()):
                week = np.where(holds, np.maximum(level, np.minimum(week, LOCAL)), week)
            else:
                week = np.where(holds, level, week)
        return week

    def _level(self, key: str, value: str, read: Reader) -> int:
        level = read(value)
        if level is None:
            self.unreadable.append(f"{key}={self.tags[key]}")
        return BANNED if level is None else level

    def _holds(self, condition: str) -> np.ndarray | None:
        """The minutes at which a condition holds for this truck, or None where that is unknown."""
        holds, known = np.ones(WEEK_MIN, bool), True
        for term in re.split(r"(?i)\s+and\s+", condition):
            met = self._term(term.strip())
            if met is None:
                known = False
            else:
                holds &= met
        return holds if known or not holds.any() else None

    def _term(self, term: str) -> np.ndarray | bool | None:
        word = term.lower()
        if word in ("destination", "delivery", "hgv", "hazmat", *_OTHER_USERS):
            return word not in _OTHER_USERS
        if word in ("hazmat:water", "hazmat:explosive"):
            return self.truck.water_polluting if word == "hazmat:water" else self.truck.explosive
        test = re.fullmatch(r"(?:max)?([a-z]+)\s*([<>]=?)(.+)", word)
        if not test:
            return minutes(term) if term else None
        measure = measures_of(self.truck).get(f"max{test[1]}")
        if measure is None:
            return None
        read, own = measure
        bound = read(test[3].strip())
        return None if bound is None else _COMPARE[test[2]](own, bound)
