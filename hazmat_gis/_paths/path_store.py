"""All that is known of one material's legs. It grows as the search asks for more."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
import shapely

from hazmat_gis import _cache
from hazmat_gis._city.city import City
from hazmat_gis._paths.blends import blends
from hazmat_gis._paths.finder import PathFinder
from hazmat_gis._paths.paths import Paths, joined
from hazmat_gis._risk.ribbon_estimate import Estimator
from hazmat_gis._risk.ribbons import path_vertices, ribbons
from hazmat_gis._scenario.scenario import Scenario
from hazmat_gis._threads import in_threads

Report = Callable[[float], None]

OPTIMISM = 0.995
"""Scales the estimate of a ribbon, so that the search tries a leg sooner than it overlooks one."""
_BATCH = 16


class PathStore:
    """Sites are numbered as in the model: the plant, the depots, the customers."""

    def __init__(
        self, scenario: Scenario, city: City, material: str, report: Report = lambda share: None
    ) -> None:
        self.material, self._settings, self._city = material, scenario.settings, city
        own = scenario.sites[scenario.sites.material == material]
        rank = own.role.map({"plant": 0, "depot": 1, "customer": 2}).to_numpy(int)
        self.sites = own.iloc[np.argsort(rank, kind="stable")]
        self.first_customer = int((rank < 2).sum())
        self._rows = self.sites.index.to_numpy()
        index = list(self._settings.materials).index(material)
        self._exposure = city.exposure[index, index]
        self._radius_m = self._settings.materials[material].reach_m
        rank = np.sort(rank)
        driven = (np.abs(rank[:, None] - rank) == 1) | (np.minimum(rank[:, None], rank) == 2)
        np.fill_diagonal(driven, False)
        self.paths = self._find(blends(city.network, self._settings, self._exposure), driven, report)
        self.people = self._estimates(self.paths.table)
        self.measured = np.zeros(len(self.people), bool)
        self._counts_key = _cache.digest(city.key, self._radius_m, self._rows)
        self._counts: dict[int, float] = _cache.load("ribbons", self._counts_key) or {}

    def vertices(self, path: int) -> np.ndarray:
        origin = self._city.site_node[self._rows[self.paths.table["origin"][path]]]
        return path_vertices(self._city.network, self.paths.arcs_of(path), origin)

    def ribbons(self, paths: np.ndarray) -> np.ndarray:
        return ribbons(np.array([shapely.linestrings(self.vertices(path)) for path in paths]), self._radius_m)

    def measure(self, paths: np.ndarray, report: Report = lambda share: None) -> bool:
        """Count the true ribbons of these paths, and say whether any had only been estimated."""
        paths, keys = np.unique(paths[~self.measured[paths]]), self.paths.table["key"]
        unknown = paths[[key not in self._counts for key in keys[paths].tolist()]]

        def count(start: int) -> None:
            batch = unknown[start : start + _BATCH]
            people = self._city.population.within(self.ribbons(batch), self._city.network.crs)
            self._counts.update(zip(keys[batch].tolist(), people.tolist(), strict=True))
            report(start / len(unknown))

        if len(unknown):
            in_threads(count, range(0, len(unknown), _BATCH))
            _cache.store("ribbons", self._counts_key, self._counts)
        self.people[paths] = [self._counts[key] for key in keys[paths].tolist()]
        self.measured[paths] = True
        return len(paths) > 0

    def add_avoiding(self, burden: np.ndarray, legs: np.ndarray) -> np.ndarray:
        """Find paths for the marked legs that also keep away from a burden on links. Returns new choices."""
        weights = blends(self._city.network, self._settings, self._exposure, burden)
        if not weights:
            return np.zeros((0, 2), int)
        old, found = self.paths, self._find(weights, legs)
        # Repeats of known paths stay in the arrays, but no choice points at them.
        keys = np.concatenate([old.table["key"], found.table["key"]])
        _, first, same = np.unique(keys, return_index=True, return_inverse=True)
        choices = first[same][found.choices + len(old.table)]
        self.paths = joined([old, found])
        estimates = self._estimates(found.table)
        self.people = np.append(self.people, estimates)
        self.measured = np.append(self.measured, np.zeros(len(estimates), bool))
        return choices

    def _estimates(self, table: np.ndarray) -> np.ndarray:
        discs = self._city.site_people[self._rows]
        return OPTIMISM * np.where(table["km"] > 0, table["estimate"], discs[table["origin"]])

    @cached_property
    def _estimator(self) -> Estimator:
        return Estimator(self._city.network, self._city.population, self._radius_m)

    @cached_property
    def _finder(self) -> PathFinder:
        city, conventions = self._city, self._settings.policy.conventions
        nodes, ids = city.site_node[self._rows], self.sites.id.tolist()
        return PathFinder(city.network, city.access[self.material], self._exposure, nodes, ids, conventions)

    def _find(
        self, blended: list[np.ndarray], legs: np.ndarray, report: Report = lambda share: None
    ) -> Paths:
        def build() -> Paths:
            finder, estimator = self._finder, self._estimator

            def search(origin: int) -> Paths:
                report(origin / len(legs))
                paths = finder.paths_from(origin, np.flatnonzero(legs[origin]), blended)
                paths.table["estimate"] = estimator.people(paths.arcs, paths.arc_start)
                return paths

            return joined(in_threads(search, np.flatnonzero(legs.any(axis=1)).tolist()))

        key = _cache.digest(self._city.key, self._rows, self._settings.policy.conventions, legs, *blended)
        return _cache.cached("paths", key, build)
