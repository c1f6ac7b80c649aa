"""Fills in what given routes leave open: the fewest runs, then the fewest trucks, then the cheapest hours."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise
from math import ceil, inf
from typing import NamedTuple

import numpy as np

from hazmat_gis._model.roster.data import CALL
from hazmat_gis._planning.roster.builder import RosterBuilder
from hazmat_gis._planning.roster.check import RosterCheck
from hazmat_gis._planning.roster.given.program import settle
from hazmat_gis._planning.roster.given.timing import Run, Timings, Tour, drive
from hazmat_gis._planning.roster.given.trucks import Trucks, Wish
from hazmat_gis._scenario.routes import GivenRoute

STEP_H = 1 / 30
"""Between the starting times that are tried."""
PHASES, PHASES_SETTLED = 7, 3
"""So many ways to spread a route's runs are booked, and for the best few the amounts are worked out."""
PATIENCE, PROGRESS = 4, 0.98
"""Runs are added until so many in a row fail to bring the breaches below this share of the least so far."""


class GivenRoster(NamedTuple):
    calls: np.ndarray
    truck_names: dict[int, str]
    broken_limits: list[str]


def given_roster(builder: RosterBuilder, routes: list[GivenRoute]) -> GivenRoster:
    """From the routes of this builder's vehicle."""
    supply, number = builder.supply, {site: at for at, site in enumerate(builder.supply.ids)}
    tours = []
    for route in routes:
        sites = [number[site] for site in (route.depot, *route.stops, route.depot)]
        tours.append(
            Tour(
                route, sites, (supply.demand_t[sites] > 0) & np.isin(supply.vehicle.carries, route.materials)
            )
        )
    builder.add_legs(np.unique([leg for tour in tours for leg in pairwise(tour.sites)], axis=0))
    fitter, trucks, runs = _Fitter(builder), Trucks(supply.period_h), list[Run]()
    for group in sorted(_groups(tours), key=fitter.freedom):
        own = fitter.fewest_runs(group, trucks)
        fitter.rebooked(own, trucks, exactly=False)
        runs += own
    best = None
    for exactly in (False, True):
        trucks = Trucks(supply.period_h)
        booked = fitter.rebooked(runs, trucks, exactly=exactly)
        settle(builder, booked, with_trucks=True)
        calls = _calls(builder, booked)
        found = GivenRoster(calls, trucks.names, RosterCheck(supply).broken_limits(calls))
        best = found if best is None or len(found.broken_limits) < len(best.broken_limits) else best
        if not best.broken_limits:
            break
    assert best is not None
    return best


def _groups(tours: list[Tour]) -> list[list[Tour]]:
    """Tours that fill the same tank belong together."""
    groups: list[tuple[set[tuple[int, int]], list[Tour]]] = []
    for tour in tours:
        tanks, own = (
            {(tour.sites[call], material) for call, material in np.argwhere(tour.takes).tolist()},
            [tour],
        )
        for other in [group for group in groups if group[0] & tanks]:
            tanks, own = tanks | other[0], other[1] + own
        groups = [*(group for group in groups if not group[0] & tanks), (tanks, own)]
    return [own for _, own in groups]


