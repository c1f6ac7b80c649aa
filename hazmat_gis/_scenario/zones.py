"""Zones: areas that are closed to trucks at set hours."""

import re
from collections.abc import Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from hazmat_gis._errors import InputError
from hazmat_gis._scenario.problems import Problems, suggest
from hazmat_gis._scenario.schedule import parse_schedule
from hazmat_gis._scenario.tables.columns import Schema
from hazmat_gis._scenario.tables.crs import WGS84, Transform, off_earth_remedy, on_earth, rough_km, to_wgs84
from hazmat_gis._scenario.tables.table import Record, Table, TableSource, read_table
from hazmat_gis._scenario.tables.text import folded

FAR_KM = 100

_ZONES = Schema(
    synonyms={
        "name": ("zone", "zone name", "名称"),
        "closed": ("closed hours", "禁行时间"),
        "materials": ("material",),
        "local_access": (),
    },
    required=("closed",),
    stems={"materials": ("material",), "local_access": ("access", "local")},
)
_FLAGS = {
    **dict.fromkeys(("", "true", "yes", "y", "t", "1", "是"), True),
    **dict.fromkeys(("false", "no", "n", "f", "0", "否"), False),
}


def zone_frame(rows: Sequence[dict[str, Any]] = ()) -> gpd.GeoDataFrame:
    """The frame of `Scenario.zones`."""
    frame = pd.DataFrame(rows, columns=["name", "closed", "schedule", "materials", "local_access"])
    shapes = [row["geometry"] for row in rows]
    return gpd.GeoDataFrame(frame.astype({"local_access": bool}), geometry=shapes, crs=WGS84)


def read_zones(
    source: TableSource, materials: Sequence[str], site_points: np.ndarray, findings: Problems
) -> list[dict[str, Any]]:
    """Rows for `zone_frame`. They are sound only if no problem was added to `findings`."""
    table = read_table(source, _ZONES, findings)
    if not table.is_layer:
        raise InputError(f"{source.path}: has no outlines; use GeoJSON, GeoPackage, Shapefile or KML.")
    if not table.records:
        findings.warnings.append(f"{source.path}: has no zones, so it closes nothing.")
    transform = to_wgs84(table)
    zones = []
    for record in table.records:
        zone: dict[str, Any] = {"name": record.text("name") or f"Zone {record.row}"}
        label = f"{record.where} ({zone['name']}): "
        zone["closed"] = record.text("closed")
        if "closed" in table.columns:
            with findings.catching(f"{label}closed: "):
                zone["schedule"] = parse_schedule(zone["closed"])
                if zone["schedule"].ignores_holidays:
                    findings.warnings.append(f"{label}its rule for public holidays (PH) is not applied.")
        with findings.catching(label):
            zone["materials"] = _bound(record.text("materials"), materials)
        with findings.catching(label):
            zone["local_access"] = _flag(record.text("local_access"))
        with findings.catching(label):
            zone["geometry"] = _outline(record, table, transform, label, findings)
            _check_near(zone["geometry"], site_points, label, findings)
        zones.append(zone)
    return zones


def _bound(text: str, materials: Sequence[str]) -> tuple[str, ...]:
    rest = folded(text)
    if not materials or rest in ("", "all", "*"):
        return tuple(materials)
    named = set()
    # Whole names are struck out, longest first, as a name such as 1,3-butadiene holds a comma itself.
    for name in sorted(materials, key=len, reverse=True):
        rest, count = re.subn(rf"(^|[,;、]) ?{re.escape(folded(name))} ?(?=$|[,;、])", ",", rest)
        if count:
            named.add(name)
    unknown = [word.strip() for word in re.split("[,;、]", rest) if word.strip()]
    if unknown or not named:
        raise InputError(
            *(f"material '{word}' is unknown; {suggest(word, materials)}" for word in unknown or [text])
        )
    return tuple(name for name in materials if name in named)


def _flag(text: str) -> bool:
    if folded(text) not in _FLAGS:
        raise InputError(f"local_access is '{text}'; write true or false.")
    return _FLAGS[folded(text)]


def _outline(
    record: Record, table: Table, transform: Transform, label: str, findings: Problems
) -> shapely.Geometry:
    parts = shapely.get_parts(shapely.get_parts(record.shape))
    if not len(parts) or any(part.geom_type != "Polygon" for part in parts):
        raise InputError("is not a polygon; draw the zone as an area.")
    typed = parts[0] if len(parts) == 1 else shapely.MultiPolygon(list(parts))
    vertices = transform(shapely.get_coordinates(typed))
    if not on_earth(vertices).all():
        x, y = shapely.get_coordinates(typed)[on_earth(vertices).argmin()]
        raise InputError(f"({x:.10g}, {y:.10g}) is no place on Earth; {off_earth_remedy(x, y, table)}.")
    outline = shapely.transform(typed, lambda _: vertices)
    if not outline.is_valid:
        # Unlike the default method, this one leaves no hole where the outline overlaps itself.
        outline = shapely.make_valid(outline, method="structure", keep_collapsed=False)
        findings.warnings.append(f"{label}its outline crosses itself; all that it encloses counts as closed.")
    if outline.area == 0:
        raise InputError("encloses no area; draw it again.")
    return outline


def _check_near(outline: shapely.Geometry, sites: np.ndarray, label: str, findings: Problems) -> None:
    """A misplaced zone would close nothing, and the plan would look lawful."""
    if not len(sites) or shapely.intersects_xy(outline, *sites.T).any():
        return
    edge = shapely.get_coordinates(shapely.shortest_line(outline, shapely.multipoints(sites)))
    if (gap_km := rough_km(edge[0], edge[1])) > FAR_KM:
        if rough_km(edge[0, ::-1], sites).min() < FAR_KM:
            raise InputError(
                "is far from the sites, and longitude and latitude look swapped, either here or in the "
                f"table of sites, whose first row has lon {sites[0, 0]:.6g} and lat {sites[0, 1]:.6g}; "
                "exchange them in the file that is wrong."
            )
        findings.warnings.append(
            f"{label}lies {gap_km:,.0f} km from the nearest site; check its coordinates."
        )
