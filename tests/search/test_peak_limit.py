from dataclasses import replace

import numpy as np
import pytest

from hazmat_gis._model.plan import blank_plan
from hazmat_gis._model.problem import PeakCuts
from hazmat_gis._risk.superposition import room_beside, superposed
from hazmat_gis._search.budget import Work
from hazmat_gis._search.local_search.annealer import Annealer, Cooling
from hazmat_gis._search.local_search.headroom import headroom_for
from hazmat_gis._search.local_search.neighbours import neighbours_of
from hazmat_gis._search.local_search.penalties import plain_prices
from hazmat_gis._search.solve import Refiner, solve
from tests.cases import random_problem
from tests.search.test_solve import every_plan

SPOTS = 3
DELTA = 0.5 * (1 - np.eye(2))


def limited(problem, limit, seed=0):
    rng, count = np.random.default_rng(seed), len(problem.materials)
    paths = tuple(rng.random((len(data.path_costs), SPOTS)) ** 3 for data in problem.materials)
    sites = tuple(0.3 * rng.random((len(data.sites), SPOTS)) for data in problem.materials)
    return replace(problem, cuts=PeakCuts(paths, sites, DELTA[:count, :count].copy(), float(limit)))


def test_the_room_beside_another_material_brings_the_level_to_the_limit():
    levels = np.array([[5.0, 5, 5], [0, 16, 40]])
    # x + 16 + 0.5 × sqrt(16 x) = 31 has the root x = 9.
    assert room_beside(levels, 0, DELTA, 31) == pytest.approx([31, 9, 0])


@pytest.mark.parametrize("limit", [10, 25])
@pytest.mark.parametrize("rules", [{}, {"max_route_h": 3.0}], ids=str)
def test_the_running_levels_agree_with_scoring_after_many_steps(limit, rules):
    problem = limited(random_problem(1, materials=1, customers=12, **rules), limit)
    (data,), rng = problem.materials, np.random.default_rng(0)
    annealer = Annealer(data, plain_prices(data, 0.1), blank_plan(15), neighbours_of(data), rng)
    annealer.keep_within(headroom_for(problem.cuts, np.zeros((1, SPOTS)), 0))
    score = problem.score(annealer.run(Work(2000), Cooling(1, 1, ignored_share=1)))
    assert limit - annealer._space.room.spots["kept"] == pytest.approx(score.levels[0])
    assert annealer._space.status[0]["value"] == pytest.approx(score.point.cost + 0.1 * score.point.risk)


@pytest.mark.parametrize("seed", range(3))
def test_both_ends_under_a_tight_limit_are_those_of_all_pairs_of_plans(seed):
    problem, figures, levels = limited(random_problem(seed, customers=3), np.inf, seed), [], []
    for material, data in enumerate(problem.materials):
        cuts = problem.cuts
        impacts = cuts.path_impact[material : material + 1], cuts.site_impact[material : material + 1]
        alone = replace(problem.only(material), cuts=PeakCuts(*impacts, np.zeros((1, 1)), np.inf))
        scores = [score for score in map(alone.score, every_plan(data)) if score.point.violation == 0]
        figures.append(np.array([(score.point.cost, score.point.risk) for score in scores]))
        levels.append(np.array([score.levels[0] for score in scores]))
    peaks = superposed(np.array(np.broadcast_arrays(levels[0][:, None], levels[1])), DELTA).max(axis=2)
    limit, sums = np.quantile(peaks, 0.002) + 1e-6, figures[0][:, None] + figures[1]
    ends = sums[peaks <= limit].min(axis=0)
    assert (ends > sums.min(axis=(0, 1))).all()
    found = solve(Refiner(replace(problem, cuts=replace(problem.cuts, limit=limit))), seed=seed).front
    assert found.objectives.min(axis=0) == pytest.approx(ends, rel=0.02)
