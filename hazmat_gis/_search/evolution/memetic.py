"""NSGA-II-CD with local search on each offspring, and an archive of the best plans."""

from functools import partial
from typing import NamedTuple

import numpy as np

from hazmat_gis._model.legs import first_option
from hazmat_gis._model.material_data import MaterialData
from hazmat_gis._model.problem import Problem
from hazmat_gis._search.evolution import operators
from hazmat_gis._search.evolution.nsga import random_start
from hazmat_gis._search.evolution.pareto_local_search import Walk, explore
from hazmat_gis._search.evolution.selection import select_cd
from hazmat_gis._search.front import Pool
from hazmat_gis._search.local_search.anneal import improve
from hazmat_gis._search.local_search.depots import other_depots
from hazmat_gis._search.local_search.penalties import prices_for
from hazmat_gis._search.local_search.timetable import fit_timetable
from hazmat_gis._search.rng import new_state
from hazmat_gis._threads import in_threads

POPULATION = 24
NICHES = 8
"""Places kept for other sets of depots, which need a few generations to catch up."""
OFFSPRING = 16
ARCHIVE = 300
STEPS_PER_CUSTOMER = 10
AGE_OF_GROWTH = 24
TEMPERATURE_RANGE = (-2.0, -0.7)
"""The range of the first temperature, as powers of ten."""
WALKS = 8
TRIES = 200
WALK_WORK = 20_000
"""Small problems get more tries, which are cheap there, and enough to find every last plan."""


class _Order(NamedTuple):
    """All that one piece of work depends on, drawn beforehand so that any thread may do it."""

    plan: np.ndarray
    mate: np.ndarray
    price: float
    rng: np.random.Generator


