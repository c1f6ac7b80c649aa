"""A scenario: settings, sites and zones, read and checked."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from hazmat_gis._scenario.settings import Settings
from hazmat_gis._scenario.site_columns import OWN_FILE

if TYPE_CHECKING:
    import geopandas as gpd


@dataclass(frozen=True)
class Scenario:
    path: Path
    settings: Settings
    """With overrides applied. Every material in it has one plant, a depot and a customer."""
    sites: gpd.GeoDataFrame
    """Points in WGS 84, in the file's order, with a plain range index.

    Text: `id`, `name`, `role`, `material`. `file` and `row` are where the user finds the site. Floats,
    always present and NaN where they do not apply or set no limit: `lon`, `lat`, `opening_cost`,
    `service_life_years`, `holding_cost_per_t_day`, `order_cost`, `capacity_t`, `throughput_t_per_day`,
    `demand_t_per_day`, `demand_cv`, `window_period_h`, `window_target_h`, `window_penalty`.
    The user's other columns follow, as text; one whose name would clash, even in a GeoPackage, ends in `_2`.
    """
    zones: gpd.GeoDataFrame
    """Valid polygons in WGS 84, with `policy.closures` applied; empty where there are none.

    `name`, `closed` (text), `schedule` (a Schedule), `materials` (a tuple of names), `local_access`.
    """
    warnings: tuple[str, ...]
    sites_name: str
    """What a message about the whole table of sites opens with."""
    zones_name: str
    hashes: dict[str, str]
    """The SHA-256 of the scenario's own files, by file name."""

    def site_table(self) -> gpd.GeoDataFrame:
        """A copy of the sites as users see them: without our `file`, and with any of their own."""
        return self.sites.drop(columns="file").rename(columns={OWN_FILE: "file"})

    def file(self, name: str) -> Path:
        """A path of the `data` table, which is relative to the scenario."""
        return self.path.parent / name


def read_scenario(path: str | Path, overrides: Mapping[str, object] | None = None) -> Scenario:
    """Read a scenario, or raise InputError with all its problems. Overrides have dotted TOML keys."""
    from hazmat_gis._scenario.read import read

    return read(Path(path), overrides or {})
