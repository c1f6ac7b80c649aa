"""Which column of a user's table is which."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property, lru_cache

from hazmat_gis._errors import InputError
from hazmat_gis._scenario.problems import Problems, suggest
from hazmat_gis._scenario.tables.source import TableSource
from hazmat_gis._scenario.tables.text import folded

_RESERVED = ("row", "geometry", "geom", "fid")
"""Names that our tables or a GeoPackage use for themselves."""


@lru_cache(4096)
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
    hints: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The same for word parts that are too common to give more than a warning."""
    numbers: tuple[str, ...] = ()
    """The columns that hold amounts."""
    pairs: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Columns that hold both coordinates, with their other names. They count only without `lon` and `lat`."""
    numbered: str = ""
    """A required column that row numbers can stand in for."""
    loosely_named: tuple[str, ...] = ()
    """Columns whose other names, such as `type`, are too common to overrule `fill`."""
    never_totalled: tuple[tuple[str, ...], ...] = ()
    """Groups of columns that a row of totals leaves empty. The first group that a table has decides."""
    patterned: Callable[[str], str | None] = lambda heading: None
    """Our name for a column that is not listed but follows a pattern. These hold amounts too."""
    stands_for: Callable[[str], Sequence[str]] = lambda name: ()
    """The listed columns that such a column makes needless."""
    by_name_only: tuple[str, ...] = ()
    """Columns whose other names do not count in a published list, where they may mean something else."""
    advice: Mapping[str, str] = field(default_factory=dict)
    """What else a heading that resembles a column may have been meant as."""

    @property
    def names(self) -> list[str]:
        return [*self.synonyms, *self.pairs]

    def as_in(self, source: TableSource) -> "Schema":
        """The columns by which to find this source's header, sheet or layer."""
        if not source.is_register:
            return self
        theirs = [*source.columns.values(), *(name for name in source.where if name not in source.columns)]
        ours = [name for name in self.required if name not in {*source.columns, *source.fill, self.numbered}]
        added = dict.fromkeys((name for name in theirs if not self.known(name)), ())
        required = dict.fromkeys(self.known(name) or name for name in (*ours, *theirs))
        return Schema({**self.synonyms, **added}, tuple(required), patterned=self.patterned)

    @cached_property
    def _spellings(self) -> dict[str, str]:
        return {squeezed(name): known for known, more in self.synonyms.items() for name in (known, *more)}

    def known(self, heading: str) -> str | None:
        return self._spellings.get(squeezed(heading))

    def score(self, headings: Sequence[object]) -> int:
        """How many known columns a row names."""
        return len({self.known(text) or self.patterned(text) for text in map(str, headings)} - {None})

    def resembled(self, heading: str) -> str | None:
        """The column that an unknown heading may have been meant as."""
        name = squeezed(heading)
        if name.startswith("note"):
            return None
        if close := get_close_matches(name, [squeezed(known) for known in self.synonyms], n=1, cutoff=0.75):
            return self._spellings[close[0]]
        parts = (*self.stems.items(), *self.hints.items())
        return next((known for known, stems in parts if any(stem in name for stem in stems)), None)


def find_heading(wanted: str, headings: Sequence[str], source: TableSource, setting: str) -> int:
    """The position of a column that one of the source's settings names."""
    found = [at for at, heading in enumerate(headings) if heading == wanted]
    found = found or [at for at, heading in enumerate(headings) if squeezed(heading) == squeezed(wanted)]
    if len(found) == 1:
        return found[0]
    fault, remedy = ("two columns", "rename one.") if found else ("no column", suggest(wanted, headings))
    raise InputError(f"{source}: has {fault} '{wanted}', which {source.key(setting)} names; {remedy}")


