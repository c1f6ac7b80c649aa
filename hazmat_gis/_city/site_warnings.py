"""What a planner should know of where the sites lie."""

import numpy as np
import shapely

from hazmat_gis._city.city import City
from hazmat_gis._city.lethal_reach import lethal_pattern
from hazmat_gis._city.site_area import reach_m, site_list
from hazmat_gis._errors import Problem

FAR_FROM_ROAD_M = 250
PASSED_OVER_M = 100
NOTABLE_SHARE = 0.005
NOTABLE_LETHAL_SHARE = 0.05


def site_warnings(city: City) -> list[str]:
    scenario = city.scenario
    warnings: list[str] = []

    def warn(sites: np.ndarray, text: str) -> None:
        warnings.append(Problem(f"{scenario.sites_name}: {text}", sites=scenario.sites["id"].iloc[sites]))

    far = np.flatnonzero(city.site_gap_m > FAR_FROM_ROAD_M)
    if len(far):
        listed = site_list(scenario, far, [f"{gap:.0f} m" for gap in city.site_gap_m[far]])
        warn(far, f"far from a usable road, and the last stretch is not counted: {listed}.")
    discs = shapely.buffer(shapely.points(city.site_xy), reach_m(scenario))
    shares = city.population.uncovered(discs, city.road_map.network.crs)
    cut = np.flatnonzero(shares >= NOTABLE_SHARE)
    if len(cut):
        listed = site_list(scenario, cut, [f"{share:.0%}" for share in shares[cut]])
        warn(cut, f"part of the impact area is off the population data, so risk is too low: {listed}.")
    lethal = _lethal_area_off_the_data(city)
    # Those whose impact area is cut have their warning.
    if len(far_reaching := np.flatnonzero((lethal >= NOTABLE_LETHAL_SHARE) & (shares < NOTABLE_SHARE))):
        listed = site_list(scenario, far_reaching, [f"{share:.0%}" for share in lethal[far_reaching]])
        warn(
            far_reaching,
            "part of the area in which a release kills is off the population data, so deaths are "
            f"too few: {listed}. Give data that reaches further.",
        )
    empty = np.flatnonzero(city.site_people < 1e-6)
    if len(empty):
        warn(empty, f"the data shows nobody within the impact radius of {site_list(scenario, empty)}.")
    passed = np.flatnonzero(city.site_gap_m - city.site_any_gap_m > PASSED_OVER_M)
    if len(passed):
        listed = site_list(scenario, passed, [f"{gap:.0f} m" for gap in city.site_gap_m[passed]])
        warn(
            passed,
            f"trucks stop short of these sites, as the nearest road is banned, cut off, "
            f"or a motorway, bridge or tunnel: {listed}. Check how their gates are reached.",
        )
    return warnings


def _lethal_area_off_the_data(city: City) -> np.ndarray:
    """The share at each site."""
    covered, shares = city.population.covered(city.road_map.network.crs), np.zeros(len(city.site_xy))
    for name, material in city.scenario.settings.materials.items():
        own = (city.scenario.sites.material == name).to_numpy()
        if len(pattern := lethal_pattern(material)):
            x, y = (city.site_xy[own, None] + pattern).T
            shares[own] = 1 - shapely.intersects_xy(covered, x, y).mean(axis=0)
    return shares
