"""The expected deaths of a full truck on each link, by which paths are chosen to avoid accidents."""

from typing import NamedTuple

import numpy as np

from hazmat_gis import _cache
from hazmat_gis._city.city import City
from hazmat_gis._risk.accidents.daytime import daily_mean
from hazmat_gis._risk.accidents.deaths import STEP_M, deaths_per_trip, stretches_of
from hazmat_gis._risk.accidents.hazard import hazard_of

KEPT = 4
LEAST_WEIGHT = 1e-4
"""As a share of a link's exposure, so that the safest path through empty land is still a short one."""


class LinkDeaths(NamedTuple):
    key: str
    per_trip: np.ndarray
    """[link of the road map, period]"""

    def in_place_of(self, exposure: np.ndarray) -> np.ndarray:
        """On the scale of the exposure, so that a burden to keep away from counts as much beside either."""
        mean = daily_mean(self.per_trip)
        return mean * (exposure.sum() / (mean.sum() or 1)) + LEAST_WEIGHT * exposure


def link_deaths(city: City, name: str) -> LinkDeaths | None:
    """None unless the objective is accidents."""
    settings, material = city.scenario.settings, city.scenario.settings.materials[name]
    if settings.policy.objective != "accidents" or not (hazard := hazard_of(material)):
        return None
    network, people = city.road_map.network, city.people
    grids = [part for grid in people.grids for part in (grid.people, tuple(grid.transform))]
    key = _cache.digest(city.road_map.key, material.model_dump_json(), *grids, people.crowd_xy, people.crowds)

    def build() -> np.ndarray:
        # These only steer the search, so longer steps serve.
        roads, full = stretches_of(network.xy, network.xy_start, 2 * STEP_M), [material.truck_capacity_t]
        return deaths_per_trip(hazard, people, roads, network.road_type, np.array(full, float))[..., 0]

    return LinkDeaths(
        key, _cache.remembered("deaths", key, lambda: _cache.cached("deaths", key, build), keep=KEPT)
    )
