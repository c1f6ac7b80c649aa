"""Finds one material's paths, measures them, and works out when each is closed."""

from dataclasses import replace
from functools import partial

import numpy as np

from hazmat_gis._errors import NoPlanError
from hazmat_gis._network.network import BANNED, LOCAL, Access, Network
from hazmat_gis._paths.closed_hours import blocked_departures, closed_arcs
from hazmat_gis._paths.detours import Batch, Candidates, Detours
from hazmat_gis._paths.fuel import empty_litres
from hazmat_gis._paths.paths import PATH, Paths
from hazmat_gis._paths.router import graph_of, shortest_paths
from hazmat_gis._ranges import pick_runs, run_sums, starts_of


class PathFinder:
    def __init__(
        self,
        network: Network,
        access: Access,
        exposure: np.ndarray,
        nodes: np.ndarray,
        site_ids: list[str],
        conventions: str,
    ) -> None:
        self._graph, self._detours = graph_of(network, access.level != BANNED), Detours(network, access)
        self._closed = closed_arcs(access.closures, len(access.level))
        self._nodes, self._site_ids = nodes, site_ids
        km = network.km.repeat(2)
        self._in_lasting_zone = np.zeros(len(km), bool)
        for zone in access.lasting:
            self._in_lasting_zone[zone.arcs] = True
        self._per_arc = {
            "km": km,
            "hours": km / network.speed_kmh,
            "litres": empty_litres(km, network.speed_kmh, conventions),
            "exposure": exposure.repeat(2),
            "destination_km": km * ((access.level == LOCAL) & ~self._in_lasting_zone),
        }
        self._arc_key = np.random.default_rng(0).integers(2**63, size=len(km), dtype=np.uint64)

    def paths_from(self, origin: int, targets: np.ndarray, blends: list[np.ndarray]) -> Paths:
        found = Candidates()
        for blend in blends:
            self._detours.find(partial(self._search, origin), blend, targets, found)
        target = np.concatenate([batch.target for batch in found.batches])
        arcs = np.concatenate([batch.arcs for batch in found.batches])
        start = starts_of(np.concatenate([np.diff(batch.start) for batch in found.batches]))
        key = run_sums(self._arc_key[arcs], start) + (target + (origin << 16)).astype(np.uint64)
        key, first, same = np.unique(key, return_index=True, return_inverse=True)
        places, start = pick_runs(start, first)
        distinct = Batch(first, target[first], arcs[places], start)
        table = np.zeros(len(key), PATH)
        table["origin"], table["target"], table["key"] = origin, distinct.target, key
        for name, values in self._per_arc.items():
            table[name] = run_sums(values[distinct.arcs], start)
        choices = np.unique(same[np.concatenate(found.choices)], axis=0)
        paths = self._timed(table, distinct, choices, found.unavoidable)
        # A site that no pair of paths reaches at all hours is cut off, which is what local access is for.
        cut_off = distinct.target[paths.choices[paths.barred(paths.choices), 0]]
        if len(cut_off):
            more = [pairs[np.isin(pairs >> 32, cut_off)] for pairs in found.last_resort]
            paths = self._timed(table, distinct, choices, found.unavoidable + more)
        return paths

    def _search(self, origin: int, weight: np.ndarray, targets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        arcs, start, reached = shortest_paths(self._graph, weight, self._nodes[origin], self._nodes[targets])
        if not reached.all():
            ids = self._site_ids
            raise NoPlanError(
                f"No legal path leads from site {ids[origin]} to site {ids[targets[~reached][0]]}: "
                "bans or turn restrictions cut them apart. Move one of them to a through road, "
                "or correct the road data."
            )
        return arcs, start

    def _timed(self, table: np.ndarray, batch: Batch, choices: np.ndarray, exempt: list[np.ndarray]) -> Paths:
        """Give local access to those (target, arc) pairs. Barred choices stay where there is no other."""
        arcs, start, choices = batch.arcs, batch.start, choices.copy()
        local = self._in_lasting_zone[arcs]
        if sum(map(len, exempt)):
            local |= self._closed.lenient[arcs] & np.isin(batch.pairs(arcs), np.concatenate(exempt))
        table["local_km"] = run_sums(self._per_arc["km"][arcs] * local, start)
        blocked, blocked_start = blocked_departures(
            self._closed, arcs, start, self._per_arc["hours"][arcs], local
        )
        free = np.diff(blocked_start)[choices[:, 0]] == 0
        choices[free, 1] = choices[free, 0]
        paths = Paths(table, arcs, local, start, blocked, blocked_start, np.unique(choices, axis=0))
        barred, target = paths.barred(paths.choices), batch.target[paths.choices[:, 0]]
        return replace(paths, choices=paths.choices[~barred | ~np.isin(target, target[~barred])])
