"""The site table, in long form: a row for each site and material."""

import re
from collections.abc import Sequence
from dataclasses import replace

import geopandas as gpd
import pandas as pd
import shapely

from hazmat_gis._errors import InputError
from hazmat_gis._scenario.problems import Problems, listed, suggest
from hazmat_gis._scenario.site_amounts import AmountReader, Densities
from hazmat_gis._scenario.site_checks import Row, check_roles, join_places
from hazmat_gis._scenario.site_columns import NEEDS, OWN_FILE, ROLES, label
from hazmat_gis._scenario.site_hours import read_hours
from hazmat_gis._scenario.site_points import Points, read_points
from hazmat_gis._scenario.tables.columns import squeezed
from hazmat_gis._scenario.tables.crs import WGS84
from hazmat_gis._scenario.tables.table import Record, Table
from hazmat_gis._scenario.tables.text import folded


def read_sites(
    tables: Sequence[Table], densities: Densities, earlier: Sequence[Points], findings: Problems
) -> gpd.GeoDataFrame:
    """The frame of `Scenario.given_sites`. It is sound only if no problem was added to `findings`."""
    if empty := [table.source for table in tables if not table.records]:
        raise InputError(
            *(f"{each}: has no sites; add a row for each plant, depot and customer." for each in empty)
        )
    tables = _with_ids(tables, findings)
    readers = [AmountReader(table, densities, findings) for table in tables]
    tables = [_with_own(table, list(reader.foreign)) for table, reader in zip(tables, readers, strict=True)]
    rows = []
    for table, reader, own in zip(tables, readers, _own_columns(tables), strict=True):
        points = read_points(table, reader.numbers, earlier, findings).tolist()
        for record, (lon, lat) in zip(table.records, points, strict=True):
            role = _role(record, findings)
            place = {"file": table.source.name, "row": record.row, "lon": lon, "lat": lat}
            texts = {"open": _hours(record, role, table, findings)}
            texts |= {name: record.own.get(heading, "") for name, heading in own.items()}
            for material, plain in _materials(record, role, table, reader, list(densities), findings).items():
                amounts, problems = reader.read(record, role, material, plain=plain)
                findings.problems += [label(record) + problem for problem in problems]
                identity: Row = {"id": record.text("id"), "name": record.text("name"), "role": role}
                rows.append({**identity, "material": material, **place, **amounts, **texts})
    join_places(rows, findings)
    sites = pd.DataFrame(rows)
    return gpd.GeoDataFrame(sites, geometry=shapely.points(sites["lon"], sites["lat"]), crs=WGS84)


def with_demand(sites: gpd.GeoDataFrame, name: str, findings: Problems) -> gpd.GeoDataFrame:
    """The sites to plan: without the customers who need nothing, or a material that nobody needs."""
    idle = sites["demand_t_per_day"] == 0
    if idle.any():
        labels = sites["id"].where(
            ~sites["id"].duplicated(keep=False), sites["id"] + " (" + sites["material"] + ")"
        )
        for file, ids in labels[idle].groupby(sites["file"], sort=False):
            findings.warnings.append(
                f"{file}: these customers have a demand of 0, and are left out: {', '.join(ids)}."
            )
    needed = set(sites["material"][~idle & sites["role"].isin(["customer", ""])])
    if idle.any() and not needed:
        raise InputError(f"{name}: every customer's demand_t_per_day is 0, so there is nothing to plan.")
    unneeded = set(sites["material"][idle]) - needed
    if needed and "" not in needed:  # A terminal may stock more than this study's customers buy.
        unneeded |= set(sites["material"]) - set(sites["material"][sites["role"] != "terminal"])
    sites = sites[~idle & ~sites["material"].isin(unneeded)].reset_index(drop=True)
    free = (sites["role"] == "terminal") & ~(sites["opening_cost"] > 0)
    sites.loc[free, "opening_cost"] = 0.0
    sites.loc[free & sites["service_life_years"].isna(), "service_life_years"] = 1.0
    check_roles(sites, name, findings)
    return sites


def named_materials(text: str, declared: Sequence[str]) -> list[str]:
    """Those in a `material` cell, as typed. A name of the scenario's may hold a comma itself."""
    if folded(text) in map(folded, declared):
        return [text]
    return [name.strip() for name in re.split(r"[,;+，、]", text) if name.strip()]


