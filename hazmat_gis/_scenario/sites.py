"""The site table: plants, candidate depots and customers."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from math import isnan, nan
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from hazmat_gis._errors import InputError
from hazmat_gis._scenario.problems import Problems, listed, suggest
from hazmat_gis._scenario.site_columns import (
    AMOUNTS,
    MAY_BE_ZERO,
    MAY_HAVE,
    NEEDS,
    OWN_FILE,
    ROLES,
    SITES,
    WINDOW,
    label,
)
from hazmat_gis._scenario.site_points import Points, read_points
from hazmat_gis._scenario.tables.columns import squeezed
from hazmat_gis._scenario.tables.crs import WGS84
from hazmat_gis._scenario.tables.quantities import NumberReader
from hazmat_gis._scenario.tables.table import Record, Table
from hazmat_gis._scenario.tables.text import folded

MOST_SITES = 10_000
"""For each material."""
DEFAULT_CV, MOST_CV = 0.1, 3


def read_sites(
    tables: Sequence[Table], materials: Sequence[str], earlier: Sequence[Points], findings: Problems
) -> gpd.GeoDataFrame:
    """The frame of `Scenario.given_sites`. It is sound only if no problem was added to `findings`."""
    if empty := [table.source for table in tables if not table.records]:
        raise InputError(
            *(f"{each}: has no sites; add a row for each plant, depot and customer." for each in empty)
        )
    tables = _with_ids(tables, findings)
    declared = {folded(name): name for name in materials}
    rows = []
    for table, own in zip(tables, _own_columns(tables), strict=True):
        numbers = NumberReader(table, ("lon", "lat", *AMOUNTS))
        points = read_points(table, numbers, earlier, findings).tolist()
        for record, (lon, lat) in zip(table.records, points, strict=True):
            identity = _identity(record, declared, findings)
            amounts = _amounts(record, identity["role"], table, numbers, findings)
            place = {"file": table.source.name, "row": record.row, "lon": lon, "lat": lat}
            texts = {name: record.own.get(heading, "") for name, heading in own.items()}
            rows.append({**identity, **place, **amounts, **texts})
    _check_ids(tables, findings)
    sites = pd.DataFrame(rows)
    return gpd.GeoDataFrame(sites, geometry=shapely.points(sites["lon"], sites["lat"]), crs=WGS84)


def with_demand(sites: gpd.GeoDataFrame, name: str, findings: Problems) -> gpd.GeoDataFrame:
    """The sites to plan: without the customers who need nothing, or a material that nobody needs."""
    idle = sites["demand_t_per_day"] == 0
    if idle.any():
        for file, ids in sites["id"][idle].groupby(sites["file"], sort=False):
            findings.warnings.append(
                f"{file}: these customers have a demand of 0, and are left out: {', '.join(ids)}."
            )
        needed = sites["material"][~idle & ~sites["role"].isin(["plant", "depot"])]
        unneeded = set(sites["material"][idle]) - set(needed)
        sites = sites[~idle & ~sites["material"].isin(unneeded)].reset_index(drop=True)
        if needed.empty:
            raise InputError(f"{name}: every customer's demand_t_per_day is 0, so there is nothing to plan.")
    _check_roles(sites, name, findings)
    return sites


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


def _identity(record: Record, declared: dict[str, str], findings: Problems) -> dict[str, Any]:
    """A role or material that is not known comes back empty."""
    site, role, material = (record.text(column) for column in SITES.required)
    problems = [
        f"{column} is empty; fill it in." for column in SITES.required if record.cells.get(column) == ""
    ]
    if role and squeezed(role) not in ROLES:
        problems.append(f"role '{role}' is unknown; {suggest(role, NEEDS)}")
    if material and declared and folded(material) not in declared:
        problems.append(
            f"material '{material}' has no [materials] block in the scenario; "
            + suggest(material, declared.values())
        )
    findings.problems += [label(record) + problem for problem in problems]
    return {
        "id": site,
        "name": record.text("name") or site,
        "role": ROLES.get(squeezed(role), ""),
        "material": declared.get(folded(material), ""),
    }


def _amounts(
    record: Record, role: str, table: Table, numbers: NumberReader, findings: Problems
) -> dict[str, float]:
    values = dict.fromkeys(AMOUNTS, nan)
    if not role:
        return values
    problems, used = list[str](), NEEDS[role] + MAY_HAVE[role]
    for column in AMOUNTS:
        if column not in table.columns:
            if column in NEEDS[role]:
                findings.problems.append(f"{table.source}: has no column '{column}'; add it.")
            continue
        try:
            value = numbers.read(record, column)
            if column in used:
                values[column] = _checked(value, column, role)
            # A plant's filler zeros say nothing, but a capacity of zero might.
            elif value > 0 or (value == 0 and column in MAY_HAVE["depot"]):
                kind = f"{table.source}: {column} does not apply to a {role}, and is ignored for"
                findings.warn_of(kind, record.text("id"))
        except InputError as error:
            problems += error.problems
    if values["demand_t_per_day"] == 0:  # It is left out, so it needs no costs.
        problems = []
    absent = [column for column in WINDOW if isnan(values[column])]
    if 0 < len(absent) < len(WINDOW) and not problems and values["demand_t_per_day"] != 0:
        problems.append(f"its window lacks {listed(absent)}; give all three values or none.")
    findings.problems += [label(record) + problem for problem in problems]
    if values["window_target_h"] > values["window_period_h"]:
        kind = f"{table.source}: window_target_h is past window_period_h, so it wraps around for"
        findings.warn_of(kind, record.text("id"))
    if role == "customer" and isnan(values["demand_cv"]):
        values["demand_cv"] = DEFAULT_CV
    return values


def _checked(value: float, column: str, role: str) -> float:
    if isnan(value) and column in NEEDS[role]:
        raise InputError(f"{column} is empty, and a {role} needs it; fill it in.")
    if value < 0:
        raise InputError(f"{column} is {value:g}, and cannot be negative; correct it.")
    if value == 0 and column not in MAY_BE_ZERO:
        remedy = "leave it empty if there is none"
        if column in NEEDS[role]:
            remedy = "give its real value, or remove the site"
        why = " (the delivery cycle would be zero or endless)" if "_cost" in column else ""
        raise InputError(f"{column} must be above 0{why}; {remedy}.")
    if column == "demand_cv" and value > MOST_CV:
        raise InputError(f"demand_cv is {value:g}, but it is a fraction of the demand; write 0.1 for 10%.")
    return value


def _check_ids(tables: Sequence[Table], findings: Problems) -> None:
    found = defaultdict(list)
    for number, table in enumerate(tables):
        for record in table.records:
            found[" ".join(record.text("id").split())].append((number, record))
    for site, shared in found.items():
        if len(shared) > 1:
            numbers, records = zip(*shared, strict=True)
            where = " and ".join(record.where for record in records[:2])
            if len(set(numbers)) == 1:
                where = f"{tables[numbers[0]].source}, rows {listed(record.row for record in records)}"
            findings.problems.append(
                f"{where}: share the id '{site}'; give each row its own, even where one place handles "
                "several materials."
            )


def _check_roles(sites: pd.DataFrame, name: str, findings: Problems) -> None:
    ids = defaultdict(list)
    for site, role, material in zip(*(sites[column].tolist() for column in SITES.required), strict=True):
        ids[material, role].append(site)
    for material, count in Counter(sites["material"].tolist()).items():
        if not material:
            continue
        if count > MOST_SITES:
            findings.problems.append(
                f"{name}: material '{material}' has {count:,} sites, and the limit is {MOST_SITES:,}; "
                "split the study by district, or merge neighbouring customers."
            )
        if len(plants := ids[material, "plant"]) > 1:
            findings.problems.append(f"{name}: {material} has the plants {listed(plants)}; keep exactly one.")
        # A row whose role or material is unknown may be the very site that seems to be missing.
        findings.problems += [
            f"{name}: {material} has no {role}; add one, or remove the material's rows."
            for role in NEEDS
            if not any(ids[key] for key in product((material, ""), (role, "")))
        ]
