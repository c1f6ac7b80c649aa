"""A road map with a scenario's sites on it."""

from dataclasses import dataclass, replace
from functools import cached_property

import geopandas as gpd
import numpy as np

from hazmat_gis._city.road_map import RoadMap, RoadTags
from hazmat_gis._city.surroundings import Surroundings
from hazmat_gis._network.links import Split, split
from hazmat_gis._network.network import Access, Network
from hazmat_gis._population.population import Population
from hazmat_gis._risk.accidents.people import People
from hazmat_gis._scenario.scenario import CheckedScenario


@dataclass(frozen=True)
class City:
    """Paths are found on `road_map`. Results need a node at each site, so `network` and the rest have one."""

    scenario: CheckedScenario
    """Without the sites that were left out."""
    road_map: RoadMap
    surroundings: Surroundings
    site_xy: np.ndarray
    """Each site's own place in metres. This and the next four follow the rows of `scenario.sites`."""
    site_link: np.ndarray
    """The link of the road map on which it joins the roads."""
    site_metres: np.ndarray
    """How far along that link."""
    site_any_gap_m: np.ndarray
    """To the nearest road of any kind."""
    site_people: np.ndarray
    """The residents within its impact radius."""
    left_out: tuple[dict[str, object], ...]
    """The sites that no truck can reach, each with its `reason`, as plain JSON values."""
    facts: dict[str, object]
    """What was understood, as plain JSON values, for `check` and the record."""
    warnings: tuple[str, ...]
    hashes: dict[str, str]
    """The SHA-256 of the roads, the population and the places, by file name."""

    @property
    def population(self) -> Population:
        return self.road_map.population

    @property
    def people(self) -> People:
        return self.surroundings.people

    @property
    def places(self) -> gpd.GeoDataFrame:
        return self.surroundings.places.layer

    @cached_property
    def site_gap_m(self) -> np.ndarray:
        """From each site to where it joins the roads."""
        joined, _ = self.road_map.links.locate(self.site_link, self.site_metres)
        return np.hypot(*(joined - self.site_xy).T)

    @cached_property
    def split(self) -> Split:
        """The road map's links, cut where the sites join."""
        return split(self.road_map.links, self.site_link, self.site_metres)

    @property
    def site_node(self) -> np.ndarray:
        return self.split.node

    @cached_property
    def network(self) -> Network:
        whole, cut = self.road_map.network, self.split
        return replace(
            whole,
            **cut.links.geometry(),
            speed_kmh=whole.speed_kmh[cut.parent_arc],
            minor=whole.minor[cut.parent],
            highway=whole.highway[cut.parent],
            road_type=whole.road_type[cut.parent],
            name=whole.name[cut.parent],
            banned_turns=cut.turns(whole.banned_turns),
            banned_runs=cut.runs(whole.banned_runs),
        )

    @cached_property
    def access(self) -> dict[str, Access]:
        """By the name of the truck."""
        return {truck: access.after(self.split) for truck, access in self.road_map.access.items()}

    @cached_property
    def exposure(self) -> np.ndarray:
        """As in `RoadMap`."""
        cut, exposure = self.split, self.road_map.exposure[:, :, self.split.parent]
        parts = np.flatnonzero((np.bincount(cut.parent) > 1)[cut.parent])
        exposure[:, :, parts] = self.road_map.exposure_field.along(cut.links, parts)
        return np.ascontiguousarray(exposure)

    @cached_property
    def source(self) -> RoadTags:
        whole, cut = self.road_map.source, self.split
        return replace(whole, arc_tags=whole.arc_tags[cut.parent_arc], osmid=whole.osmid[cut.vertex])
