"""What the tags of one direction of a road mean for one truck and its load."""

import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from hazmat_gis._network.network import BANNED, LOCAL, OPEN
from hazmat_gis._network.restrictions.conditions import WEEK_MIN, as_schedule, clauses, minutes
from hazmat_gis._network.restrictions.measures import metres, tonnes
from hazmat_gis._network.restrictions.tags import SMALLER_VEHICLE_KEYS, VEHICLE_KEYS, Tags
from hazmat_gis._network.trucks import Truck
from hazmat_gis._scenario.schedule import Schedule

LEVEL_NAMES = {OPEN: "open", LOCAL: "local", BANNED: "banned"}

_ALLOWED = "yes designated permissive official public open"
_ON_BUSINESS = "destination delivery private customers customer permit residents restricted discouraged"
_FOR_OTHERS = "no banned agricultural forestry emergency military psv bus taxi"
_ACCESS = (
    dict.fromkeys(_ALLOWED.split(), OPEN)
    | dict.fromkeys([*_ON_BUSINESS.split(), "local", "residential", "service", "unknown"], LOCAL)
    | dict.fromkeys(_FOR_OTHERS.split(), BANNED)
)
_OTHER_USERS = ("emergency", "disabled", "permit_holder", "agricultural", "forestry", "psv", "bus", "taxi")
_SOLID_BARRIERS = (
    "bollard block cycle_barrier jersey_barrier motorcycle_barrier kissing_gate turnstile stile"
    " full-height_turnstile bus_trap sump_buster debris log planter fence wall chain"
)
_WEIGHT_KEYS = ("maxweight", "maxweightrating", "maxgcweight")
_TUNNEL_KEYS = ("hazmat:adr_tunnel_cat", "hazmat:tunnel_cat")
_COMPARE = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}

Week = np.ndarray
"""An access level for each minute of the week, or a single one for all."""
Reader = Callable[[str], int | None]


@dataclass(frozen=True)
class Rule:
    level: int
    """At the most lenient hour."""
    closed: Schedule | None = None
    local: Schedule | None = None
    """When an otherwise open road is for local traffic only."""
    unreadable: tuple[str, ...] = ()
    """The tags that were taken at their strictest, because they could not be read."""


def access_level(text: str) -> int | None:
    """The level of an access value, or None where it cannot be read."""
    words = [word.strip() for word in text.lower().split(";")]
    if not all(word in _ACCESS for word in words):
        return None
    # "agricultural;destination" admits both kinds of traffic, but "yes;no" comes from merging two ways.
    return BANNED if "no" in words else min(_ACCESS[word] for word in words)


def rule_for(tags: Tags, truck: Truck) -> Rule:
    """The rule of one direction of a road, or of a barrier."""
    signs = _Signs(tags, truck)
    week = np.asarray(OPEN)
    for test in (*signs.vehicle(), *signs.size(), *signs.load(), *signs.others()):
        week = np.maximum(week, test)
    level, unreadable = int(week.min()), tuple(dict.fromkeys(signs.unreadable))
    if level == week.max():
        return Rule(level, unreadable=unreadable)
    local = as_schedule(week == LOCAL) if level == OPEN else None
    return Rule(level, as_schedule(week == BANNED), local, unreadable)


class _Signs:
    """The separate tests that a truck must pass; the strictest decides."""

    def __init__(self, tags: Tags, truck: Truck) -> None:
        self.tags, self.truck = tags, truck
        self.keys = sorted({key.removesuffix(":conditional") for key in tags})
        self.unreadable: list[str] = []

    def vehicle(self) -> list[Week]:
        solid = self.tags.get("barrier") in _SOLID_BARRIERS.split()
        week = np.asarray(BANNED if solid else OPEN)
        for key in VEHICLE_KEYS:
            # On a bollard, access=yes speaks of those who fit past it.
            if not (solid and key == "access"):
                week = self._week(key, access_level, week)
        if "hgv" in self.tags:
            return [week]
        return [week, *(self._week(key, access_level) for key in SMALLER_VEHICLE_KEYS if key in self.keys)]

    def size(self) -> list[Week]:
        limits = dict.fromkeys(_WEIGHT_KEYS, (tonnes, self.truck.weight_t))
        limits |= {"maxheight": (metres, self.truck.height_m), "maxwidth": (metres, self.truck.width_m)}
        signed = [(key, key.partition(":")[0]) for key in self.keys]
        return [self._week(key, partial(_fits, *limits[kind])) for key, kind in signed if kind in limits]

    def load(self) -> list[Week]:
        truck = self.truck
        spared = {f"hazmat:{code}" for code in "BCDE" if code < truck.tunnel_code}
        spared |= set() if truck.water_polluting else {"hazmat:water"}
        spared |= set() if truck.explosive else {"hazmat:explosive"}
        return [
            self._week(key, self._tunnel if key in _TUNNEL_KEYS else access_level)
            for key in self.keys
            if key.startswith("hazmat") and key not in spared
        ]

    def others(self) -> list[Week]:
        """One-way hours, and the verdicts on a graph that this package wrote."""
        verdicts = [
            key
            for key, value in self.tags.items()
            if key.startswith("access_") and value in LEVEL_NAMES.values()
        ]
        own = f"access_{self.truck.material}"
        keys = ["direction", *([own] if own in verdicts else verdicts)]
        return [self._week(key, access_level) for key in keys if key in self.keys]

    def _tunnel(self, category: str) -> int | None:
        if category.upper() not in ("A", "B", "C", "D", "E"):
            return None
        return BANNED if self.truck.tunnel_code <= category.upper() else OPEN

    def _week(self, key: str, read: Reader, inherited: Week | None = None) -> Week:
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
        if term.lower() in ("destination", "delivery", *_OTHER_USERS):
            return term.lower() not in _OTHER_USERS
        test = re.fullmatch(r"(?:max)?(weight|weightrating|height)\s*([<>]=?)(.+)", term.lower())
        if not test:
            return minutes(term) if term else None
        read, own = (metres, self.truck.height_m) if test[1] == "height" else (tonnes, self.truck.weight_t)
        bound = read(test[3].strip())
        return None if bound is None else _COMPARE[test[2]](own, bound)


def _fits(read: Callable[[str], float | None], own: float, text: str) -> int | None:
    limit = read(text)
    if limit is None:
        return None
    return OPEN if own <= limit else BANNED
