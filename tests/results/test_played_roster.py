"""A roster played through time, against hand calculation and rosters that are spoiled on purpose."""

import shutil

import numpy as np
import pandas as pd
import pytest

import hazmat_gis
from tests.maps import made
from tests.towns import lonlat

FAULTS = ("closure_violations", "opening_violations", "shift_overruns", "run_dry", "overflows")
PETROL_T, DIESEL_T = 5.25, 2.8


def steady(tmp_path, change=lambda roster: roster):
    """The cheapest plan with no spread in demand, and its roster changed."""
    folder = shutil.copytree(made.rostered().folder, tmp_path / "run")
    change(pd.read_csv(folder / "roster.csv")).to_csv(folder / "roster.csv", index=False)
    run = hazmat_gis.open_run(folder)
    run._data.sites["demand_cv"] = 0.0
    return run.plan("cheapest")


def moved(hours):
    times = ["arrive_h", "start_h", "depart_h"]
    return lambda roster: roster.assign(**{name: roster[name] + hours(roster) for name in times})


def test_steady_demand_gives_the_cost_by_hand_and_the_plans_risk(tmp_path):
    plan = steady(tmp_path)
    summary = plan.simulate(28).summary
    # 30 minutes of loading, 15 + 10,500 / 350 at the stop, and a minute for each kilometre.
    minutes = 30 + 45 + 4 * 1.97 + 4 + 4 * 0.03 * 2**0.5
    assert summary["cost"] == pytest.approx((50 + minutes) / 168 + 1, rel=1e-4)
    assert (summary["cost"], summary["risk"]) == pytest.approx((plan.cost, plan.risk), rel=1e-6)
    assert [summary[kind] for kind in (*FAULTS, "trips", "service_level")] == [0, 0, 0, 0, 0, 4, 1]


def test_random_demand_keeps_the_service_level_the_means_and_the_envelope():
    plan = made.rostered().plan("cheapest")
    summary = plan.simulate(7 * 1500).summary
    assert summary["service_level"] == pytest.approx(0.9, abs=0.02)
    assert summary["run_dry"] == pytest.approx(2 * 1500 * (1 - summary["service_level"]), abs=2)
    assert summary["overflows"] == 0
    assert (summary["cost"], summary["risk"]) == pytest.approx((plan.cost, plan.risk), rel=0.02)
    assert 0.4 * plan.figures.peak_risk < summary["max_risk"] <= plan.figures.peak_risk


@pytest.mark.parametrize(
    ("change", "faults"),
    [
        (lambda roster: roster.assign(quantity_t=0.9 * roster.quantity_t), {"run_dry": 8}),
        (lambda roster: roster.assign(quantity_t=1.3 * roster.quantity_t), {"overflows": 8}),
        (moved(lambda roster: 11.5 - roster.start_h[0]), {"opening_violations": 4}),
        (moved(lambda roster: 24), {"shift_overruns": 4}),
        # On Sunday it passes the zone at 10:01 on its way out, and at 10:52 on its way back.
        (
            moved(lambda roster: 153.47 - roster.start_h[0]),
            {"shift_overruns": 4, "closure_violations": 8},
        ),
    ],
)
def test_a_spoiled_roster_shows_its_faults(tmp_path, change, faults):
    summary = steady(tmp_path, change).simulate(28).summary
    found = {kind: summary[kind] for kind in FAULTS if summary[kind]}
    if "overflows" in faults:  # The longer stop may also pass closing time.
        found.pop("opening_violations", None)
    assert found == faults
    assert {kind: sum(summary["faults"][kind].values()) for kind in faults} == faults


def test_a_load_counts_once_from_its_loading_to_its_tank():
    plan = made.rostered().plan("cheapest")
    loading, stop = (plan.roster.iloc[row] for row in (0, 1))
    whole = 0.001 * 1000 * (PETROL_T + DIESEL_T)
    at_terminal = plan.risk_at([loading.start_h - 0.1, loading.start_h + 0.1], *lonlat((0, 0)))
    assert at_terminal == pytest.approx([0, whole], abs=1e-3 * whole)
    hours = np.array([0.01, 84, 168 * 3 + 126])
    at_station = plan.risk_at(stop.start_h + hours, *lonlat((0, 2000)))
    assert at_station == pytest.approx(whole * (1 - hours % 168 / 168), rel=1e-3)


def test_the_mean_map_is_the_mean_of_the_moments_and_the_envelope_is_above_them():
    plan = made.rostered().plan("cheapest")
    mean, peak = (plan.risk_raster(when, cell_m=100) for when in ("mean", "peak"))
    times = np.arange(0, 168, 1 / 600)
    for point in ((50, 50), (1950, 550), (50, 1950)):
        column, row = map(int, ~mean.transform @ (500_000 + point[0], 5_400_000 + point[1]))
        values = plan.risk_at(times, *lonlat(point))
        assert mean.values[row, column] == pytest.approx(values.mean(), rel=0.02)
        assert values.max() <= peak.values[row, column]


def test_the_trace_has_each_material_of_a_truck():
    trucks = made.rostered().plan("cheapest").simulate(7, trace_step_h=0.25).trucks
    first = trucks[trucks.time_h == trucks.time_h.min()]
    assert (first.truck.tolist(), first.material.tolist()) == (["a/b <i>-1"] * 2, ["petrol", "diesel"])
