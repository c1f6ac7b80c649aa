"""The saved example of format 2 opens whole, and its scenario means what it meant. Never regenerate it."""

from pathlib import Path

import pandas as pd
import pytest

import hazmat_gis

SAVED = Path(__file__).parents[1] / "formats" / "2"


def test_the_run_opens_whole(tmp_path):
    run = hazmat_gis.open_run(SAVED / "run")
    assert (run.record["format"], len(run.sites), len(run.zones)) == (2, 12, 1)
    for plan in map(run.plan, ("given", "cheapest", "safest")):
        assert plan.roster.quantity_t.sum() == pytest.approx(7 * run.sites.demand_t_per_day.sum())
        played = plan.simulate(91).summary
        assert (played["cost"], played["risk"]) == pytest.approx((plan.cost, plan.risk), rel=0.05)
        assert 0.8 < plan.risk_raster("peak", cell_m=25).values.max() / plan.figures.peak_risk <= 1.003
    assert all(file.stat().st_size for file in run.plan().export(tmp_path / "export"))


def test_the_scenario_means_what_it_meant():
    folder = SAVED / "scenario"
    again = hazmat_gis.solve(folder / "scenario.toml", routes=folder / "routes.csv", seconds=0.01).plan(
        "given"
    )
    saved = hazmat_gis.open_run(SAVED / "run").plan("given")
    assert (again.cost, again.risk) == pytest.approx((saved.cost, saved.risk), rel=0.01)
    columns = ["truck", "trip", "seq", "site"]
    pd.testing.assert_frame_equal(
        *(plan.roster[columns].drop_duplicates(ignore_index=True) for plan in (again, saved)),
        check_dtype=False,
    )
