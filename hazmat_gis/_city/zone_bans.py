"""Sites that a permanent zone without local access holds or cuts off."""

import numpy as np

from hazmat_gis._city.road_map import RoadMap
from hazmat_gis._network.arcs import arcs_of_links
from hazmat_gis._network.connectivity import Connectivity
from hazmat_gis._network.network import BANNED
from hazmat_gis._network.trucks import Truck
from hazmat_gis._network.zones import Zone

Ban = tuple[Zone, np.ndarray]


class ZoneBans:
    """For one truck and its sites, which join the roads so far along these links."""

    def __init__(
        self,
        road_map: RoadMap,
        truck: Truck,
        points: np.ndarray,
        link: np.ndarray,
        metres: np.ndarray,
    ) -> None:
        self._map, self._reach = road_map, road_map.reach[truck.name]
        self._points, self._link, self._metres = points, link, metres
        self._bans = [(zone, arcs) for zone, arcs in road_map.zones if zone.bans(truck.aboard)]
        self._barred = " and ".join(
            sorted(name for name in truck.aboard if any(zone.bans([name]) for zone, _ in self._bans))
        )

    def reasons(self) -> dict[int, str]:
        """Why a site cannot be served, by its place among the points."""
        if not self._bans or not len(self._points):
            return {}
        links, bans, reach = self._map.links, self._bans, self._reach
        lost = ~self._on(reach.unbanned.main(links, self._points))
        if lost.any():
            lost = ~self._reached(bans)
        lifted = (
            [self._reached([ban for ban in bans if ban is not one]) for one in bans] if lost.any() else []
        )
        holding = [zone.holds(self._points) for zone, _ in bans]
        reasons = {}
        for site in np.flatnonzero(lost | np.any(holding, axis=0)).tolist():
            names = [zone.name for (zone, _), holds in zip(bans, holding, strict=True) if holds[site]]
            verb = "lies in" if names else "is cut off by"
            names = names or [zone.name for (zone, _), freed in zip(bans, lifted, strict=True) if freed[site]]
            zones = ", ".join(f'"{name}"' for name in names or [zone.name for zone, _ in bans])
            reasons[site] = (
                f"{verb} zone {zones}, which is always closed to {self._barred}. "
                "Set the zone's local_access to true, or move the site."
            )
        return reasons

    def _reached(self, bans: list[Ban]) -> np.ndarray:
        level, links = self._reach.signed_level.copy(), self._map.links
        for _, arcs in bans:
            level[arcs] = BANNED
        connected = Connectivity(self._map.turn_graph(level), links)
        reached = self._on(connected.sizeable_parts().main(links, self._points))
        # A plant and its depots may share a small part, such as a port behind a weak bridge.
        return max(reached, self._on(connected.around(self._link[0])), key=np.sum)

    def _on(self, usable: np.ndarray) -> np.ndarray:
        """Whether each site joins a usable link, or a junction of one."""
        links = self._map.links
        tail, head = np.isin(links.ends[arcs_of_links(self._link)], links.ends[usable.repeat(2)]).T
        at_head = self._metres == links.metres[self._link]
        return usable[self._link] | (tail & (self._metres == 0)) | (head & at_head)
