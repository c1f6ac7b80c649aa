"""The spots where plans have broken the peak limit, in the form that the search tests quickly."""

from functools import cached_property

import numpy as np
import shapely

from hazmat_gis._city.city import City
from hazmat_gis._model.problem import PeakCuts
from hazmat_gis._network.arcs import link_of
from hazmat_gis._planning.problem_builder import ProblemBuilder
from hazmat_gis._ranges import owners
from hazmat_gis._risk.formulas import deltas, impact, level_per_tonne, reach_of_impact_m
from hazmat_gis._risk.peak import Peak
from hazmat_gis._scenario.settings import Settings

APART_M = 60
"""Spots learnt together are this far apart, since one of them mostly rules out the neighbours' plans too."""


class CutPoints:
    def __init__(self, settings: Settings, city: City, builders: list[ProblemBuilder]) -> None:
        self._settings, self._city, self._builders = settings, city, builders
        self._materials = list(settings.materials.values())
        self._spots: list[Peak] = []
        self._link_gaps: list[np.ndarray] = []
        self._path_impact: dict[tuple[int, int], np.ndarray] = {}

    @property
    def count(self) -> int:
        return len(self._spots)

    def add(self, peaks: list[Peak]) -> bool:
        new: list[Peak] = []
        for peak in peaks:
            if all(np.hypot(peak.x - spot.x, peak.y - spot.y) > APART_M for spot in new):
                new.append(peak)
        for spot in new:
            point, gaps = shapely.Point(spot.x, spot.y), np.full(len(self._city.network.km), np.inf)
            reach = max(map(reach_of_impact_m, self._materials))
            near = self._links.query(point.buffer(reach))
            gaps[near] = shapely.distance(self._links.geometries[near], point)
            self._link_gaps.append(gaps)
        self._spots += new
        return bool(new)

    def nearness(self, material: int) -> np.ndarray | float:
        """For each link, its impact on the nearest spot, from 0 to 1."""
        return impact(self._materials[material], np.min(self._link_gaps, axis=0)) if self._spots else 0.0

    def current(self) -> PeakCuts | None:
        limit, spots = self._settings.policy.peak_risk, range(len(self._spots))
        if not limit or not spots:
            return None
        paths, sites = [], []
        for material, builder in enumerate(self._builders):
            paths.append(np.column_stack([self._paths_at(material, spot) for spot in spots]))
            xy = self._city.site_xy[builder.numbering.sites.index]
            sites.append(
                np.column_stack(
                    [self._level_per_tonne(material, spot, self._gaps(xy, spot)) for spot in spots]
                )
            )
        return PeakCuts(tuple(paths), tuple(sites), deltas(self._settings).clip(0), limit)

    def _paths_at(self, material: int, spot: int) -> np.ndarray:
        """Paths keep their numbers, so only new ones are worked out."""
        store, known = self._builders[material].store, self._path_impact.get((material, spot), np.zeros(0))
        if len(known) < len(store.paths.table):
            arcs, _, start = self._builders[material].traced()
            arcs, start = arcs[start[len(known)] :], start[len(known) :] - start[len(known)]
            nodes = self._city.network.node_xy[self._city.site_node[store.sites.index]]
            gaps, long = (
                self._gaps(nodes, spot)[store.paths.table["origin"][len(known) :]],
                np.diff(start) > 0,
            )
            gaps[long] = np.minimum.reduceat(self._link_gaps[spot][link_of(arcs)], start[:-1][long])
            self._path_impact[material, spot] = np.append(known, self._level_per_tonne(material, spot, gaps))
        return self._path_impact[material, spot]

    def _gaps(self, xy: np.ndarray, spot: int) -> np.ndarray:
        return np.hypot(xy[:, 0] - self._spots[spot].x, xy[:, 1] - self._spots[spot].y)

    def _level_per_tonne(self, material: int, spot: int, gaps: np.ndarray) -> np.ndarray:
        # Scaled up to the bound, so that the spot rules out the very plan that revealed it.
        peak = self._spots[spot]
        return level_per_tonne(self._materials[material], peak.density * peak.bound / peak.value, gaps)

    @cached_property
    def _links(self) -> shapely.STRtree:
        network = self._city.network
        return shapely.STRtree(shapely.linestrings(network.xy, indices=owners(network.xy_start)))
