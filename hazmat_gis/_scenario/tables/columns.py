"""Which column of a user's table is which."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property
from pathlib import Path

from hazmat_gis._scenario.problems import Problems
from hazmat_gis._scenario.tables.text import folded

_RESERVED = ("row", "geometry", "geom", "fid")
"""Names that our tables or a GeoPackage use for themselves."""


def squeezed(name: str) -> str:
    """`Demand (t/day)`, `demandTPerDay` and `demand_t_per_day` become the same."""
    return re.sub(r"[\W_]", "", folded(name).replace("/", "per"))


@dataclass(frozen=True)
class Schema:
    """The columns of one kind of table."""

    synonyms: Mapping[str, Sequence[str]]
    """Every known column, with its other names."""
    required: tuple[str, ...]
    stems: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Columns that must not go unnoticed, with the word parts that betray an attempt at them."""

    @cached_property
    def _spellings(self) -> dict[str, str]:
        return {squeezed(name): known for known, more in self.synonyms.items() for name in (known, *more)}

    def known(self, heading: str) -> str | None:
        return self._spellings.get(squeezed(heading))

    def score(self, headings: Sequence[object]) -> int:
        """How many known columns a row names."""
        return len({self.known(str(heading)) for heading in headings} - {None})

    def resembled(self, heading: str) -> str | None:
        """The column that an unknown heading may have been meant as."""
        name = squeezed(heading)
        if name.startswith("note"):
            return None
        if close := get_close_matches(name, [squeezed(known) for known in self.synonyms], n=1, cutoff=0.75):
            return self._spellings[close[0]]
        return next((known for known, stems in self.stems.items() if any(s in name for s in stems)), None)


def match_columns(path: Path, headings: Sequence[str], schema: Schema, findings: Problems) -> dict[str, int]:
    """The position of each known column. One that is misspelt is a problem, never just absent."""
    places: dict[str, int] = {}
    for known in schema.synonyms:
        ranked = sorted(
            (heading != known, squeezed(heading) != squeezed(known), at)
            for at, heading in enumerate(headings)
            if schema.known(heading) == known
        )
        if ranked:
            places[known] = ranked[0][2]
        if len(ranked) > 1 and (ranked[0][:2] == ranked[1][:2] or known in schema.stems):
            both = " and ".join(f"'{headings[at]}'" for *_, at in ranked[:2])
            findings.problems.append(f"{path}: columns {both} both mean {known}; remove or rename one.")
    hinted = set()
    for heading in headings:
        meant = None if schema.known(heading) else schema.resembled(heading)
        if meant is None:
            continue
        if meant not in places and (meant in schema.stems or meant in schema.required):
            hinted.add(meant)
            findings.problems.append(
                f"{path}: column '{heading}' is unknown, but looks like '{meant}'. Rename it to that, "
                f"minding any unit in the name, or to 'note_{heading}' if it is a column of your own."
            )
        elif meant not in places or meant in schema.stems:
            findings.warnings.append(
                f"{path}: column '{heading}' is not used, though it looks like '{meant}'."
            )
    findings.problems += [
        f"{path}: has no column '{known}'; add it."
        for known in schema.required
        if known not in places and known not in hinted
    ]
    return places


def own_names(headings: Mapping[int, str], schema: Schema) -> dict[int, str]:
    """Names for the user's other columns that clash with nothing, even where letter case is ignored."""
    taken = {*schema.synonyms, *_RESERVED}
    names = {}
    for at, heading in headings.items():
        name, copy = heading or f"column_{at + 1}", 1
        while name.casefold() in taken:
            copy += 1
            name = f"{heading or 'column'}_{copy}"
        taken.add(name.casefold())
        names[at] = name
    return names