class _Fitter:
    def __init__(self, builder: RosterBuilder) -> None:
        self._builder, self._supply, self._period = builder, builder.supply, builder.supply.period_h

    def freedom(self, group: list[Tour]) -> float:
        """Groups with fewer hours to choose from are booked first."""
        if any(tour.route.days or tour.route.truck for tour in group):
            return -1
        return min(self._sound_starts(tour, np.zeros(tour.takes.shape)) for tour in group)

    def fewest_runs(self, group: list[Tour], trucks: Trucks) -> list[Run]:
        """Settled, but not yet booked on these trucks."""
        counts, open_rows = self._least_runs(group), [tour.route.row for tour in group if not tour.route.days]
        best, least, failures = list[Run](), inf, 0
        most = {
            tour.route.row: self._period / 24 if tour.route.departure_h is not None else inf for tour in group
        }
        while failures < PATIENCE:
            tries = self._spreads(group, counts, trucks)[:PHASES_SETTLED]
            failures += 1
            for runs in tries:
                breaches = settle(self._builder, runs, with_trucks=False)
                if not breaches:
                    return runs
                if sum(breaches.values()) < PROGRESS * least:
                    best, least, failures = runs, sum(breaches.values()), 0
            if not (rows := [row for row in open_rows if counts[row] < most[row]]):
                break
            counts[max(rows, key=lambda row: (breaches.get(row, 0), -counts[row]))] += 1
        return best

    def rebooked(self, runs: list[Run], trucks: Trucks, *, exactly: bool) -> list[Run]:
        """With their settled amounts: at their settled hours, or wherever in the same day packs best."""
        booked = []
        for run in sorted(runs, key=self._urgency):
            midnight = self._midnight(run.tour, 24 * ((run.start - self._midnight(run.tour, 0)) // 24))
            hours = np.array([run.start]) if exactly else self._starts(run.tour, midnight, midnight + 24)
            timings = drive(
                self._builder, run.tour, run.unload, np.unique(np.append(hours, run.start).round(9))
            )
            new = trucks.book(
                run.tour,
                run.unload,
                timings,
                Wish(midnight, midnight + 24, run.start if exactly else midnight),
            )
            booked.append(replace(new, filling=run.filling))
        return booked

    def _urgency(self, run: Run) -> tuple[bool, bool, float]:
        """Fixed trips come first, and then those that must be done earliest in their day."""
        route, slack = run.tour.route, (run.calls["closes"] - run.calls["start"])[1:-1].min()
        return route.departure_h is None, not route.truck, min(run.start % 24 + slack, 48)

    def _midnight(self, tour: Tour, hour: float) -> float:
        """When loading must start for the truck to leave at this midnight."""
        return hour - self._supply.stop_h[tour.sites[0]]

    def _starts(self, tour: Tour, earliest: float, latest: float) -> np.ndarray:
        if tour.route.departure_h is None:
            return STEP_H * np.arange(ceil(earliest / STEP_H), ceil(latest / STEP_H))
        days = np.arange(-1, self._period / 24 + 1)
        hours = self._midnight(tour, 24 * days) + tour.route.departure_h
        return hours[(hours >= earliest) & (hours < latest)]

    def _timings(self, tour: Tour, unload: np.ndarray) -> Timings:
        first = self._midnight(tour, 0)
        return drive(self._builder, tour, unload, self._starts(tour, first, first + self._period))

    def _sound_starts(self, tour: Tour, unload: np.ndarray) -> float:
        return float((self._timings(tour, unload).faults == 0).sum())

    def _least_runs(self, group: list[Tour]) -> dict[int, int]:
        """By row. An open count starts from what the tanks that no other route fills need."""
        data, materials, counts = self._builder.data, len(self._supply.materials), {}
        sharing = self._visits(group, {tour.route.row: 1 for tour in group})
        for tour in group:
            sites = data.sites[tour.sites]
            demand = sites["demand"][:, :materials] * tour.takes * (sharing[tour.sites] == 1)
            loads = (demand * sites["provision"][:, :materials] / data.vehicle[0]["full_t"][:materials]).sum()
            least = max(ceil(max(loads, (demand / sites["tank"][:, :materials]).max()) - 1e-9), 1)
            least = least if tour.route.departure_h is None else min(least, round(self._period / 24))
            counts[tour.route.row] = len(self._days(tour)) or least
        return counts

    def _days(self, tour: Tour) -> list[int]:
        return [day for day in range(round(self._period / 24)) if day % 7 in tour.route.days]

    def _visits(self, group: list[Tour], counts: dict[int, int]) -> np.ndarray:
        visits = np.zeros(self._supply.rows.shape)
        for tour in group:
            np.add.at(visits, tour.sites, tour.takes * counts[tour.route.row])
        return visits

    def _spreads(self, group: list[Tour], counts: dict[int, int], trucks: Trucks) -> list[list[Run]]:
        """Runs with even amounts at even intervals, in several phases. The fewest trucks come first."""
        even = self._supply.demand_t / np.maximum(self._visits(group, counts), 1)
        unloads = [even[tour.sites] * tour.takes for tour in group]
        timings, spreads = [self._timings(*each) for each in zip(group, unloads, strict=True)], {}
        for phase in range(1 if all(tour.route.days for tour in group) else PHASES):
            booked, runs, earlier = trucks.copy(), [], Counter[int]()
            for tour, unload, own in zip(group, unloads, timings, strict=True):
                # Tours to the same customer take turns.
                turn = (phase / PHASES + earlier[tour.sites[1]] / len(group)) % 1
                earlier.update(tour.sites[1:-1])
                wishes = self._wishes(tour, own, counts[tour.route.row], turn)
                runs += [booked.book(tour, unload, own, wish) for wish in wishes]
            spreads[len(booked.trucks), tuple(sorted(run.start for run in runs))] = runs
        return [spreads[key] for key in sorted(spreads, key=lambda key: key[0])]

    def _wishes(self, tour: Tour, timings: Timings, count: int, turn: float) -> list[Wish]:
        if tour.route.days:
            midnights = [self._midnight(tour, 24 * day) for day in self._days(tour)]
            return [Wish(hour, hour + 24 - STEP_H / 2, hour) for hour in midnights]
        # The runs share out the starts at which the tour can be driven, so none falls into a weekend.
        sound = timings.calls["start"][timings.faults < timings.faults.min() + 0.5, 0]
        if len(sound) < count:
            sound = timings.calls["start"][:, 0]
        laps = np.append(sound, sound + self._period)
        edges = ((turn + np.arange(count + 1)) * len(sound) / count).astype(int)
        return [Wish(laps[a], laps[max(b - 1, a)], laps[(a + b - 1) // 2]) for a, b in pairwise(edges)]


def _calls(builder: RosterBuilder, runs: list[Run]) -> np.ndarray:
    data, parts, materials = builder.data, [], len(builder.supply.materials)
    for trip, run in enumerate(sorted(runs, key=lambda run: (run.truck, run.start))):
        calls = np.zeros(len(run.calls), CALL)
        calls["truck"], calls["trip"], calls["seq"], calls["site"] = (
            run.truck,
            trip,
            range(len(calls)),
            run.tour.sites,
        )
        calls["path"][1:], calls["unload"][:, :materials] = run.calls["path"][:-1], run.unload
        work = data.sites["stop_h"][run.tour.sites] + calls["unload"] @ data.vehicle[0]["unload_h"]
        calls["start"], work[-1] = run.calls["start"], 0
        calls["depart"] = calls["start"] + work
        calls["arrive"] = np.append(run.start, calls["depart"][:-1] + data.paths["hours"][calls["path"][1:]])
        parts.append(calls)
    return np.concatenate(parts)
