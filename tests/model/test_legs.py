import numpy as np
import pytest

from hazmat_gis._model.legs import DENSE_SITES, first_option, known_legs, missing_legs, options_used
from hazmat_gis._model.plan import Trip, plan_of
from tests.cases import Countryside, scattered


@pytest.mark.parametrize("count", [40, DENSE_SITES + 1])
def test_known_legs_keep_their_options_and_others_get_a_cautious_estimate(count):
    land = Countryside(scattered(count))
    data = land.problem.materials[0]
    assert np.column_stack(known_legs(data)[:2]).tolist() == land.pairs.tolist()
    asked = np.concatenate([land.pairs, np.random.default_rng(0).integers(4, count, (500, 2))])
    km = np.hypot(*(land.xy[asked[:, 0]] - land.xy[asked[:, 1]]).T) / 1000
    first, known = first_option(data, *asked.T), len(land.pairs)
    assert data.options["cost"][first[:known]] == pytest.approx(1.5 * 1.2 * km[:known])
    assert data.options["cost"][first[:known] + 1] == pytest.approx(1.5 * 1.6 * km[:known])
    guessed = (first >= 2 * known) & (km > 0)
    assert guessed.sum() > 300
    assert data.options["cost"][first[guessed]] == pytest.approx(1.5 * 1.45 * km[guessed], rel=0.06)


def test_missing_legs_are_named_and_have_no_options_in_use():
    xy = np.array([(0, 0), (0, 1), (10, 0), (11, 0), (90, 0), (91, 0)]) * 100.0
    land = Countryside(xy, depots=1, near=1)
    plans = plan_of(6, [Trip(1, (2, 3, 4, 5))])[None]
    assert missing_legs(land.problem.materials[0], plans).tolist() == [[3, 4]]
    assert len(options_used(land.problem.materials[0], plans)) == 6
    land.measure(0, plans)
    assert len(missing_legs(land.problem.materials[0], plans)) == 0
    assert len(options_used(land.problem.materials[0], plans)) == 7
