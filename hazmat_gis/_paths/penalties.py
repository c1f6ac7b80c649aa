"""Weights that keep a truck off closed roads and off those for destination traffic, as far as it can."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hazmat_gis._network.network import LOCAL, Access, Network
from hazmat_gis._paths.router import Penalty, Router

# For each kilometre of a last resort, far enough apart that each kind is minimised in turn.
WAIVED, LENIENT, MIDDLE, HIGH = 1e5, 1e7, 1e9, 1e11
MOST_RATIO = 10
"""Local access through a small zone counts up to this many times that through a city-wide one around it."""
KEPT = 24
"""Sets of penalties kept at once, each of which takes two numbers for every arc."""


class Avoid(NamedTuple):
    """Closures go by their places in `Access.closures`."""

    closed: frozenset[int] = frozenset()
    waived: frozenset[int] = frozenset()
    """Those that local access passes, on the shortest stretch."""
    lawful: bool = True
    """Whether to wait for a closure rather than drive on more roads for destination traffic."""


class Penalties:
    def __init__(self, router: Router, network: Network, access: Access, minor_road_penalty: float) -> None:
        self._router, self._closures = router, access.closures
        self._km = network.km.repeat(2)
        self._local_km = self._km * (access.level == LOCAL)
        # Or local access through a large zone would open short cuts that no other leg may take.
        self._stretch_km = self._km * np.where(network.minor, minor_road_penalty, 1).repeat(2)
        self.of = lru_cache(KEPT)(self._penalty)

    def _penalty(self, avoid: Avoid, backward: bool) -> Penalty:
        strict, local = (MIDDLE, HIGH) if avoid.lawful else (HIGH, MIDDLE)
        per_km = np.zeros(len(self._km))
        for closure in map(self._closures.__getitem__, avoid.closed):
            per_km[closure.arcs] = np.maximum(
                per_km[closure.arcs], LENIENT if closure.local_access else strict
            )
        penalty = per_km * self._km + local * self._local_km
        waived = [self._closures[index].arcs for index in sorted(avoid.waived)]
        largest = max((self._km[arcs].sum() for arcs in waived), default=0)
        for arcs in waived:
            penalty[arcs] += WAIVED * min(largest / self._km[arcs].sum(), MOST_RATIO) * self._stretch_km[arcs]
        return self._router.with_potential(penalty, backward=backward)
