"""A scenario file and the sites and zones that it names, read together."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from hazmat_gis._cache import file_digest
from hazmat_gis._scenario.document import read_document
from hazmat_gis._scenario.overrides import apply_overrides
from hazmat_gis._scenario.problems import Problems
from hazmat_gis._scenario.scenario import Scenario
from hazmat_gis._scenario.schedule import parse_schedule
from hazmat_gis._scenario.settings import Data, Settings
from hazmat_gis._scenario.sites import read_sites
from hazmat_gis._scenario.tables.table import TableSource
from hazmat_gis._scenario.validation import material_tables, validate
from hazmat_gis._scenario.zones import read_zones, zone_frame


def read(path: Path, overrides: Mapping[str, object], *, salvage: bool = False) -> Scenario:
    """With `salvage`, problems are passed over where enough is left to check the roads and the population."""
    if path.is_dir():
        path /= "scenario.toml"
    findings = Problems()
    raw = read_document(path, findings)
    apply_overrides(raw, overrides, findings)
    settings = validate(raw, path, findings)
    materials = list(material_tables(raw))
    sites, zones, points = None, [], np.empty((0, 2))
    if source := _source(raw, "sites", path):
        with findings.catching():
            sites = read_sites(source, materials, findings)
            points = sites[["lon", "lat"]].dropna().to_numpy()
    if source := _source(raw, "zones", path):
        with findings.catching():
            zones = read_zones(source, materials, points, findings)
    if salvage and sites is not None:
        settings = settings or _sound_settings(raw)
        sites = sites[sites.lon.notna() & (sites.material != "")].reset_index(drop=True)
        zones = [] if findings.problems else zones
    if not (salvage and settings and sites is not None and len(sites)):
        findings.raise_problems()
    assert settings is not None and sites is not None

    used = set(sites["material"])
    findings.warnings += [
        f"{path}: material '{name}' has no sites, and is left out." for name in materials if name not in used
    ]
    zones = _in_force(zones, settings.policy.closures, used)
    data = settings.data
    files = [path, *(path.parent / name for name in (data.sites, data.zones) if name)]
    hashes = {file.name: file_digest(file) for file in files if file.is_file()}
    return Scenario(
        path,
        _only(settings, used),
        sites,
        zone_frame(zones),
        tuple(findings.warnings),
        data.sites,
        data.zones or "",
        hashes,
    )


def _sound_settings(raw: dict[str, Any]) -> Settings | None:
    """The keys that bear on the city, with stand-ins for the prices and coefficients."""

    def own(table: object, *keys: str) -> dict[str, object]:
        return {key: table[key] for key in keys if isinstance(table, dict) and table.get(key) is not None}

    load = ("radius_m", "attenuation", "tunnel_code", "water_polluting", "explosive")
    sound = {
        "data": own(raw.get("data"), *Data.model_fields),
        "fleet": {"trip_cost": 0, "fuel_price": 0} | own(raw.get("fleet"), "weight_t", "height_m"),
        "materials": {
            name: {"risk": 0, "truck_capacity_t": 1} | own(table, *load)
            for name, table in material_tables(raw).items()
        },
    }
    return validate(sound, Path(), Problems())


def _source(raw: dict[str, Any], kind: str, path: Path) -> TableSource | None:
    """Taken from its own keys alone, so that the file is checked even where other settings are wrong."""
    if not isinstance(raw.get("data"), dict) or raw["data"].get(kind) is None:
        return None
    own = {
        key: value for key, value in raw["data"].items() if key.startswith(kind) and key in Data.model_fields
    }
    try:
        data = Data.model_validate({"roads": "-", "population": "-", "sites": "-", **own})
    except ValidationError:
        return None
    name, crs, layer, encoding = (getattr(data, kind + end) for end in ("", "_crs", "_layer", "_encoding"))
    return TableSource(path.parent / name, f"data.{kind}", crs, layer, encoding, name)


def _only(settings: Settings, used: Collection[str]) -> Settings:
    materials = {name: material for name, material in settings.materials.items() if name in used}
    pairs = {
        pair: delta
        for pair, delta in settings.superposition.items()
        if pair == "all" or all(name in used for name in pair.split("+"))
    }
    return settings.model_copy(update={"materials": materials, "superposition": pairs})


def _in_force(zones: list[dict[str, Any]], closures: str, used: Collection[str]) -> list[dict[str, Any]]:
    change = {"closed": "24/7", "schedule": parse_schedule("24/7")} if closures == "always" else {}
    return [
        {**zone, **change, "materials": bound}
        for zone in zones
        if closures != "never" and (bound := tuple(name for name in zone["materials"] if name in used))
    ]
