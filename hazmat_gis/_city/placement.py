"""Put each site on a road that its trucks can use, or say why there is none."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from hazmat_gis._city.road_map import RoadMap
from hazmat_gis._city.site_area import SWAPPED, SiteArea
from hazmat_gis._city.zone_bans import ZoneBans
from hazmat_gis._network.arcs import either_way
from hazmat_gis._network.connectivity import Connectivity
from hazmat_gis._network.ferries import ferries_crossed
from hazmat_gis._network.network import BANNED
from hazmat_gis._network.snapping import Snapped, Usable, distance, snap
from hazmat_gis._network.trucks import Truck, refill_truck, trucks
from hazmat_gis._scenario.scenario import CheckedScenario

SAME_YARD_M = 1.0
"""A depot this near to its plant is refilled without a road."""


@dataclass
class Placement:
    """The arrays follow the rows of `CheckedScenario.sites`."""

    link: np.ndarray
    metres: np.ndarray
    any_gap_m: np.ndarray
    reasons: dict[int, str]
    """Why no truck gets to a site: the rest of a sentence that opens with the site."""
    banned: set[int]
    """Those of them that only a zone keeps trucks from."""


def place_sites(
    scenario: CheckedScenario, area: SiteArea, road_map: RoadMap, swapped: np.ndarray
) -> Placement:
    """`swapped` marks the sites that would lie among the roads with longitude and latitude swapped."""
    placer = _Placer(scenario, area, road_map)
    for vehicle in scenario.vehicles.values():
        if vehicle.carries:
            placer.place(vehicle.carries)
    reasons = placer.result.reasons
    reasons |= {site: f"{reason} {SWAPPED}" for site, reason in reasons.items() if swapped[site]}
    return placer.result


class _Placer:
    def __init__(self, scenario: CheckedScenario, area: SiteArea, road_map: RoadMap) -> None:
        self._sites, self._map, self._links = scenario.sites, road_map, road_map.links
        self._max_snap_m = scenario.settings.data.max_snap_m
        self._trucks = {truck.name: truck for truck in trucks(scenario)}
        self._points = shapely.points(area.xy)
        _, to_any = self._links.nearest(self._points, np.ones(len(road_map.ordinary), bool))
        self.result = Placement(np.zeros(len(to_any), int), np.zeros(len(to_any)), to_any, {}, set())

    def place(self, materials: tuple[str, ...]) -> None:
        """For materials that ride together, so that a site joins the road at one point for all of them.

        Customers and terminals need the delivery truck, plants need the refill truck, and depots need both.
        """
        own = self._sites.material.isin(materials).to_numpy()
        delivery = self._trucks[materials[0]]
        delivering = self._usable(delivery, np.flatnonzero(own))
        served = np.concatenate([self._rows(materials, role) for role in ("depot", "terminal", "customer")])
        self._join(served, delivering, delivery)
        refills = {material: self._refill(material, delivering) for material in materials}
        for material, (truck, usable) in refills.items():
            self._join(self._rows([material], "plant"), usable, truck)
        depots = self._joined(self._rows(materials, "depot"))
        stocked = self._sites.iloc[depots].groupby("id").material.agg(frozenset)
        for stock in stocked.unique():
            if needs := [refills[name] for name in sorted(stock) if refills[name][1] is not delivering]:
                masks = zip(delivering, *(usable for _, usable in needs), strict=True)
                alike = self._sites.id.iloc[depots].isin(stocked.index[stocked == stock]).to_numpy()
                self._join(depots[alike], Usable(*(np.all(each, axis=0) for each in masks)), needs[0][0])
        self._check_zones(delivery, self._joined(served))
        for material, (truck, _) in refills.items():
            sites = np.concatenate([self._rows([material], role) for role in ("plant", "depot")])
            self._check_zones(truck, self._joined(sites))

    def _rows(self, materials: Sequence[str], role: str) -> np.ndarray:
        return np.flatnonzero(self._sites.material.isin(materials) & (self._sites.role == role))

    def _refill(self, material: str, delivering: Usable) -> tuple[Truck, Usable]:
        """The truck that must get from the plants to the depots, and its roads."""
        plants, depots = self._rows([material], "plant"), self._rows([material], "depot")
        delivery, refill = self._trucks[material], self._trucks[refill_truck(material)]
        if not (shapely.distance(self._points[plants, None], self._points[depots]) > SAME_YARD_M).any():
            return delivery, delivering
        if self._map.reach[refill.name] is self._map.reach[delivery.name]:
            return refill, delivering
        return refill, self._usable_from_plant(refill, plants, depots)

    def _joined(self, sites: np.ndarray) -> np.ndarray:
        return sites[~np.isin(sites, list(self.result.reasons))]

    def _usable(self, truck: Truck, sites: np.ndarray) -> Usable:
        reach, points = self._map.reach[truck.name], self._points[sites]
        always, sometimes = (parts.main(self._links, points) for parts in (reach.always, reach.sometimes))
        return Usable(always, sometimes, either_way(reach.signed_level < BANNED))

    def _usable_from_plant(self, truck: Truck, plants: np.ndarray, depots: np.ndarray) -> Usable:
        """A plant and its depots may share a small part of the roads, such as a port behind a weak bridge."""
        usable = self._usable(truck, plants)
        nearest, _ = self._links.nearest(self._points[plants], usable.legal)
        if usable.sometimes[nearest].all():
            return usable
        graph = self._map.turn_graph(self._map.reach[truck.name].signed_level)
        connected = Connectivity(graph, self._links)
        parts = [connected.around(link) for link in np.unique(nearest)]

        def gaps(choice: Usable) -> tuple[bool, int, float]:
            plant, served = self._snap(plants, choice), self._snap(depots, choice)
            hopeless = bool(plant.refused.all() or served.refused.all())
            gap_m = sum(each.gap_m[~each.refused].sum() for each in (plant, served))
            return hopeless, served.refused.sum(), gap_m + plant.refused.sum() * self._max_snap_m

        return min(usable, *(Usable(around, around, usable.legal) for around in parts), key=gaps)

    def _snap(self, sites: np.ndarray, usable: Usable) -> Snapped:
        points, to_any = self._points[sites], self.result.any_gap_m[sites]
        return snap(self._links, usable, self._map.ordinary, points, to_any, self._max_snap_m)

    def _join(self, sites: np.ndarray, usable: Usable, truck: Truck) -> None:
        links, result, snapped = self._links, self.result, self._snap(sites, usable)
        result.link[sites], result.metres[sites] = snapped.link, snapped.metres
        refused, gaps = sites[snapped.refused], snapped.gap_m[snapped.refused]
        _, to_legal = links.nearest(self._points[refused], usable.legal)
        for site, gap, legal in zip(refused.tolist(), gaps, to_legal, strict=True):
            result.reasons[site] = _reason(truck, gap, legal, result.any_gap_m[site], self._max_snap_m)
        joined = shapely.points(links.locate(snapped.link, snapped.metres)[0])
        crossed = ferries_crossed(links, self._map.ferries, usable.sometimes, self._points[sites], joined)
        for place, ferry in crossed.items():
            name = f" “{ferry.name}”" if ferry.name else ""
            result.reasons[int(sites[place])] = (
                f"lies across the ferry{name}, and trucks are not planned over ferries. "
                "Plan that bank as a scenario of its own, or put a customer at the landing on this bank."
            )

    def _check_zones(self, truck: Truck, sites: np.ndarray) -> None:
        result = self.result
        joins = self._points[sites], result.link[sites], result.metres[sites]
        for place, reason in ZoneBans(self._map, truck, *joins).reasons().items():
            result.reasons[int(sites[place])] = reason
            result.banned.add(int(sites[place]))


def _reason(truck: Truck, to_usable: float, to_legal: float, to_any: float, max_snap_m: float) -> str:
    if to_any > max_snap_m:
        return (
            f"is {distance(to_any)} from the nearest road, and data.max_snap_m is {max_snap_m:g}. "
            "Check its coordinates, and that the roads cover it."
        )
    whose = "its trucks" if truck.name == truck.material else "its refill trucks"
    cause = (
        f"is closed to {whose}"
        if to_legal > to_any + 1
        else "is cut off from the other sites by bans, limits, one-way rules, water or a gap in the data"
    )
    other = f"a usable one is {distance(to_usable)} away" if np.isfinite(to_usable) else "none is usable"
    return (
        f"has no road that {whose} ({truck.weight_t:g} t laden weight, {truck.length_m:g} m long, "
        f"{truck.height_m:g} m high) can both reach and leave: the one {distance(to_any)} away {cause}, "
        f"and {other}. Move the site to its gate, mend the roads, or raise data.max_snap_m."
    )
