"""The table of substances: what a UN number says about a material, and where each value comes from."""

import re
import tomllib
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache
from importlib.resources import files
from typing import Any

from hazmat_gis._scenario.problems import listed
from hazmat_gis._scenario.tables.columns import squeezed


@dataclass(frozen=True)
class Sourced:
    """A value that the user did not give."""

    value: Any
    source: str
    standing: str = ""
    """`read`, `unchecked` or `convention`; empty where it follows from the user's own figures."""


Filled = dict[str, Sourced]
"""By the key of `[materials.NAME]`. A key of one of its own tables is dotted, as `accidents.ignition` is."""


@dataclass(frozen=True)
class Substance:
    number: str
    """Such as UN1203."""
    names: tuple[str, ...]
    fills: Filled

    def __str__(self) -> str:
        return f"{self.names[0]} ({self.number})"


@cache
def substances() -> tuple[Substance, ...]:
    table = tomllib.loads((files("hazmat_gis._scenario") / "substances.toml").read_text(encoding="utf-8"))

    def sourced(entry: dict[str, Any]) -> Sourced:
        source = table["sources"][entry["source"]]
        return Sourced(entry["value"], source["title"], source["standing"])

    return tuple(
        Substance(number, tuple(own["names"]), {key: sourced(each) for key, each in own["fills"].items()})
        for number, own in table["substances"].items()
    )


def find_substance(text: object) -> Substance | None:
    """By its UN number, with or without the letters, or by a common name."""
    return _by_name().get(re.sub(r"^(?=\d{4}$)", "un", squeezed(str(text))))


def nearest_substances(text: object) -> str:
    """The choice to offer for an unknown substance. A number that is nearly right is another substance."""
    names = {name: each for name, each in _by_name().items() if name != squeezed(each.number)}
    close = [str(names[name]) for name in get_close_matches(squeezed(str(text)), names, cutoff=0.6)]
    if close:
        return f"the nearest names are {listed(dict.fromkeys(close))}"
    return f"the table has {listed(substances(), most=len(substances()))}"


def _by_name() -> dict[str, Substance]:
    return {squeezed(name): each for each in substances() for name in (each.number, *each.names)}
