"""Answers the search's questions from the real city: true ribbons, more paths, and the true peak."""

from functools import cache

import numpy as np

from hazmat_gis._city.city import City
from hazmat_gis._model.coupling import loaded_trucks
from hazmat_gis._model.legs import first_option
from hazmat_gis._model.plan import trips_of
from hazmat_gis._model.problem import Overlap, Problem
from hazmat_gis._model.stock import SLACK
from hazmat_gis._planning.peak_cuts import CutPoints
from hazmat_gis._planning.problem_builder import ProblemBuilder
from hazmat_gis._risk.formulas import deltas, transport_risk
from hazmat_gis._risk.peak import Emitter, Peak, PeakFinder, pieces_of
from hazmat_gis._scenario.settings import Settings
from hazmat_gis._search.solve import Refiner
from hazmat_gis._threads import in_threads

HOT_SPOT_BURDEN = 20
"""For new paths, a road right at a spot that broke the peak limit counts this many times its exposure."""


class CityRefiner(Refiner):
    def __init__(self, settings: Settings, city: City, builders: list[ProblemBuilder]) -> None:
        super().__init__(Problem(tuple(builder.data for builder in builders)))
        self._city, self._builders, self._limit = city, builders, settings.policy.peak_risk
        self._delta = deltas(settings)
        self._cuts = CutPoints(settings, city, [builder.store for builder in builders])
        self._finder = PeakFinder(city.population, city.network.crs, city.site_xy, settings)
        self._peaks: dict[bytes, Peak] = {}
        self._overlap: Overlap | None = None
        self._links = np.zeros(0, int)
        self._path_pieces = cache(lambda material, path: pieces_of(builders[material].store.vertices(path)))
        self._site_pieces = [
            [pieces_of(city.site_xy[[row]]) for row in s.store.sites.index] for s in builders
        ]
        self.coupled = bool(self._delta.any() or self._limit)

    def measure(self, material: int, plans: np.ndarray) -> None:
        if self._builders[material].measure(plans):
            self._refresh()

    def widen(self, plans: np.ndarray) -> None:
        if not self.coupled:
            return
        self._couple()
        burdens = [self._burdens(plan) for plan in plans]
        for material, (builder, block) in enumerate(zip(self._builders, self.problem.blocks, strict=True)):
            choices = [np.zeros((0, 2), int)]
            for plan, burden in zip(plans, burdens, strict=True):
                if burden[material].any():
                    choices.append(builder.store.add_avoiding(burden[material], _loaded_legs(plan[block])))
            builder.widen(np.concatenate(choices))
        self._couple()

    def admit(self, plans: np.ndarray) -> np.ndarray:
        if not self._limit:
            return super().admit(plans)
        peaks = self.peaks(plans)
        keeps = np.array([peak.bound <= self._limit * SLACK for peak in peaks], bool)
        unnoticed = [
            peak
            for plan, peak, kept in zip(plans, peaks, keeps, strict=True)
            if not kept
            and self.problem.levels_at_cuts(plan).max(initial=0) < peak.bound * 0.99 + 0.01 * self._limit
        ]
        if self._cuts.add(unnoticed):
            self._refresh()
        return keeps

    def peaks(self, plans: np.ndarray) -> list[Peak]:
        new = {plan.tobytes(): plan for plan in plans if plan.tobytes() not in self._peaks}
        found = in_threads(lambda plan: self._finder.peak(self._sources(plan)), new.values())
        self._peaks.update(zip(new, found, strict=True))
        return [self._peaks[plan.tobytes()] for plan in plans]

    def causes(self, plan: np.ndarray) -> list[tuple[float, str]]:
        """What each tank and each route's trucks add at a plan's peak, the largest first."""
        peak, labels = self.peaks(plan[None])[0], list[str]()
        levels = self._finder.levels(self._sources(plan, labels), peak)
        return sorted(((level, labels[group]) for group, level in levels.items()), reverse=True)

    def _sources(self, plan: np.ndarray, labels: list[str] | None = None) -> list[Emitter]:
        sources, group, problem = [], 0, Problem(self.problem.materials)
        for material, tally in enumerate(problem.score(plan).tallies):
            data = problem.materials[material]
            for trip in trips_of(plan[problem.blocks[material]]):
                first = tally[trip.stops[0]]
                trucks = loaded_trucks(float(first["loaded_hours"]), float(first["cycle"]))
                for origin, site, choice in zip(
                    (trip.base, *trip.stops), trip.stops, trip.paths, strict=False
                ):
                    option, stop = data.options[first_option(data, origin, site) + choice], tally[site]
                    for path, share in (
                        (option["path"], 1 - stop["share"]),
                        (option["detour"], stop["share"]),
                    ):
                        if share > 0:
                            pieces = self._path_pieces(material, int(path))
                            sources.append((group, material, trucks * stop["worst_load"], pieces))
                for place, site in enumerate(trip.stops, group + 1):
                    sources.append(
                        (place, material, tally["worst_stock"][site], self._site_pieces[material][site])
                    )
                group += 1 + len(trip.stops)
                if labels is not None:
                    ids = self._builders[material].store.sites.id.tolist()
                    labels.append(
                        f"the truck on {' → '.join(ids[site] for site in (trip.base, *trip.stops))}"
                    )
                    labels += [f"the stock at {ids[site]}" for site in trip.stops]
        return sources

    def _burdens(self, plan: np.ndarray) -> np.ndarray:
        """[material, link]: the other materials and the hot spots, as further exposure for a typical leg."""
        exposure, problem = self._city.exposure, self.problem
        burdens = np.zeros(exposure.shape[1:])
        traffic = problem.traffic(plan)
        for material, (builder, tally) in enumerate(
            zip(self._builders, problem.score(plan).tallies, strict=True)
        ):
            if problem.overlap and builder.material.risk:
                pressure = np.einsum("ml,ml->l", problem.overlap.weight[material], traffic)
                flow = tally["flow"][builder.store.first_customer :].mean()
                burdens[material, self._links] = pressure / np.sqrt(transport_risk(builder.material, flow))
            burdens[material] += (
                HOT_SPOT_BURDEN * exposure[material, material] * self._cuts.nearness(material)
            )
        return burdens

    def _couple(self) -> None:
        if self._delta.any():
            # Only links that some path uses are kept, since scoring runs through all of them.
            used = np.zeros(len(self._city.network.km), bool)
            for builder in self._builders:
                used[builder.store.paths.arcs >> 1] = True
            self._links, number = np.flatnonzero(used), (np.cumsum(used) - 1).astype(np.int32)
            links = tuple(number[builder.store.paths.arcs >> 1] for builder in self._builders)
            self._overlap = Overlap(links, self._delta[:, :, None] * self._city.exposure[:, :, self._links])
        self._refresh()

    def _refresh(self) -> None:
        self.problem = Problem(
            tuple(builder.data for builder in self._builders), self._overlap, self._cuts.current()
        )


def _loaded_legs(plan: np.ndarray) -> np.ndarray:
    legs, stops = np.zeros((len(plan), len(plan)), bool), np.flatnonzero(plan["prev"] >= 0)
    legs[plan["prev"][stops], stops] = True
    return legs
