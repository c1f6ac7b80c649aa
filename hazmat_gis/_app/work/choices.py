"""What the user chooses while matching a table, and the entries of `data.sites` that say the same."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import BaseModel

from hazmat_gis._app.refusals import Json

_AMOUNT = re.compile(
    r"(?P<quantity>demand|capacity|throughput)(?:_(?P<material>.+))?_(?P<unit>t|kg|l|m3)(?:_per_(?P<period>[a-z]+))?"
)
_PLAIN = {"demand": "demand_t_per_day", "capacity": "capacity_t", "throughput": "throughput_t_per_day"}
OPTIONS = ("layer", "crs", "encoding")


class Meaning(BaseModel):
    """One of our columns, or none. The other three are for an amount, whose unit is never assumed."""

    column: str = ""
    material: str = ""
    unit: str = ""
    period: str = ""

    @staticmethod
    def parts(name: str) -> dict[str, str]:
        if not (amount := _AMOUNT.fullmatch(name)):
            return {"column": name}
        found = amount.groupdict("")
        return found | {"column": _PLAIN[found["quantity"]], "material": found["material"].replace("_", " ")}

    @property
    def is_amount(self) -> bool:
        return self.column in _PLAIN.values()

    @property
    def name(self) -> str | None:
        """As a scenario spells it. None while an amount lacks its unit or its period."""
        if not self.is_amount:
            return self.column
        is_rate = "_per_" in self.column
        if not self.unit or (is_rate and not self.period):
            return None
        words = re.findall(r"[^\W_]+", self.material.casefold())
        return "_".join([self.column.partition("_")[0], *words, self.unit, *("per", self.period) * is_rate])


class Match(Meaning):
    heading: str


class Fill(Meaning):
    value: Any = ""


class Filter(BaseModel):
    heading: str
    values: list[str]


class Role(BaseModel):
    """What a value in the column of roles stands for. An empty `role` leaves its rows out."""

    value: str
    role: str


class Choices(BaseModel):
    layer: str = ""
    crs: str = ""
    encoding: str = ""
    matches: list[Match] | None = None
    """None asks for our guess."""
    roles: list[Role] | None = None
    filters: list[Filter] = []
    fills: list[Fill] = []
    leaves_out_others: bool = False
    """Whether a value that `roles` lacks was left out, and is not new."""

    @property
    def options(self) -> Json:
        return {key: value for key in OPTIONS if (value := getattr(self, key).strip())}

    def heading_of(self, column: str) -> str | None:
        return next((each.heading for each in self.matches or () if each.column == column), None)

    def entry(self, found: Mapping[str, str]) -> Json:
        """`found` has the columns that the reader would take unasked."""
        columns: Json = {each.name: each.heading for each in self.matches or () if each.name}
        columns |= {
            name: False
            for name, heading in found.items()
            if name not in columns and heading not in columns.values()
        }
        where = {each.heading: each.values for each in self.filters if each.values}
        fill = {each.name: each.value for each in self.fills if each.name and each.value != ""}
        if columns == found and not where and not fill:
            return self.options
        return self.options | {
            key: own for key, own in (("columns", columns), ("where", where), ("fill", fill)) if own
        }


def entry_for_role(entry: Json, heading: str, values: Sequence[str], role: str, known: Json) -> Json:
    """The rows of one role, for a table that has its own words for them. Without `values`, all rows.

    `known` is the schema's columns.
    """

    def applies(name: str) -> bool:
        return role in known.get(Meaning.parts(name)["column"], {}).get("roles", [role])

    where = {key: own for key, own in entry.get("where", {}).items() if key != heading}
    selection = {"where": where | {heading: list(values)}} if values else {}
    return (
        entry
        | selection
        | {
            "columns": entry.get("columns", {}) | {"role": False},
            "fill": {name: own for name, own in entry.get("fill", {}).items() if applies(name)}
            | {"role": role},
        }
    )


def choices_from(entries: Sequence[Json], read: Mapping[str, str]) -> Choices:
    """The reverse. `read` has the columns that the reader takes under the first entry."""
    first, read = entries[0], dict(read)
    where = {read.get(key, key): own for key, own in _lists(first).items()}
    fill = {name: value for entry in entries for name, value in entry.get("fill", {}).items()}
    choices = Choices(**{key: str(first.get(key, "")) for key in OPTIONS})  # type: ignore[arg-type]
    if first.get("columns", {}).get("role") is False and "role" in fill and where:
        read["role"], _ = where.popitem()
        choices.leaves_out_others = True
        choices.roles = [
            Role(value=value, role=str(entry.get("fill", {}).get("role", "")))
            for entry in entries
            for value in _lists(entry).get(read["role"], ())
        ]
        del fill["role"]
    choices.matches = [Match(heading=heading, **Meaning.parts(name)) for name, heading in read.items()]
    choices.filters = [Filter(heading=heading, values=values) for heading, values in where.items()]
    choices.fills = [Fill(value=value, **Meaning.parts(name)) for name, value in fill.items() if value != ""]
    return choices


def _lists(entry: Json) -> dict[str, list[str]]:
    where = entry.get("where", {})
    return {key: list(map(str, own if isinstance(own, list) else [own])) for key, own in where.items()}