def match_columns(
    source: TableSource, headings: Sequence[str], schema: Schema, findings: Problems
) -> dict[str, int]:
    """The position of each known column. One that is misspelt is a problem, never just absent."""
    places = {
        ours: find_heading(theirs, headings, source, "columns") for ours, theirs in source.columns.items()
    }
    free = {
        at: heading
        for at, heading in enumerate(headings)
        if at not in places.values() and _meaning(heading, schema) not in source.absent
    }
    for known in schema.synonyms:
        ranked = sorted(
            (heading != known, squeezed(heading) != squeezed(known), at)
            for at, heading in free.items()
            if schema.known(heading) == known
        )
        if known in schema.by_name_only and source.columns and known not in places:
            findings.warnings += [
                f"{source}: column '{headings[at]}' is not used; if it means '{known}', say so in "
                f"{source.key('columns')}."
                for _, other_name, at in ranked
                if other_name
            ]
            ranked = [rank for rank in ranked if not rank[1]]
        if known in source.fill and known in schema.loosely_named:
            ranked = [rank for rank in ranked if not rank[1]]
        if known in places or not ranked:
            continue
        places[known] = ranked[0][2]
        if len(ranked) > 1 and (ranked[0][:2] == ranked[1][:2] or known in schema.stems):
            both = " and ".join(f"'{headings[at]}'" for *_, at in ranked[:2])
            findings.problems.append(f"{source}: columns {both} both mean {known}; remove or rename one.")
    if not ({"lon", "lat"} <= set(places) or set(schema.pairs) & set(places)):
        places |= _pair(free, schema)
    places |= _patterned(source, free, places, schema, findings)
    given = {*places, *source.fill}
    given |= {column for name in given for column in schema.stands_for(name)}
    unknown = [
        heading for at, heading in free.items() if at not in places.values() and not schema.known(heading)
    ]
    hinted = _misspelt(source, unknown, given, schema, findings)
    remedy = (
        f"name it in {source.key('columns')}, or give {source.key('fill')}"
        if source.is_register
        else "add it"
    )
    findings.problems += [
        f"{source}: has no column '{known}'; {remedy}."
        for known in schema.required
        if known not in {*given, *hinted, schema.numbered}
    ]
    return places


def _meaning(heading: str, schema: Schema) -> str | None:
    return schema.known(heading) or schema.patterned(heading) or next(iter(_pair({0: heading}, schema)), None)


def _patterned(
    source: TableSource, free: Mapping[int, str], taken: Mapping[str, int], schema: Schema, findings: Problems
) -> dict[str, int]:
    places: dict[str, int] = {}
    for at, heading in free.items():
        name = None if schema.known(heading) else schema.patterned(heading)
        if name and name not in taken and places.setdefault(name, at) != at:
            both = f"'{free[places[name]]}' and '{heading}'"
            findings.problems.append(f"{source}: columns {both} both mean {name}; remove or rename one.")
    return places


def _pair(headings: Mapping[int, str], schema: Schema) -> dict[str, int]:
    """The first column that holds both coordinates."""
    for pair, names in schema.pairs.items():
        for at, heading in headings.items():
            if squeezed(heading) in map(squeezed, (pair, *names)):
                return {pair: at}
    return {}


def _misspelt(
    source: TableSource, unknown: Sequence[str], given: set[str], schema: Schema, findings: Problems
) -> set[str]:
    """The absent columns for which a problem points at a heading that resembles them."""
    hinted = set()
    for heading in unknown:
        if (meant := schema.resembled(heading)) is None:
            continue
        # Nobody can rename the columns of a published list.
        if meant not in given and not source.columns and (meant in schema.stems or meant in schema.required):
            hinted.add(meant)
            findings.problems.append(
                f"{source}: column '{heading}' is unknown, but looks like '{meant}'. Rename it to that, "
                f"minding any unit in the name, or to 'note_{heading}' if it is a column of your own."
                + schema.advice.get(meant, "")
            )
        elif meant in schema.stems or not (meant in given or source.columns):
            findings.warnings.append(
                f"{source}: column '{heading}' is not used, though it looks like '{meant}'."
            )
    return hinted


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
