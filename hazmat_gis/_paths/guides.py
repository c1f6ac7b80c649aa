"""Lower bounds on the weight still to come, which lead a search for a few stops straight to them (A*)."""

import threading

import numpy as np

from hazmat_gis._paths.blends import Blend
from hazmat_gis._paths.dijkstra import Gates
from hazmat_gis._paths.router import Penalty, Router, gates_of
from hazmat_gis._paths.stops import Approaches
from hazmat_gis._threads import in_threads

LANDMARKS = 6
FURTHEST = 500.0
"""Weights are capped here, so that they keep their precision in 32 bits. A capped bound is still a bound."""


class OneStop:
    """The exact weights to one stop, for when many hubs lack just that. Each costs a whole search."""

    def __init__(self, router: Router, blends: list[Blend], stop: np.ndarray, *, backward: bool) -> None:
        self._router, self._blends, self._backward = router, blends, backward
        self._ends = router.approaches(stop, arriving=not backward)
        self._known: dict[int, tuple[Penalty, dict[int, np.ndarray]]] = {}
        self._lock = threading.Lock()

    def __call__(self, blend: Blend, penalty: Penalty, ends: Approaches) -> tuple[np.ndarray, bool]:
        def potential(each: Blend) -> tuple[int, np.ndarray]:
            sources = gates_of(self._ends, each)
            whole = self._router.everywhere(sources, each.weight, penalty.penalty, not self._backward)
            return id(each), np.minimum(each.weight + penalty.penalty - whole, 0)

        with self._lock:
            if id(penalty) not in self._known:
                # The penalty is kept, so that no other takes its id.
                self._known[id(penalty)] = penalty, dict(in_threads(potential, self._blends))
        _, potentials = self._known[id(penalty)]
        return potentials[id(blend)], True


class Landmarks:
    """Bounds from the weights to and from a few places at the edge (Goldberg and Harrelson, 2005).

    They serve forward searches to any stops, and leave penalties aside.
    """

    def __init__(self, router: Router, blends: list[Blend]) -> None:
        states = router.outermost(LANDMARKS)
        self._blends = blends  # Kept, so that no other takes the id of one.

        def bounds(blend: Blend) -> tuple[int, np.ndarray]:
            rows, none = [], np.zeros(len(blend.weight))
            for backward in (False, True):
                for state in states.astype(np.int32)[:, None]:
                    source = Gates(state, np.zeros(1), np.zeros(1), np.zeros(1, np.int32))
                    whole = router.everywhere(source, blend.weight, none, backward)
                    rows.append(
                        np.minimum(whole - blend.weight, FURTHEST)
                        if backward
                        else -np.minimum(whole, FURTHEST)
                    )
            return id(blend), np.array(rows, np.float32)

        self._bounds = dict(in_threads(bounds, blends))

    def __call__(self, blend: Blend, penalty: Penalty, ends: Approaches) -> tuple[np.ndarray, bool]:
        """Each row falls by no more than the weight of a path, so its fall to the targets is a bound."""
        rows, least = self._bounds[id(blend)], np.zeros(len(blend.weight), np.float32)
        at_targets = (rows[:, ends.arc] + blend.weight[ends.arc]).max(axis=1, initial=-FURTHEST)
        for row, value in zip(rows, at_targets.tolist(), strict=True):
            np.maximum(least, row - value, out=least)
        return penalty.potential - least, False
