"""ROUTES.csv: a plan that the user already has."""

import re
from collections import defaultdict
from dataclasses import dataclass
from math import isnan
from pathlib import Path
from typing import NamedTuple, TypeAlias

import pandas as pd

from hazmat_gis._errors import InputError
from hazmat_gis._scenario.problems import Problems, listed, suggest
from hazmat_gis._scenario.scenario import Scenario
from hazmat_gis._scenario.tables.columns import Schema
from hazmat_gis._scenario.tables.quantities import NumberReader
from hazmat_gis._scenario.tables.source import TableSource
from hazmat_gis._scenario.tables.table import Record, read_table

_LEFT_OUT = "left out"
Routes: TypeAlias = str | Path | pd.DataFrame

_HOURS = ("cycle_h", "departure_h")
_ROUTES = Schema(
    synonyms={"depot": ("depot id", "dc"), "stops": ("customers",), **dict.fromkeys(_HOURS, ())},
    required=("depot", "stops"),
    stems={
        "cycle_h": ("cycle", "period", "interval", "frequen"),
        "departure_h": ("departure", "start", "leave"),
    },
    never_totalled=(("stops",),),
)


@dataclass(frozen=True)
class GivenRoute:
    depot: str
    stops: tuple[str, ...]
    row: int
    cycle_h: float | None = None
    departure_h: float | None = None


class _Site(NamedTuple):
    id: str
    role: str
    material: str


def routes_source(given: Routes) -> TableSource:
    return (
        TableSource(None, "the frame of routes")
        if isinstance(given, pd.DataFrame)
        else TableSource(Path(given))
    )


def read_routes(given: Routes, scenario: Scenario) -> list[GivenRoute]:
    """Routes that serve every customer once, or InputError with all their problems."""
    source, findings = routes_source(given), Problems()
    table = read_table(source, _ROUTES, findings, given if isinstance(given, pd.DataFrame) else None)
    if not table.columns.issuperset(_ROUTES.required):
        raise InputError(*findings.problems or [f"{source}: has no routes; add a row for each."])
    rows = scenario.sites[list(_Site._fields)].itertuples(index=False)
    sites = {" ".join(row.id.split()): _Site(*row) for row in rows}
    planned = set(scenario.sites["id"])
    for site in scenario.given_sites["id"]:
        if site not in planned:
            sites[" ".join(site.split())] = _Site(site, _LEFT_OUT, "")
    numbers = NumberReader(table, _HOURS)
    routes = [_route(record, sites, numbers, findings) for record in table.records]

    visits = defaultdict(list)
    for route in routes:
        for stop in route.stops:
            visits[stop].append(route.row)
    customers = [site.id for site in sites.values() if site.role == "customer"]
    findings.problems += [
        f"{source}, row{'s' * (len(set(visits[site])) > 1)} {listed(dict.fromkeys(visits[site]))}: "
        f"customer {site} is served more than once; keep one visit."
        for site in customers
        if len(visits[site]) > 1
    ]
    # Which customers are skipped is known only once the roads are read, and they are checked then.
    skipping = scenario.settings.data.unreachable == "skip"
    if not skipping and (unserved := [site for site in customers if not visits[site]]):
        findings.problems.append(f"{source}: no route serves {listed(unserved, 50)}; add each to a route.")
    findings.raise_problems()
    return routes


def _route(record: Record, sites: dict[str, _Site], numbers: NumberReader, findings: Problems) -> GivenRoute:
    label = f"{record.where}: "
    depot, stops, hours = " ".join(record.text("depot").split()), [], {}
    with findings.catching(label):
        stops = _split(record.text("stops"), sites)
    for name, role in [(depot, "depot"), *((stop, "customer") for stop in stops)]:
        with findings.catching(label):
            _check_site(name, role, sites.get(depot), sites)
    for column in _HOURS:
        with findings.catching(label):
            value = numbers.read(record, column)
            if value < 0 or (value == 0 and column == "cycle_h"):
                raise InputError(f"{column} cannot be {value:g}; correct it, or leave it empty.")
            hours[column] = None if isnan(value) else value
    ids = [sites[name].id if name in sites else name for name in (depot, *stops)]
    return GivenRoute(ids[0], tuple(ids[1:]), record.row, **hours)


def _check_site(name: str, role: str, depot: _Site | None, sites: dict[str, _Site]) -> None:
    if name not in sites:
        choice = [site.id for site in sites.values() if site.role == role]
        raise InputError(f"{role} '{name}' is not among the sites; {suggest(name, choice)}")
    site = sites[name]
    if site.role == _LEFT_OUT:
        raise InputError(f"{name} is left out of the plan, as `check` explains; take it off the route.")
    if site.role != role:
        raise InputError(
            f"{name} is a {site.role}, not a {role}; give one depot, and only customers as stops."
        )
    if depot and site.material != depot.material:
        raise InputError(
            f"{name} takes {site.material}, but {depot.id} holds {depot.material}; move it to another route."
        )


def _split(text: str, sites: dict[str, _Site]) -> list[str]:
    """Ids may hold spaces themselves, so the words are grouped in the one way that gives known ids."""
    words: list[str] = []
    id_words = set(" ".join(sites).split())
    for quoted, bare in re.findall(r'"([^"]+)"|(\S+)', text):
        in_an_id = quoted or bare in id_words
        words += [" ".join((quoted or bare).split())] if in_an_id else re.findall("[^,;>→]+", bare)
    if not words:
        raise InputError("has no stops; list its customers, or remove the row.")
    longest = max(len(name.split()) for name in sites)
    quoted_ids = re.findall(r'"([^"]+)"', text)
    # readings[n]: up to two best ways to read the first n words, each with its count of unknown words.
    readings: list[list[tuple[int, list[str]]]] = [[(0, [])]]
    for end in range(1, len(words) + 1):
        ways = [
            (unknown + (name not in sites), [*before, name])
            for start in range(max(end - longest, 0), end)
            for name in [" ".join(words[start:end])]
            if start == end - 1 or (name in sites and not set(words[start:end]) & set(quoted_ids))
            for unknown, before in readings[start]
        ]
        readings.append(sorted(ways)[:2])
    best, *other = readings[-1]
    if other and other[0][0] == 0:
        raise InputError(f"stops '{text}' can be read in two ways; put each id in quotation marks.")
    return best[1]
