"""Signed weights, lengths and speeds, as tonnes, metres and km/h."""

import re
from collections.abc import Mapping
from math import inf

from hazmat_gis._network.restrictions.conditions import clauses
from hazmat_gis._network.restrictions.lanes import LANES_KEY, lane_count
from hazmat_gis._network.restrictions.tags import CLASS_KMH

TOP_KMH = 80.0
LIGHTEST_TRUCK_T = 7.5
"""Speeds are the same for all trucks, so a limit for vehicles over this weight, or a lower one, binds all."""

_SPEED_KEY = re.compile("maxspeed(:(hgv|goods|hazmat|motor_vehicle|vehicle|motorcar))?")
_NO_LIMIT = ("none", "default", "no", "unsigned", "no_sign", "no_indications")
_TONNES = {"": 1, "t": 1, "kg": 1e-3, "st": 0.90718474, "lt": 1.01604691}
_TONNES |= dict.fromkeys(("lb", "lbs"), 4.5359237e-4)
_METRES = {"": 1, "m": 1, "cm": 0.01, "ft": 0.3048, "'": 0.3048}
_KMH = {"": 1, "km/h": 1, "kmh": 1, "kph": 1, "mph": 1.609344}
_NAMED_KMH = {
    "walk": 7,
    "living_street": 7,
    "urban": 50,
    "rural": TOP_KMH,
    "motorway": TOP_KMH,
    "none": TOP_KMH,
}


def tonnes(text: str) -> float | None:
    """A weight limit; infinite where there is none, and None where it cannot be read."""
    # In "7,500 kg" the comma parts thousands; in "7,5" it is a decimal point.
    return _least(re.sub(r"(?<=\d),(?=\d{3}\s*(kg|lb))", "", text), _TONNES)


def metres(text: str) -> float | None:
    """A limit on height, width or length; infinite where there is none, and None where it cannot be read."""
    imperial = re.fullmatch(r"""([0-9]{1,3})\s*(?:'|ft)\s*([0-9]{1,2}(?:\.[0-9]+)?)\s*(?:"|''|in)?""", text)
    return 0.3048 * int(imperial[1]) + 0.0254 * float(imperial[2]) if imperial else _least(text, _METRES)


def kmh(text: str) -> float | None:
    """A speed limit, or None where the text gives none."""
    named = re.sub(r"^[a-z]{2}:(zone:?)?", "", text.lower())
    speed = _NAMED_KMH.get(named) or _least(named, _KMH)
    return speed if speed is not None and 1 <= speed < inf else None


def signed_kmh(tags: Mapping[str, str]) -> float | None:
    """The lowest limit that binds a truck, if any is signed."""
    limits = [value for key, value in tags.items() if _SPEED_KEY.fullmatch(key)]
    limits += [value for _, value, when in _conditional_speeds(tags) if _binds_every_truck(when)]
    return min(filter(None, map(kmh, limits)), default=None)


def speed_kmh(tags: Mapping[str, str]) -> float:
    """A truck's speed on a road."""
    usual = min(CLASS_KMH[tags["highway"]], kmh(tags.get("zone:maxspeed", "")) or inf)
    return min(signed_kmh(tags) or usual, TOP_KMH)


def passing_speed_limits(tags: Mapping[str, str]) -> set[str]:
    """The keys that would slow a truck at some hours or in some weather. They are not applied."""
    return {key for key, value, _ in _conditional_speeds(tags) if (kmh(value) or inf) < speed_kmh(tags)}


def lanes_each_way(tags: Mapping[str, str]) -> int:
    """The lanes in the direction that a tag set describes; 1 where that is unknown."""
    return lane_count(tags.get(LANES_KEY, "")) or 1


def _conditional_speeds(tags: Mapping[str, str]) -> list[tuple[str, str, str]]:
    keys = [
        key for key in tags if key.endswith(":conditional") and _SPEED_KEY.fullmatch(key.rpartition(":")[0])
    ]
    return [(key, value, when) for key in keys for value, when in clauses(tags[key])]


def _binds_every_truck(condition: str) -> bool:
    over = re.fullmatch(r"(?:max)?weight(?:rating)?\s*>=?(.+)", condition.lower())
    return (tonnes(over[1]) or inf) <= LIGHTEST_TRUCK_T if over else condition.lower() in ("hgv", "hazmat")


def _least(text: str, units: Mapping[str, float]) -> float | None:
    values = []
    for part in text.lower().split(";"):
        found = re.fullmatch(r"\s*([0-9]{1,9}(?:[.,][0-9]+)?)\s*(\S*)\s*", part)
        if part.strip() in _NO_LIMIT:
            values.append(inf)
        elif found and found[2] in units:
            values.append(float(found[1].replace(",", ".")) * units[found[2]])
        else:
            return None
    return min(values)
