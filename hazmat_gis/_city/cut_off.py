"""Sites that a permanent zone without local access holds or cuts off."""

from functools import partial

import numpy as np
import shapely

from hazmat_gis._city.places import site_row
from hazmat_gis._city.road_map import RoadMap
from hazmat_gis._errors import NoPlanError
from hazmat_gis._network.links import Split
from hazmat_gis._network.network import BANNED
from hazmat_gis._network.turns import TurnGraph
from hazmat_gis._network.zones import Zone

Ban = tuple[Zone, np.ndarray]


def check_bans(road_map: RoadMap, cut: Split, site_node: np.ndarray, inside: list[Ban]) -> None:
    """Raise NoPlanError, naming each such site and its zones. `inside` has each zone with its arcs."""
    scenario, problems = road_map.scenario, {}
    for material in scenario.settings.materials:
        bans = [(zone, arcs) for zone, arcs in inside if zone.bans(material)]
        if not bans:
            continue
        sites = np.flatnonzero(scenario.sites["material"] == material)
        reached = partial(_reached, road_map, cut, material, sites, site_node)
        lost = ~reached(bans)
        lifted = [reached([ban for ban in bans if ban is not one]) for one in bans] if lost.any() else []
        for index, site in enumerate(sites):
            names = [
                zone.name for zone, _ in bans if shapely.intersects_xy(zone.area, *road_map.places.xy[site])
            ]
            verb = "lies in" if names else "is cut off by"
            if lost[index] and not names:
                names = [zone.name for (zone, _), freed in zip(bans, lifted, strict=True) if freed[index]]
                names = names or [zone.name for zone, _ in bans]
            if names:
                zones = ", ".join(f'"{name}"' for name in names)
                problems[site] = (
                    f"{site_row(scenario, site)} {verb} zone {zones}, which is always closed to {material}. "
                    "Set the zone's local_access to true, or move the site."
                )
    if problems:
        raise NoPlanError(*(problems[site] for site in sorted(problems)))


def _reached(
    road_map: RoadMap, cut: Split, material: str, sites: np.ndarray, site_node: np.ndarray, bans: list[Ban]
) -> np.ndarray:
    allowed = road_map.signs.access[material].level[cut.parent_arc] < BANNED
    for _, arcs in bans:
        allowed[arcs] = False
    turns = TurnGraph(cut.links, allowed, cut.turns(road_map.signs.banned_turns))
    usable = turns.main_part(shapely.points(road_map.places.xy[sites]))
    return np.isin(site_node[sites], cut.links.ends[usable.repeat(2)])