class Memetic:
    def __init__(self, problem: Problem, rng: np.random.Generator, start: np.ndarray | None = None) -> None:
        self._rng = rng
        self._near = [nearest_customers(data) for data in problem.materials]
        self._spot_prices = np.zeros(0)
        self._age = 0
        if start is None:
            start = np.stack([random_start(problem, rng) for _ in range(POPULATION)])
        self._adopt(problem, start)

    @property
    def pool(self) -> Pool:
        return self._archive + self._population

    @property
    def leaders(self) -> Pool:
        """The archive; while it is empty, the population."""
        return self._archive if len(self._archive) else self._population

    def rebase(self, problem: Problem) -> None:
        """Go on with a better informed version of the problem."""
        self._adopt(problem, self.pool.plans)

    def welcome(self, plan: np.ndarray) -> None:
        """Add a plan from elsewhere."""
        self._keep(self.pool + Pool.scored(self.problem, plan[None]))

    def generation(self) -> None:
        self._age += 1
        pool, front = self.pool, np.ascontiguousarray(self._archive.points)
        prices = self._prices()
        jobs = [partial(self._breed, self._order(self._parent(pool, price), price)) for price in prices]
        if pool.points[:, 1].any() or not len(front):
            for _ in range(WALKS):
                source = pool if self._rng.random() < 0.7 else self._population
                order = self._order(source.plans[self._rng.integers(len(source))], self._rng.choice(prices))
                jobs.append(partial(self._walk, order, front))
        found = in_threads(lambda job: Pool.scored(self.problem, job()), jobs)
        if self.problem.cuts:
            self._adjust_spot_prices([child.plans[0] for child in found[:OFFSPRING]], self.problem.cuts.limit)
        self._keep(Pool.joined([pool, *found]))

    def _adopt(self, problem: Problem, plans: np.ndarray) -> None:
        self.problem = problem
        spots = problem.cuts.site_impact[0].shape[1] if problem.cuts else 0
        self._spot_prices = np.pad(
            self._spot_prices, (0, spots - len(self._spot_prices)), constant_values=0.01
        )
        self._keep(Pool.scored(problem, plans))

    def _keep(self, pool: Pool) -> None:
        self._archive = pool.front(ARCHIVE)
        order = select_cd(pool.plans, pool.points, len(pool))
        depots = [(plan["prev"] == 0).tobytes() for plan in pool.plans[order]]
        firsts = {key: place for place, key in reversed(list(enumerate(depots)))}
        niches = sorted(place for place in firsts.values() if place >= POPULATION - NICHES)[:NICHES]
        self._population = pool[order[[*range(min(POPULATION - len(niches), len(order))), *niches]]]

    def _prices(self) -> np.ndarray:
        """Prices of risk around the front's mean slope, with one for each end."""
        points = self._archive.points if len(self._archive) else self._population.points
        cost, risk = np.ptp(points[:, :2], axis=0) + 0.01 * np.abs(points[0, :2])
        share = (np.arange(OFFSPRING - 2) + self._rng.random(OFFSPRING - 2)) / (OFFSPRING - 2)
        odds = np.clip((share / (1 - share)) ** 1.7, 1e-6, 1e6)
        return np.array([1e-6, *odds, 1e6]) * ((cost or 1) / risk if risk else 0)

    def _parent(self, pool: Pool, price: float) -> np.ndarray:
        """A plan that suits a price: the best known, or a tournament's winner."""
        rng, others = self._rng, self._population
        rivals = pool if rng.random() < 0.3 else others[rng.integers(len(others), size=2)]
        cost, risk, violation = rivals.points.T
        return rivals.plans[np.lexsort((cost + price * risk, violation))[0]]

    def _order(self, plan: np.ndarray, price: float) -> _Order:
        mate = self._population.plans[self._rng.integers(len(self._population))]
        return _Order(plan, mate, price, self._rng.spawn(1)[0])

    def _breed(self, order: _Order) -> np.ndarray:
        problem, rng, child = self.problem, order.rng, order.plan.copy()
        materials = rng.permutation(len(problem.materials))
        if len(materials) > 1 and rng.random() < 0.3:
            taken = problem.blocks[materials[-1]]
            child[taken] = order.mate[taken]
        spots = self._spot_prices
        if problem.cuts:
            cost, risk, _ = problem.score(child).point
            spots = spots * 10 ** rng.uniform(-1, 1) * abs(cost + order.price * risk) / problem.cuts.limit
        for material in materials[: 1 if rng.random() < 0.6 else None]:
            self._improve(child, order, int(material), spots)
        return child[None]

    def _improve(self, child: np.ndarray, order: _Order, material: int, spots: np.ndarray) -> None:
        data, block, rng = self.problem.materials[material], self.problem.blocks[material], order.rng
        plan, near = child[block], self._near[material]
        depots = other_depots(data, plan, order.price, rng) if rng.random() < 0.3 else None
        if depots is None and rng.random() < 0.6:
            around = near[rng.integers(data.first_customer, len(plan))]
            operators.inherit_routes(
                data, plan, order.mate[block], around[: rng.integers(len(around) // 2 + 1)]
            )
        prices = prices_for(self.problem, child, material, order.price, spots)
        # A long search pays best in longer annealing, once the depots have settled.
        steps = int(STEPS_PER_CUSTOMER * near.shape[1] * max(1, self._age / AGE_OF_GROWTH))
        temperature_share = 10 ** rng.uniform(*TEMPERATURE_RANGE)
        improve(
            data,
            prices,
            plan,
            near,
            new_state(rng),
            steps=steps,
            temperature_share=temperature_share,
            depots=depots,
        )
        if len(data.cycles):
            fit_timetable(data, prices, plan, np.zeros((len(plan), 2), bool))

    def _walk(self, order: _Order, front: np.ndarray) -> np.ndarray:
        problem, rng, plan = self.problem, order.rng, order.plan.copy()
        material, *others = rng.permutation(len(problem.materials)).tolist()
        tries = max(TRIES, WALK_WORK // self._near[material].shape[1] ** 2)
        walk = Walk(front, float(order.price), tries, False, new_state(rng))
        choice = rng.random() if others else 0
        if choice > 0.5:
            return np.concatenate([self._scout(order, walk) for _ in range(tries // TRIES)])
        if choice > 0.35:
            plan[problem.blocks[others[0]]] = order.mate[problem.blocks[others[0]]]
        return np.concatenate([explore(problem, plan, material, walk), plan[None]])

    def _scout(self, order: _Order, walk: Walk) -> np.ndarray:
        """Upset one material and let two settle in turn, since some steps pay only if both take them."""
        problem, rng, plan = self.problem, order.rng, order.plan.copy()
        upset, other = rng.permutation(len(problem.materials))[:2].tolist()
        for kind in rng.integers(operators.KINDS, size=rng.integers(2, 9)).tolist():
            operators.mutate(problem.materials[upset], plan[problem.blocks[upset]], kind, walk.state)
        walk = walk._replace(price=walk.price * 10 ** rng.uniform(-1, 1), tries=TRIES // 2, descend=True)
        return np.concatenate([explore(problem, plan, material, walk) for material in (other, upset) * 2])

    def _adjust_spot_prices(self, children: list[np.ndarray], limit: float) -> None:
        """Raise the price at cut points where children break the limit, and let the others sink."""
        broken = np.mean([self.problem.levels_at_cuts(child) > limit for child in children], axis=0)
        self._spot_prices = np.clip(self._spot_prices * np.exp(3 * broken - 0.4), 1e-4, 100)


def nearest_customers(data: MaterialData) -> np.ndarray:
    every = np.arange(len(data.sites))
    cost = data.options["cost"][first_option(data, every[:, None], every)]
    there_and_back = (cost + cost.T)[:, data.first_customer :]
    np.fill_diagonal(there_and_back[data.first_customer :], -1)
    return data.first_customer + np.argsort(there_and_back, axis=1, kind="stable")