def _with_ids(tables: Sequence[Table], findings: Problems) -> list[Table]:
    """A row without an id is named after its file and its number, such as `stations-17`."""
    stems = [table.source.path.stem if table.source.path else "sites" for table in tables]
    named = []
    for number, (table, stem) in enumerate(zip(tables, stems, strict=True), 1):
        start = f"{stem}-{number}" if stems.count(stem) > 1 else stem
        made = {record.row: f"{start}-{record.row}" for record in table.records if not record.text("id")}
        if made and ("id" in table.columns or not table.source.is_register):
            findings.warnings.append(
                f"{table.source}: rows without an id are named by their number: {listed(made.values())}."
            )
        records = [
            replace(record, cells=record.cells | {"id": made[record.row]}) if record.row in made else record
            for record in table.records
        ]
        named.append(replace(table, records=records))
    return named


def _own_columns(tables: Sequence[Table]) -> list[dict[str, str]]:
    """For each table, the user's columns of all tables, and its own spelling of each."""
    names: dict[str, str] = {}
    for table in tables:
        for heading in table.records[0].own:
            names.setdefault(heading.casefold(), OWN_FILE if heading == "file" else heading)
    spellings = [{heading.casefold(): heading for heading in table.records[0].own} for table in tables]
    return [{name: own.get(key, "") for key, name in names.items()} for own in spellings]


def _with_own(table: Table, columns: Sequence[str]) -> Table:
    """With these columns among the user's own."""
    if not columns:
        return table
    records = [
        replace(record, own=record.own | {table.heading(name): record.text(name) for name in columns})
        for record in table.records
    ]
    return replace(table, records=records)


def _role(record: Record, findings: Problems) -> str:
    """Empty where it is not known."""
    role = record.text("role")
    if record.cells.get("role") == "":
        findings.problems.append(f"{label(record)}role is empty; fill it in.")
    elif role and squeezed(role) not in ROLES:
        findings.problems.append(f"{label(record)}role '{role}' is unknown; {suggest(role, NEEDS)}")
    return ROLES.get(squeezed(role), "")


def _hours(record: Record, role: str, table: Table, findings: Problems) -> str:
    hours = ""
    with findings.catching(label(record)):
        hours = read_hours(record, table, findings)
    if hours and role == "plant":
        kind = f"{table.source}: opening hours do not apply to a plant, and are ignored for"
        findings.warn_of(kind, record.text("id"))
        return ""
    return hours


def _materials(
    record: Record, role: str, table: Table, reader: AmountReader, declared: list[str], findings: Problems
) -> dict[str, bool]:
    """The row's materials, and for each whether its `material` cell names it. An unknown one is empty."""
    spelt, problems, site = {folded(name): name for name in declared}, [], record.text("id")
    typed = named_materials(record.text("material"), declared)
    problems += [
        f"material '{name}' has no [materials] block in the scenario; {suggest(name, declared)}"
        for name in typed
        if declared and folded(name) not in spelt
    ]
    materials = {spelt.get(folded(name), ""): True for name in typed}
    if role == "customer":
        plain = any(reader.has_plain(record, each) for each in ("demand", "capacity"))
        if plain and (len(typed) > 1 or (reader.wide and not typed)):
            problems.append(
                "has a demand or a tank that is for no single material; name one in the column material, "
                "or give each its own column, such as demand_petrol_l_per_day."
            )
        materials |= {name: False for name in reader.materials(record, "demand") if name not in materials}
        for name in reader.materials(record, "capacity"):
            if name not in materials:
                kind = (
                    f"{table.source}: these customers have a tank for {name} but no demand, so they get none"
                )
                findings.warn_of(kind, site)
    elif role == "depot" and len(typed) > 1:
        problems.append("a depot has costs and stock for one material; give it a row for each.")
    elif role == "terminal":
        if not typed and (reader.wide or "material" in table.columns):
            materials = dict.fromkeys(declared, True)
            if "material" in table.columns and len(declared) > 1:
                findings.warn_of(
                    f"{table.source}: these terminals name no material, so they supply all", site
                )
        if len(materials) > 1 and reader.has_plain(record, "throughput"):
            kind = f"{table.source}: a throughput holds for each material, not for their sum, at"
            findings.warn_of(kind, site)
    if not materials and not problems and declared:
        if role == "customer" and reader.wide and not reader.foreign:
            problems.append("has no demand for any material; fill one in, or write 0.")
        elif not (role == "customer" and reader.wide) and (
            "material" in table.columns or (role and reader.wide)
        ):
            problems.append("material is empty; fill it in.")
    findings.problems += [label(record) + problem for problem in problems]
    return materials or {"": True}
