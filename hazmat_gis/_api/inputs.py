"""The jobs that prepare and inspect a scenario."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import geopandas as gpd

from hazmat_gis._api.scenario import Scenario, checked_scenario, draft_of
from hazmat_gis._city.build import build_city
from hazmat_gis._errors import InputError, NoPlanError
from hazmat_gis._kernel import announcing_compilation
from hazmat_gis._planning.pipeline import prepare
from hazmat_gis._progress import Listener, Progress
from hazmat_gis._results.layers import sites_layer, zones_layer
from hazmat_gis._scenario.draft import Draft
from hazmat_gis._scenario.scenario import checked
from hazmat_gis._scenario.template import write_template

if TYPE_CHECKING:
    import networkx as nx


@dataclass(frozen=True)
class Check:
    """What was understood of a scenario that has no problems."""

    settings: dict[str, object]
    """As in scenario.toml, with defaults filled in."""
    facts: dict[str, object]
    """Readable labels and their values. The labels may change."""
    sites: gpd.GeoDataFrame
    """With `road_gap_m` and `exposed_people`."""
    zones: gpd.GeoDataFrame
    warnings: list[str]


def check(
    scenario: str | Path | Scenario,
    *,
    overrides: Mapping[str, object] | None = None,
    roads: "nx.Graph | None" = None,
    progress: Listener | None = None,
) -> Check:
    """Read and check every input, and plan nothing. Raises InputError with all the problems found."""
    with announcing_compilation(progress):
        draft = draft_of(scenario, overrides)
        try:
            read = checked(draft)
        except InputError as error:
            further = _city_problems(draft, roads, Progress(progress))
            raise InputError(*dict.fromkeys([*error.problems, *further])) from None
        prepared = prepare(read, Progress(progress), graph=roads)
    if prepared.problems:
        raise NoPlanError(*prepared.problems)
    city = prepared.city
    facts = dict(city.facts)
    for name, material in read.settings.materials.items():
        own = read.sites[read.sites.material == name]
        facts[f"Material {name}"] = (
            f"radius {material.reach_m:,.0f} m; candidate depots: {(own.role == 'depot').sum()}; "
            f"customers: {(own.role == 'customer').sum()}, who need {own.demand_t_per_day.sum():,.4g} t a day"
        )
    settings = read.settings.model_dump(mode="json", exclude_none=True)
    return Check(settings, facts, sites_layer(read, city), zones_layer(read), prepared.warnings)


def _city_problems(draft: Draft, roads: "nx.Graph | None", progress: Progress) -> tuple[str, ...]:
    """What is wrong with the roads, the population and the places of a faulty scenario's sound sites."""
    try:
        build_city(checked(draft, salvage=True), progress, graph=roads)
    except InputError as error:
        return error.problems
    return ()


def init(folder: str | Path, *, sites: str | Path | None = None) -> Path:
    """Write a commented scenario, for a table of sites or for a template of one, and return its path."""
    return write_template(Path(folder), Path(sites) if sites else None)


def fetch(
    scenario: str | Path | Scenario,
    *,
    overrides: Mapping[str, object] | None = None,
    margin_km: float = 5,
    countries: Sequence[str] | None = None,
    year: int = 2025,
    resolution: str = "100m",
    overpass_url: str | None = None,
    worldpop_url: str | None = None,
    retries: int = 3,
    timeout_s: float = 300,
    progress: Listener | None = None,
) -> list[Path]:
    """Download the roads and the population that a scenario lacks, and return the files written.

    `countries` are ISO 3166 three-letter codes, found from the area if left out.
    `resolution` is `100m` or `1km`.
    """
    from hazmat_gis._download.fetch import fetch_missing  # Slow to import.

    return fetch_missing(
        checked_scenario(scenario, overrides),
        progress=Progress(progress),
        margin_km=margin_km,
        countries=countries,
        year=year,
        resolution=resolution,
        overpass_url=overpass_url,
        worldpop_url=worldpop_url,
        retries=retries,
        timeout_s=timeout_s,
    )


def road_graph(
    scenario: str | Path | Scenario,
    *,
    overrides: Mapping[str, object] | None = None,
    roads: "nx.Graph | None" = None,
    progress: Listener | None = None,
) -> "nx.MultiDiGraph":
    """A scenario's roads as an OSMnx graph. Edges have `exposure_<material>` and `access_<material>`."""
    from hazmat_gis._city.to_networkx import to_networkx  # Slow to import.

    read = checked_scenario(scenario, overrides)
    return to_networkx(build_city(read, Progress(progress), graph=roads), read.settings)
