"""Present routes, scored under a roster's rules."""

import pandas as pd
import pytest

import hazmat_gis
from tests.roster.towns import fuel_town, station, street

pytestmark = pytest.mark.usefixtures("short_search")


def evaluated(town, *rows):
    return hazmat_gis.solve(
        town.write(), routes=pd.DataFrame([{"depot": "T1"} | row for row in rows]), seconds=0.05
    )


def test_open_days_give_the_fewest_runs(tmp_path):
    town = street(tmp_path)
    station(town, (10_000, 0), 20 / 7, open="Mo-Fr 09:00-12:00")
    run = evaluated(town, {"stops": "C1"})
    assert run.evaluation["broken_limits"] == []
    assert run.evaluation["cost"] == pytest.approx(2 * (10 + 30 * 1.75) / 168 + 5, rel=1e-3)


def test_days_departure_and_truck_are_kept(tmp_path):
    town = street(tmp_path)
    station(town, (5000, 0), 2, capacity_t=9)
    run = evaluated(town, {"stops": "C1", "days": "Mon, Thu", "departure": "07:15", "truck": "AB 123"})
    roster = run.plan("given").roster
    assert run.evaluation["broken_limits"] == []
    assert roster.query("seq == 0").depart_h.tolist() == pytest.approx([7.25, 79.25])
    assert set(roster.truck) == {"AB 123"}
    assert roster.quantity_t.sum() == pytest.approx(14)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([{"days": "Mo,Th", "departure": "13:00"}], "but that is open Mo-Sa 06:00-12:00"),
        ([{"days": "Tu,Sa"}], "lies within no shift"),
        ([{"days": "Mo"}], "carries up to 14 t, but vehicles.tanker.capacity_t is 10"),
        ([{"days": "Mo,Tu"}], "would run dry or overflow"),
        ([{"days": "Mo,Th", "departure": "07:00", "truck": "A"}] * 2, "is not back from"),
        ([{"days": "Mo,Th", "departure": "07:00"}] * 2, "need 2 trucks, but vehicles.tanker.count is 1"),
    ],
)
def test_each_broken_limit_is_named(tmp_path, rows, message):
    town = street(tmp_path, count=1)
    station(town, (5000, 0), 2, capacity_t=9, open="Mo-Sa 06:00-12:00")
    broken = evaluated(town, *({"stops": "C1"} | row for row in rows)).evaluation["broken_limits"]
    assert any(message in limit for limit in broken), broken


def test_a_plans_own_trips_score_as_that_plan(tmp_path):
    town = fuel_town(tmp_path)
    plan = hazmat_gis.solve(town.write()).plan("cheapest")
    rows = [
        {
            "depot": calls.site.iloc[0],
            "stops": " ".join(calls.site[1:-1]),
            "days": ["Mo", "Tu", "We", "Th", "Fr", "Sa"][int(calls.depart_h.iloc[0] // 24)],
        }
        for _, calls in plan.roster.drop_duplicates(["trip", "seq"]).groupby("trip")
    ]
    run = evaluated(town, *rows)
    assert run.evaluation["broken_limits"] == []
    assert run.evaluation["cost"] == pytest.approx(plan.cost, rel=0.005)
    assert run.front.cost[0] <= run.evaluation["cost"] * (1 + 1e-6)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"days": "often"}, "days 'often' cannot be read"),
        ({"cycle_h": 48}, "no cycle_h"),
        ({"departure": 30}, "time of day"),
    ],
)
def test_what_cannot_be_meant_is_refused(tmp_path, row, message):
    town = street(tmp_path)
    station(town, (5000, 0))
    with pytest.raises(hazmat_gis.InputError, match=f"row .*{message}"):
        evaluated(town, {"stops": "C1"} | row)
