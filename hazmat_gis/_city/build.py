"""A scenario's city: from the cache where its inputs are unchanged, with messages that are always fresh."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import shapely

from hazmat_gis import _cache
from hazmat_gis._city.city import City
from hazmat_gis._city.places import Places, locate_sites, site_list, site_row
from hazmat_gis._city.sources import PeopleSource, RoadSource, load_people, load_roads
from hazmat_gis._errors import InputError
from hazmat_gis._gis.projection import WGS84, project_box
from hazmat_gis._network.trucks import trucks, weight_warnings
from hazmat_gis._network.zones import Zone, metric_zones
from hazmat_gis._progress import Progress
from hazmat_gis._scenario.scenario import Scenario

if TYPE_CHECKING:
    import networkx as nx

FAR_FROM_ROAD_M = 250
PASSED_OVER_M = 100
WINDOW_RADII = 2.5


def build_city(scenario: Scenario, progress: Progress, *, graph: "nx.Graph | None" = None) -> City:
    """Read the roads and the population and join the sites, or raise InputError with all problems."""
    places = locate_sites(scenario)
    zones = metric_zones(scenario, places.crs)
    problems: list[str] = []
    roads = people = None
    with progress.stage("Reading roads"), _noting(problems):
        roads = load_roads(scenario, places, graph)
    with progress.stage("Reading population"), _noting(problems):
        people = load_people(scenario, _window(scenario, places, roads), places.crs)
        problems += _off_the_data(scenario, places, people)
    key = _key(scenario, places, roads, people, zones) if roads and people and not problems else ""
    city = _cache.load("city", key) if key else None
    if city is None and roads:
        # These bring scipy, which a cached city does not need.
        from hazmat_gis._city.assemble import assemble
        from hazmat_gis._city.road_map import RoadMap

        with progress.stage("Joining sites to roads"), _noting(problems):
            road_map = RoadMap(scenario, places, roads)
        if people and not problems:
            city = assemble(key, road_map, people, zones, progress)
            _cache.store("city", key, city)
    if not (city and roads and people):
        raise InputError(*problems)
    files = {"{roads}": roads.name, "{population}": people.name, "{zones}": scenario.zones_name}
    named = [f"{files[file]}: {text}" for file, text in (line.split(": ", 1) for line in city.warnings)]
    facts = {
        "Metric CRS": f"{places.crs.name} ({places.crs.srs})",
        **city.facts,
        "Population unit": people.unit,
        "Furthest site from its road (m)": round(city.site_gap_m.max()),
    }
    lacking = [name for name in roads.roads.timed_zones if name not in {zone.name for zone in zones}]
    if lacking:
        named.append(
            f"{roads.name}: its timed zones hold only if data.zones gives them too: {', '.join(lacking)}."
        )
    return replace(
        city,
        facts=facts,
        hashes=roads.hashes | people.hashes,
        warnings=(*weight_warnings(scenario), *_site_warnings(scenario, city), *named),
    )


@contextmanager
def _noting(problems: list[str]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        problems += error.problems


def _reach_m(scenario: Scenario) -> np.ndarray:
    return np.array([scenario.settings.materials[name].reach_m for name in scenario.sites["material"]])


def _window(scenario: Scenario, places: Places, source: RoadSource | None) -> tuple[float, ...]:
    """The box whose residents matter, in whole kilometres so that moving a site seldom changes it."""
    xy = places.xy
    if source:
        lonlat = source.roads.lonlat
        box = project_box((*lonlat.min(axis=0), *lonlat.max(axis=0)), WGS84, places.crs)
        xy = np.vstack([xy, np.reshape(box, (2, 2))])
    margin = WINDOW_RADII * _reach_m(scenario).max()
    low, high = np.floor((xy.min(axis=0) - margin) / 1000), np.ceil((xy.max(axis=0) + margin) / 1000)
    return tuple((1000 * np.concatenate([low, high])).tolist())


def _off_the_data(scenario: Scenario, places: Places, people: PeopleSource) -> list[str]:
    covered = shapely.intersects_xy(people.population.covered(places.crs), places.xy)
    return [
        f"{site_row(scenario, site)} lies outside {people.name}, so nobody would be counted around it. "
        "Check its coordinates, or give population data that covers it."
        for site in np.flatnonzero(~covered)
    ]


def _key(
    scenario: Scenario, places: Places, roads: RoadSource, people: PeopleSource, zones: list[Zone]
) -> str:
    settings = scenario.settings
    return _cache.digest(
        roads.key,
        people.key,
        places.lonlat,
        scenario.sites["material"].tolist(),
        trucks(scenario),
        [material.reach_m for material in settings.materials.values()],
        settings.fleet.speed_kmh,
        settings.data.max_snap_m,
        [(zone.name, zone.area.wkb, zone.schedule, zone.materials, zone.local_access) for zone in zones],
    )


def _site_warnings(scenario: Scenario, city: City) -> list[str]:
    file, warnings = scenario.sites_name, []
    far = np.flatnonzero(city.site_gap_m > FAR_FROM_ROAD_M)
    if len(far):
        listed = site_list(scenario, far, [f"{gap:.0f} m" for gap in city.site_gap_m[far]])
        warnings.append(f"{file}: far from a usable road, and the last stretch is not counted: {listed}.")
    discs = shapely.buffer(shapely.points(city.site_xy), _reach_m(scenario))
    shares = city.population.uncovered(discs, city.network.crs)
    cut = np.flatnonzero(shares >= 0.005)
    if len(cut):
        listed = site_list(scenario, cut, [f"{share:.0%}" for share in shares[cut]])
        warnings.append(
            f"{file}: part of the impact area is off the population data, so risk is too low: {listed}."
        )
    empty = np.flatnonzero(city.site_people < 1e-6)
    if len(empty):
        warnings.append(
            f"{file}: the data shows nobody within the impact radius of {site_list(scenario, empty)}."
        )
    passed = np.flatnonzero(city.site_gap_m - city.site_any_gap_m > PASSED_OVER_M)
    if len(passed):
        listed = site_list(scenario, passed, [f"{gap:.0f} m" for gap in city.site_gap_m[passed]])
        warnings.append(
            f"{file}: trucks stop short of these sites, as the nearest road is banned, cut off, "
            f"or a motorway, bridge or tunnel: {listed}. Check how their gates are reached."
        )
    return warnings
