"""The site table: plants, candidate depots and customers."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from math import isnan, nan
from typing import Any

import geopandas as gpd
import numpy as np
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
)
from hazmat_gis._scenario.tables.columns import squeezed
from hazmat_gis._scenario.tables.crs import WGS84, off_earth_remedy, on_earth, rough_km, to_wgs84
from hazmat_gis._scenario.tables.quantities import NumberReader
from hazmat_gis._scenario.tables.table import Record, Table, TableSource, read_table
from hazmat_gis._scenario.tables.text import folded

MOST_SITES = 500
"""For each material. Legs, and so time and memory, grow with its square."""
DEFAULT_CV, MOST_CV = 0.1, 3


def read_sites(source: TableSource, materials: Sequence[str], findings: Problems) -> gpd.GeoDataFrame:
    """The frame of `Scenario.sites`. It is sound only if no problem was added to `findings`."""
    table = read_table(source, SITES, findings)
    if not table.records:
        raise InputError(f"{source.path}: has no sites; add a row for each plant, depot and customer.")
    _require_few(table)
    numbers = NumberReader(table, ("lon", "lat", *AMOUNTS))
    points = _points(table, numbers, findings)
    declared = {folded(name): name for name in materials}
    rows = []
    for record, (lon, lat) in zip(table.records, points, strict=True):
        identity = _identity(record, declared, findings)
        amounts = _amounts(record, identity["role"], table, numbers, findings)
        own = {OWN_FILE if name == "file" else name: text for name, text in record.own.items()}
        origin = {"file": source.name, "row": record.row}
        rows.append({**identity, **origin, "lon": lon, "lat": lat, **amounts, **own})
    sites = gpd.GeoDataFrame(pd.DataFrame(rows), geometry=shapely.points(points), crs=WGS84)
    _check_ids(table, findings)
    _check_roles(sites, source, findings)
    return sites


def _label(record: Record) -> str:
    return f"{record.where} ({record.text('id')}): " if record.text("id") else f"{record.where}: "


def _require_few(table: Table) -> None:
    material, count = Counter(folded(record.text("material")) for record in table.records).most_common(1)[0]
    if count > MOST_SITES:
        raise InputError(
            f"{table.source.path}: material '{material}' has {count} sites, and the limit is {MOST_SITES}; "
            "split the study by district, or merge neighbouring customers."
        )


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
    findings.problems += [_label(record) + problem for problem in problems]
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
    label, problems_before = _label(record), len(findings.problems)
    for column in AMOUNTS:
        with findings.catching(label):
            value = numbers.read(record, column)
            if column not in NEEDS[role] + MAY_HAVE[role]:
                # A plant's filler zeros say nothing, but a capacity of zero might.
                if value > 0 or (value == 0 and column in MAY_HAVE["depot"]):
                    findings.warnings.append(f"{label}{column} does not apply to a {role}, and is ignored.")
            elif column in NEEDS[role] and column not in table.columns:
                findings.problems.append(f"{table.source.path}: has no column '{column}'; add it.")
            else:
                values[column] = _checked(value, column, role)
    absent = [column for column in WINDOW if isnan(values[column])]
    if 0 < len(absent) < len(WINDOW) and len(findings.problems) == problems_before:
        findings.problems.append(f"{label}its window lacks {listed(absent)}; give all three values or none.")
    if values["window_target_h"] > values["window_period_h"]:
        findings.warnings.append(f"{label}window_target_h is past window_period_h, so it wraps around.")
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


def _points(table: Table, numbers: NumberReader, findings: Problems) -> np.ndarray:
    """Rows of (lon, lat); NaN where there is a problem."""
    typed = np.full((len(table.records), 2), nan)
    if absent := [] if table.is_layer else [name for name in ("lon", "lat") if name not in table.columns]:
        findings.problems += [f"{table.source.path}: has no column '{name}'; add it." for name in absent]
        return typed
    for at, record in enumerate(table.records):
        with findings.catching(_label(record)):
            typed[at] = _place(record, table, numbers)
    points, given = np.full_like(typed, nan), np.flatnonzero(~np.isnan(typed).any(axis=1))
    with findings.catching():
        points[given] = to_wgs84(table)(typed[given])
        _check_places(table, given, typed, points, findings)
    return np.where(on_earth(points)[:, None], points, nan)


def _place(record: Record, table: Table, numbers: NumberReader) -> tuple[float, float]:
    if table.is_layer:
        vertices = shapely.get_coordinates(record.shape)
        if len(vertices) != 1 or np.isnan(vertices).any():
            raise InputError("is not a single point; mark the site with one point at its gate.")
        return vertices[0, 0], vertices[0, 1]
    x, y = numbers.read(record, "lon"), numbers.read(record, "lat")
    if isnan(x) or isnan(y):
        raise InputError("lon or lat is empty; fill in both.")
    return x, y


def _check_places(
    table: Table, given: np.ndarray, typed: np.ndarray, points: np.ndarray, findings: Problems
) -> None:
    sound = on_earth(points)
    middle = np.median(points[sound], axis=0) if sound.any() else np.zeros(2)
    for at in given:
        x, y = typed[at]
        start = f"{_label(table.records[at])}lon {x:.10g}, lat {y:.10g}"
        if not sound[at]:
            findings.problems.append(f"{start} is no place on Earth; {off_earth_remedy(x, y, table)}.")
        elif rough_km(points[at], middle) > 500 and rough_km(points[at, ::-1], middle) < 100:
            findings.problems.append(f"{start} is far from the other sites and looks swapped; exchange them.")


def _check_ids(table: Table, findings: Problems) -> None:
    rows = defaultdict(list)
    for record in table.records:
        rows[" ".join(record.text("id").split())].append(record.row)
    findings.problems += [
        f"{table.source.path}, rows {listed(shared)}: share the id '{site}'; give each row its own, even "
        "where one place handles several materials."
        for site, shared in rows.items()
        if site and len(shared) > 1
    ]


def _check_roles(sites: pd.DataFrame, source: TableSource, findings: Problems) -> None:
    # A row whose role or material is unknown may be the very site that seems to be missing.
    unsure = sites[(sites["role"] == "") | (sites["material"] == "")]
    for material, own in sites[sites["material"] != ""].groupby("material", sort=False):
        plants = own["id"][own["role"] == "plant"]
        if len(plants) > 1:
            findings.problems.append(
                f"{source.path}: {material} has the plants {listed(plants)}; keep exactly one."
            )
        findings.problems += [
            f"{source.path}: {material} has no {role}; add one, or remove the material's rows."
            for role in NEEDS
            if role not in own["role"].to_numpy()
            and not (unsure["role"].isin([role, ""]) & unsure["material"].isin([material, ""])).any()
        ]
