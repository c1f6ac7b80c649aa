"""Which OSM tags matter to a truck, and which of them hold for each direction of a way."""

import re
from collections.abc import Mapping
from functools import lru_cache

from hazmat_gis._network.restrictions.conditions import clauses

Tags = dict[str, str]

CLASS_KMH = {
    "motorway": 80,
    "trunk": 70,
    "primary": 50,
    "motorway_link": 50,
    "trunk_link": 45,
    "secondary": 45,
    "primary_link": 40,
    "tertiary": 40,
    "secondary_link": 35,
    "tertiary_link": 30,
    "unclassified": 30,
    "road": 30,
    "residential": 25,
    "service": 15,
    "living_street": 7,
}
"""The classes that trucks use, from major to minor, with the speed taken where none is signed."""
MINOR = ("residential", "service", "living_street")

VEHICLE_KEYS = ("access", "vehicle", "motor_vehicle", "hgv")
"""From the most general to the most specific."""
SMALLER_VEHICLE_KEYS = ("motorcar", "goods")

_KEPT = re.compile(
    r"(highway|direction(?=:conditional)|junction|area|route|lanes(:both_ways)?|bridge|tunnel|barrier|oneway(:(hgv|motor_vehicle|vehicle))?"
    r"|access|vehicle|motor_vehicle|hgv|motorcar|goods|access_.+"
    r"|max(speed|weight|weightrating|gcweight|height|width|length|axleload)(:hgv|:hazmat|:physical)?"
    r"|hazmat(:(?!lanes|source|note|description|fixme)[^:]+)*?)"
    r"(:forward|:backward)?(:conditional)?"
)
_WORDS = {"true": "yes", "false": "no"}
_FORWARD, _BACKWARD, _BOTH = (True, False), (False, True), (True, True)
_ONEWAY = {"yes": _FORWARD, "1": _FORWARD, "-1": _BACKWARD, "reverse": _BACKWARD}
_ONEWAY |= dict.fromkeys(("no", "0", "alternating"), _BOTH)


@lru_cache(4096)
def matters(key: str) -> bool:
    """Whether a key bears on where or how fast a truck drives."""
    return bool(_KEPT.fullmatch(key))


def tidy(value: str) -> str:
    """A tag's value, with the booleans of other programs as OSM spells them."""
    value = value.strip()
    return _WORDS.get(value.lower(), value)


def drivable(tags: Mapping[str, str]) -> bool:
    """Whether a way is a road for motor traffic, whatever its signs say."""
    return tags.get("highway") in CLASS_KMH and tags.get("area") != "yes" and tags.get("route") != "ferry"


def grade_separated(tags: Mapping[str, str]) -> bool:
    """Whether a road is a motorway, a bridge or a tunnel, which cannot be entered just anywhere."""
    return tags["highway"].startswith("motorway") or any(
        tags.get(key, "no") != "no" for key in ("bridge", "tunnel")
    )


def sides(tags: Tags) -> tuple[Tags | None, Tags | None]:
    """The tags for driving along a way and against it; None where traffic does not run that way."""
    implied = tags.get("highway") == "motorway" or tags.get("junction") in ("roundabout", "circular")
    keys = ("oneway:hgv", "oneway:motor_vehicle", "oneway:vehicle", "oneway")
    oneway = next((tags[key] for key in keys if key in tags), "yes" if implied else "no").lower()
    if oneway not in _ONEWAY:
        # Reversible lanes and unreadable values: the rules close the road, and say so.
        return facing(tags, "forward") | {"direction": oneway}, None
    timed = [clause for key in keys for clause in clauses(tags.get(f"{key}:conditional", ""))]
    found: list[Tags | None] = []
    for index, direction in enumerate(("forward", "backward")):
        side = facing(tags, direction)
        if "lanes" in tags and f"lanes:{direction}" not in tags and _ONEWAY[oneway] == _BOTH:
            side["lanes"] = str(_own_lanes(tags))
        against = [when for value, when in timed if not _ONEWAY.get(value, (False, False))[index]]
        if against:
            side["direction:conditional"] = "; ".join(f"no @ ({when})" for when in against)
        found.append(side if _ONEWAY[oneway][index] else None)
    return found[0], found[1]


def lane_count(text: str) -> int:
    """The largest number in a `lanes` tag, or 0."""
    return max(map(int, re.findall(r"(?<![0-9.])[0-9]{1,2}", text)), default=0)


def _own_lanes(tags: Tags) -> int:
    """The lanes of a two-way road in a direction that has no count of its own."""
    shared = lane_count(tags["lanes"]) - lane_count(tags.get("lanes:both_ways", ""))
    opposite = lane_count(tags.get("lanes:forward") or tags.get("lanes:backward", ""))
    return max(1, shared - opposite if opposite else shared // 2)


def facing(tags: Tags, direction: str) -> Tags:
    """The tags that hold `forward` or `backward`, under keys without a direction."""
    side = {key: value for key, value in tags.items() if not re.search("^oneway|:(for|back)ward", key)}
    for key, value in tags.items():
        if f":{direction}" in key and not key.startswith("oneway"):
            plain = key.replace(f":{direction}", "")
            both = plain.endswith(":conditional") and plain in side
            side[plain] = f"{side[plain]}; {value}" if both else value
    return side


class TagSets:
    """Numbers the distinct sets of tags, so that each is judged once."""

    def __init__(self) -> None:
        self.sets: list[Tags] = []
        self._numbers: dict[frozenset[tuple[str, str]], int] = {}
        self._sides: dict[frozenset[tuple[str, str]], tuple[int, int]] = {}

    def both(self, tags: Tags) -> tuple[int, int]:
        """The numbers of a way's two sides."""
        key = frozenset(tags.items())
        if key not in self._sides:
            forward, backward = sides(tags)
            self._sides[key] = self.number(forward), self.number(backward)
        return self._sides[key]

    def number(self, tags: Tags | None) -> int:
        """The set's place in `sets`, or −1 for None."""
        if tags is None:
            return -1
        number = self._numbers.setdefault(frozenset(tags.items()), len(self.sets))
        if number == len(self.sets):
            self.sets.append(tags)
        return number
