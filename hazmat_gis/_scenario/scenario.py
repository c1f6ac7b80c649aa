"""A scenario: settings, sites and zones, read and checked."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np

from hazmat_gis._scenario.draft import Draft, read_draft
from hazmat_gis._scenario.problems import Problems
from hazmat_gis._scenario.settings import Data, Settings
from hazmat_gis._scenario.site_columns import OWN_FILE
from hazmat_gis._scenario.site_doubts import warn_of_doubts
from hazmat_gis._scenario.sites import read_sites, with_demand
from hazmat_gis._scenario.validation import material_tables, validate
from hazmat_gis._scenario.zones import ZoneRow, in_force, read_zones


@dataclass(frozen=True)
class Scenario:
    path: Path
    settings: Settings
    """With overrides applied. Every material in it has one plant, a depot and a customer."""
    sites: gpd.GeoDataFrame
    """Points in WGS 84, in the order given, with a plain range index. Every customer has some demand.

    Text: `id`, `name`, `role`, `material`. `file` and `row` are where the user finds the site. Floats,
    always present and NaN where they do not apply or set no limit: `lon`, `lat`, `opening_cost`,
    `service_life_years`, `holding_cost_per_t_day`, `order_cost`, `capacity_t`, `throughput_t_per_day`,
    `demand_t_per_day`, `demand_cv`, `window_period_h`, `window_target_h`, `window_penalty`.
    The user's other columns follow, as text; one whose name would clash, even in a GeoPackage, ends in `_2`.
    """
    zones: gpd.GeoDataFrame
    """In WGS 84, with `policy.closures` applied; empty where there are none. Valid polygons, or lines.

    `name`, `closed` (text), `schedule` (a Schedule), `materials` (a tuple of names), `local_access`.
    """
    warnings: tuple[str, ...]
    sites_name: str
    """What a message about the whole table of sites opens with."""
    zones_name: str
    hashes: dict[str, str]
    """The SHA-256 of the scenario's own files, by file name."""
    given_sites: gpd.GeoDataFrame = field(repr=False)
    """Like `sites`, with those that are left out."""
    given_zones: list[ZoneRow] = field(repr=False)
    """Whatever `policy.closures` says."""
    draft: Draft = field(repr=False)

    def site_table(self) -> gpd.GeoDataFrame:
        """A copy of the sites as users see them."""
        return as_shown(self.sites)

    def file(self, name: str) -> Path:
        """A path of the `data` table, which is relative to the scenario."""
        return self.path.parent / name


def as_shown(sites: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """A copy without our column `file`, and with any that the user has of that name."""
    return sites.drop(columns="file").rename(columns={OWN_FILE: "file"})


def read_scenario(path: str | Path, overrides: Mapping[str, object] | None = None) -> Scenario:
    """Read a scenario, or raise InputError with all its problems. Overrides have dotted TOML keys."""
    return checked(read_draft(Path(path), overrides or {}))


def checked(draft: Draft, *, salvage: bool = False) -> Scenario:
    """With `salvage`, problems are passed over where enough is left to check the roads and the population."""
    site_tables, zone_tables, findings = draft.tables["sites"], draft.tables["zones"], Problems()
    findings.add(draft.findings)
    settings = validate(draft.raw, draft.path, findings)
    materials = list(material_tables(draft.raw))
    if not site_tables.name and isinstance(draft.raw.get("data"), dict):
        findings.problems.append(f"{draft.path}: data.sites is missing; add it (the site table).")
    findings.add(site_tables.findings)
    given, sites, points = None, None, np.empty((0, 2))
    if site_tables.tables:
        with findings.catching():
            given = read_sites(site_tables.tables, materials, draft.earlier_points, findings)
            points = given[["lon", "lat"]].dropna().to_numpy()
            sites = with_demand(given, site_tables.name, findings) if site_tables.whole else given
    findings.add(zone_tables.findings)
    zones = []
    for table in zone_tables.tables:
        with findings.catching():
            zones += read_zones(table, materials, points, findings)
    if salvage and sites is not None:
        settings = settings or _sound_settings(draft.raw)
        sites = sites[sites.lon.notna() & (sites.material != "")].reset_index(drop=True)
        zones = [] if findings.problems else zones
    if not (salvage and settings and sites is not None and len(sites)):
        findings.raise_problems()
    assert settings is not None and sites is not None and given is not None

    warn_of_doubts(sites, settings, findings)
    used, listed = set(sites["material"]), set(given["material"])
    findings.warnings += [
        f"{draft.path}: material '{name}' has no {'demand' if name in listed else 'sites'}, and is left out."
        for name in materials
        if name not in used
    ]
    return Scenario(
        path=draft.path,
        settings=_only(settings, used),
        sites=sites,
        zones=in_force(zones, settings.policy.closures, [name for name in materials if name in used]),
        warnings=tuple(findings.all_warnings()),
        sites_name=site_tables.name,
        zones_name=zone_tables.name,
        hashes=draft.hashes | site_tables.hashes | zone_tables.hashes,
        given_sites=given,
        given_zones=zones,
        draft=draft,
    )


def all_settings(draft: Draft) -> Settings:
    """Those of a draft that passed its check, with the materials that have no sites."""
    settings = validate(draft.raw, draft.path, Problems())
    assert settings is not None
    return settings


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


def _only(settings: Settings, used: Collection[str]) -> Settings:
    materials = {name: material for name, material in settings.materials.items() if name in used}
    pairs = {
        pair: delta
        for pair, delta in settings.superposition.items()
        if pair == "all" or all(name in used for name in pair.split("+"))
    }
    return settings.model_copy(update={"materials": materials, "superposition": pairs})
