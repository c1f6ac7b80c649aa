"""The roads as links, with their signs read and the sites joined. Zones play no part yet."""

import numpy as np
import shapely

from hazmat_gis._city.places import SWAPPED, Places, site_row, swapped_into
from hazmat_gis._city.sources import RoadSource, about
from hazmat_gis._errors import InputError
from hazmat_gis._gis.projection import WGS84, project
from hazmat_gis._network.links import contract
from hazmat_gis._network.network import BANNED
from hazmat_gis._network.restrictions.signs import binding_barriers, read_signs
from hazmat_gis._network.restrictions.tags import grade_separated
from hazmat_gis._network.snapping import join
from hazmat_gis._network.trucks import trucks
from hazmat_gis._network.turns import TurnGraph
from hazmat_gis._scenario.scenario import Scenario


class RoadMap:
    def __init__(self, scenario: Scenario, places: Places, source: RoadSource) -> None:
        self.scenario, self.places, self.roads = scenario, places, source.roads
        roads, fleet = source.roads, trucks(scenario)[: len(scenario.settings.materials)]
        barriers = binding_barriers(roads, fleet)
        kept = [*barriers, *roads.restriction_nodes]
        with about(source.name):
            self.links, self.arc_tags, number = contract(
                roads, project(roads.lonlat, WGS84, places.crs), kept
            )
        self.barriers = {int(number[node]): tags for node, tags in barriers.items() if number[node] >= 0}
        self.signs = read_signs(roads, self.links, self.arc_tags, number, self.barriers, fleet)
        self.site_link, self.site_metres = self._join()
        every = np.ones(len(self.links.metres), bool)
        _, self.site_any_gap_m = self.links.nearest(shapely.points(places.xy), every)

    def _join(self) -> tuple[np.ndarray, np.ndarray]:
        scenario, links, lonlat = self.scenario, self.links, self.roads.lonlat
        points = shapely.points(self.places.xy)
        ordinary = np.array([not grade_separated(tags) for tags in self.roads.tag_sets])[
            link_tags_of(self.arc_tags)
        ]
        link, metres, problems = np.zeros(len(points), int), np.zeros(len(points)), dict[int, str]()
        for material, access in self.signs.access.items():
            sites = np.flatnonzero(scenario.sites["material"] == material)
            turns = TurnGraph(links, access.level < BANNED, self.signs.banned_turns)
            joins = join(links, turns, access, ordinary, points[sites], scenario.settings.data.max_snap_m)
            link[sites], metres[sites] = joins.link, joins.metres
            problems |= {sites[index]: reason for index, reason in joins.problems.items()}
        if problems:
            swapped = swapped_into(self.places.lonlat, (*lonlat.min(axis=0), *lonlat.max(axis=0)))
            raise InputError(
                *(
                    f"{site_row(scenario, site)} {problems[site]}{f' {SWAPPED}' if swapped[site] else ''}"
                    for site in sorted(problems)
                )
            )
        return link, metres


def link_tags_of(arc_tags: np.ndarray) -> np.ndarray:
    """A tag set for each link: that of a direction in which traffic runs."""
    return arc_tags.reshape(-1, 2).max(axis=1)
