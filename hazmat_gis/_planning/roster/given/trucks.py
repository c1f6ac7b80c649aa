"""Trucks for given routes, which take on their trips one by one."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from hazmat_gis._model.roster.data import DUST, FAR_H
from hazmat_gis._planning.roster.given.timing import GivenTour, GivenTrip, Timings

LOOSE_H = 6.0
"""A start that leaves idle time before it counts as this much further from the hour that is wanted."""
DEAR_H = 30.0
"""So does one that doubles the cost of the trip, by this much."""
FURTHER_TRUCK_H = 1e6


class Wish(NamedTuple):
    """A trip should start between two hours, and near a third. All may lie beyond the period."""

    earliest: float
    latest: float
    hour: float


class _Truck(NamedTuple):
    terminal: int
    name: str
    busy: tuple[tuple[float, float], ...] = ()


@dataclass
class GivenFleet:
    period_h: float
    trucks: list[_Truck] = field(default_factory=list)

    def copy(self) -> "GivenFleet":
        return replace(self, trucks=list(self.trucks))

    @property
    def names(self) -> dict[int, str]:
        return {number: truck.name for number, truck in enumerate(self.trucks) if truck.name}

    def book(self, tour: GivenTour, unload: np.ndarray, timings: Timings, wish: Wish) -> GivenTrip:
        """On the route's own truck, else on one that is free, else on a further one."""
        start, end = timings.calls["start"][:, 0], timings.calls["start"][:, -1]
        hour = wish.earliest + (start - wish.earliest + DUST) % self.period_h - DUST
        allowed = hour <= max(wish.latest, hour.min()) + DUST
        allowed &= timings.faults <= timings.faults[allowed].min() + DUST
        # A start that only adds waiting to the next one is of no use.
        allowed[:-1] &= ~(allowed[1:] & (end[1:] <= end[:-1] + DUST))
        rows = np.flatnonzero(allowed)
        start, end, cost = start[rows], end[rows], timings.cost[rows]
        burden = abs(hour[rows] - wish.hour) + DEAR_H * (cost - cost.min()) / (cost.min() or 1)
        options, fresh = [], _Truck(tour.sites[0], tour.route.truck)
        numbers = [
            number
            for number, truck in enumerate(self.trucks)
            if (truck.name == fresh.name if fresh.name else truck.terminal == fresh.terminal)
        ]
        for number in numbers + [len(self.trucks)] * (not numbers or not fresh.name):
            free = self._is_free(number, start, end)
            loose = np.append(False, free[:-1] & (np.diff(rows) == 1))
            total = burden + LOOSE_H * loose + FURTHER_TRUCK_H * (2 * ~free + (number == len(self.trucks)))
            options.append((total.min(), number, int(total.argmin())))
        _, number, best = min(options)
        self.trucks += [fresh] * (number == len(self.trucks))
        truck = self.trucks[number]
        self.trucks[number] = truck._replace(busy=(*truck.busy, (start[best], end[best])))
        return GivenTrip(tour, timings.calls[rows[best]].copy(), unload, number)

    def _is_free(self, number: int, start: np.ndarray, end: np.ndarray) -> np.ndarray:
        busy = np.reshape(self.trucks[number].busy if number < len(self.trucks) else (), (-1, 2))
        laps = self.period_h * np.arange(-2, 3)[:, None, None]
        starts, ends = np.sort(np.vstack([(busy + laps).reshape(-1, 2), (FAR_H, FAR_H)]), axis=0).T
        return starts[np.searchsorted(ends, start + DUST)] >= end - DUST
