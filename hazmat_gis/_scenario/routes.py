"""ROUTES.csv: a plan that the user already has."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from math import isnan
from pathlib import Path
from typing import NamedTuple, TypeAlias

import pandas as pd

from hazmat_gis._errors import InputError
from hazmat_gis._scenario.problems import Problems, listed, suggest
from hazmat_gis._scenario.scenario import CheckedScenario
from hazmat_gis._scenario.schedule import parse_schedule
from hazmat_gis._scenario.site_materials import named_materials
from hazmat_gis._scenario.tables.columns import Schema
from hazmat_gis._scenario.tables.quantities import NumberReader
from hazmat_gis._scenario.tables.source import TableSource
from hazmat_gis._scenario.tables.table import Record, read_table
from hazmat_gis._scenario.tables.text import folded

_LEFT_OUT = "left out"
_BASES = ("depot", "terminal")
Routes: TypeAlias = str | Path | pd.DataFrame

_HOURS = ("cycle_h", "departure_h")
_ROUTES = Schema(
    synonyms={
        "depot": ("depot id", "dc", "terminal"),
        "stops": ("customers", "stations"),
        "material": ("materials", "product", "products"),
        **dict.fromkeys(_HOURS, ()),
    },
    required=("depot", "stops"),
    stems={
        "cycle_h": ("cycle", "period", "interval", "frequen"),
        "departure_h": ("departure", "start", "leave"),
    },
    never_totalled=(("stops",),),
)
_ROSTERED_ROUTES = replace(
    _ROUTES,
    synonyms={
        **_ROUTES.synonyms,
        "departure_h": ("departure", "departure time"),
        "days": ("day", "weekday", "weekdays"),
        "truck": ("truck id", "lorry"),
    },
    stems={**_ROUTES.stems, "days": ("day",), "truck": ("truck", "vehicle")},
)


@dataclass(frozen=True)
class GivenRoute:
    depot: str
    stops: tuple[str, ...]
    row: int
    cycle_h: float | None = None
    departure_h: float | None = None
    materials: tuple[str, ...] = ()
    """What it carries, all on one vehicle. Each stop gets those of them that it needs."""
    days: tuple[int, ...] = ()
    """Under a roster, the days on which it leaves, with 0 for Monday. `departure_h` is then a time of day."""
    truck: str = ""


class _Site(NamedTuple):
    id: str
    role: str
    materials: tuple[str, ...]


def routes_source(given: Routes) -> TableSource:
    return (
        TableSource(None, "the frame of routes")
        if isinstance(given, pd.DataFrame)
        else TableSource(Path(given))
    )


def read_routes(given: Routes, scenario: CheckedScenario) -> list[GivenRoute]:
    """Routes that bring every customer each of its materials, or InputError with all their problems.

    Without a roster, each does so only once.
    """
    source, findings = routes_source(given), Problems()
    schema = _ROSTERED_ROUTES if scenario.rostered else _ROUTES
    table = read_table(source, schema, findings, given if isinstance(given, pd.DataFrame) else None)
    if not table.columns.issuperset(_ROUTES.required):
        raise InputError(*findings.problems or [f"{source}: has no routes; add a row for each."])
    sites: dict[str, _Site] = {}
    for site, role, material in scenario.sites[["id", "role", "material"]].itertuples(index=False):
        earlier = sites.get(key := " ".join(site.split()))
        sites[key] = _Site(site, role, (*(earlier.materials if earlier else ()), material))
    planned = set(scenario.sites["id"])
    for site in scenario.given_sites["id"]:
        if site not in planned:
            sites[" ".join(site.split())] = _Site(site, _LEFT_OUT, ())
    numbers = NumberReader(table, _HOURS)
    routes = [_route(record, sites, numbers, scenario, findings) for record in table.records]
    if scenario.rostered:
        routes = [_with_days(*each, findings) for each in zip(routes, table.records, strict=True)]
        findings.problems += _truck_problems(routes, scenario, source)
    findings.problems += _visit_problems(routes, sites, scenario, source)
    findings.raise_problems()
    return routes


def _with_days(route: GivenRoute, record: Record, findings: Problems) -> GivenRoute:
    label, typed, days = f"{record.where}: ", record.text("days").strip(), tuple[int, ...]()
    if route.cycle_h is not None:
        findings.problems.append(
            f"{label}a roster has no cycle_h; give the route's days, such as Mo,Th, or leave both empty."
        )
    if (route.departure_h or 0) >= 24:
        findings.problems.append(
            f"{label}departure_h is {route.departure_h:g}; give a time of day, such as 06:30, and the day "
            "in the column days."
        )
    if typed:
        words = re.findall(r"[^\s,;/]+", re.sub(r"\s*[-–]\s*", "-", typed.lower().replace("daily", "mo-su")))
        try:
            schedule = parse_schedule(f"{','.join(words)} 00:00-01:00")
            days = tuple(int(start // 24) for start, _ in schedule.windows)
        except InputError:
            findings.problems.append(
                f"{label}days '{typed}' cannot be read; write them like Mo,We,Fr or Mo-Sa."
            )
    return replace(route, days=days, truck=record.text("truck").strip())


def _truck_problems(routes: list[GivenRoute], scenario: CheckedScenario, source: TableSource) -> list[str]:
    kinds = defaultdict[str, dict[str, int]](dict)
    for route in routes:
        if route.truck and route.materials:
            kinds[route.truck].setdefault(scenario.vehicle_of(route.materials[0]).name, route.row)
    return [
        f"{source}, rows {listed(rows.values())}: truck {truck} would have to be of the kinds "
        f"{listed(rows)}; give each kind its own trucks."
        for truck, rows in kinds.items()
        if len(rows) > 1
    ]


def _visit_problems(
    routes: list[GivenRoute], sites: dict[str, _Site], scenario: CheckedScenario, source: TableSource
) -> list[str]:
    visits, problems, unserved = defaultdict(list), [], []
    for route in routes:
        for stop in route.stops:
            visits[stop].append(route)
    for site in (site for site in sites.values() if site.role == "customer"):
        # A route whose load is in doubt has its own problem, and may be the one that serves it.
        doubtful = [route for route in visits[site.id] if not set(route.materials) & set(site.materials)]
        for material in site.materials:
            name = site.id + f" ({material})" * (len(site.materials) > 1)
            rows = [
                route.row
                for route in visits[site.id]
                if material in route.materials or len(site.materials) == 1
            ]
            if len(set(rows)) < len(rows) if scenario.rostered else len(rows) > 1:
                problems.append(
                    f"{source}, row{'s' * (len(set(rows)) > 1)} {listed(dict.fromkeys(rows))}: "
                    f"customer {name} is served more than once; keep one visit."
                )
            unserved += [name] * (not rows and not doubtful)
    # Which customers are skipped is known only once the roads are read, and they are checked then.
    if unserved and scenario.settings.data.unreachable != "skip":
        problems.append(f"{source}: no route serves {listed(unserved, 50)}; add each to a route.")
    return problems


def _route(
    record: Record,
    sites: dict[str, _Site],
    numbers: NumberReader,
    scenario: CheckedScenario,
    findings: Problems,
) -> GivenRoute:
    label = f"{record.where}: "
    depot, stops, hours = " ".join(record.text("depot").split()), [], {}
    with findings.catching(label):
        stops = _split(record.text("stops"), sites)
    sound, load = {}, tuple[str, ...]()
    for name, roles in [(depot, _BASES), *((stop, ("customer",)) for stop in stops)]:
        with findings.catching(label):
            sound[name] = _site(name, roles, sites)
    if (base := sound.pop(depot, None)) and base.role in _BASES:
        with findings.catching(label):
            load = _load(record.text("material"), base, list(sound.values()), scenario)
    holds = f"{depot} holds" if base and load == base.materials else "the route carries"
    findings.problems += [
        f"{label}{name} takes {listed(site.materials)}, but {holds} {listed(load)}; move it to another route."
        for name, site in sound.items()
        if load and not set(load) & set(site.materials)
    ]
    for column in _HOURS:
        with findings.catching(label):
            value = numbers.read(record, column)
            if value < 0 or (value == 0 and column == "cycle_h"):
                raise InputError(f"{column} cannot be {value:g}; correct it, or leave it empty.")
            hours[column] = None if isnan(value) else value
    ids = [sites[name].id if name in sites else name for name in (depot, *stops)]
    return GivenRoute(
        ids[0], tuple(ids[1:]), record.row, hours.get("cycle_h"), hours.get("departure_h"), load
    )


def _site(name: str, roles: tuple[str, ...], sites: dict[str, _Site]) -> _Site:
    if name not in sites:
        choice = [site.id for site in sites.values() if site.role in roles]
        raise InputError(f"{roles[0]} '{name}' is not among the sites; {suggest(name, choice)}")
    site = sites[name]
    if site.role == _LEFT_OUT:
        raise InputError(f"{name} is left out of the plan, as `check` explains; take it off the route.")
    if site.role not in roles:
        raise InputError(
            f"{name} is a {site.role}, not a {roles[0]}; give one depot, and only customers as stops."
        )
    return site


def _load(text: str, base: _Site, stops: list[_Site], scenario: CheckedScenario) -> tuple[str, ...]:
    """What the row names, or else all that its base holds, as far as its stops need it."""
    if len(base.materials) == 1:
        return base.materials
    held = {folded(name): name for name in base.materials}
    typed = named_materials(text, base.materials)
    if unknown := [name for name in typed if folded(name) not in held]:
        raise InputError(f"{base.id} does not hold '{unknown[0]}'; {suggest(unknown[0], base.materials)}")
    offered = [held[name] for name in held if name in map(folded, typed)] or list(base.materials)
    load = [name for name in offered if any(name in stop.materials for stop in stops)]
    if len({scenario.vehicle_of(name).name for name in load}) > 1:
        raise InputError(
            f"{listed(load)} do not ride on one vehicle; say in the column material what the route carries, "
            "and give the rest a row of its own."
        )
    return tuple(load or offered)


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
