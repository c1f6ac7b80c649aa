"""Rosters of small towns, against figures worked out by hand."""

import threading

import numpy as np
import pytest

import hazmat_gis
from tests.roster.towns import station, street

pytestmark = pytest.mark.usefixtures("short_search")


def cheapest(town, **options):
    run = hazmat_gis.solve(town.write(), **options)
    assert not [warning for warning in run.warnings if "final check" in warning]
    return run.plan("cheapest")


def stops(plan, site="C1"):
    return plan.roster[plan.roster.site == site]


def test_one_station_by_hand(tmp_path):
    town = street(tmp_path)
    station(town, (10_000, 0), 20 / 7, open="Mo-Fr 09:00-12:00")
    plan = cheapest(town)
    trip = 10 + 30 * (0.5 + 0.25 + 0.25 + 0.5 + 0.25)
    assert plan.cost == pytest.approx(2 * trip / 168 + 120 / 24, rel=1e-3)
    assert (plan.figures.trucks, plan.figures.trips_per_week, plan.figures.cost_fleet) == (1, 2, 5)
    people = 1000 * (10 * 1 + np.pi * 0.5**2)
    assert plan.figures.risk_delivery == pytest.approx(0.001 * people * 20 / 168, rel=2e-3)
    assert stops(plan).quantity_t.tolist() == pytest.approx([10, 10])
    assert (stops(plan).start_h % 24 >= 9).all() and (stops(plan).depart_h % 24 <= 12).all()
    assert stops(plan).arrive_h.tolist() == pytest.approx(stops(plan).start_h.tolist())


def test_a_small_tank_gets_more_before_the_weekend(tmp_path):
    town = street(tmp_path, shifts=["Mo,We,Fr 06:00-08:00"])
    station(town, (5000, 0), 2, capacity_t=6.1)
    visits = stops(cheapest(town))
    assert (visits.start_h // 24).tolist() == [0, 2, 4]
    after = visits.quantity_t.cumsum() - visits.start_h * 2 / 24
    assert after.max() - (after - visits.quantity_t).min() <= 6.1
    assert visits.quantity_t.sum() == pytest.approx(14)


def test_a_tank_that_lasts_half_a_day_is_filled_round_the_clock(tmp_path):
    town = street(tmp_path, shifts=["24/7"])
    station(town, (5000, 0), 10, capacity_t=6)
    visits = stops(cheapest(town))
    assert 12 <= len(visits) <= 15
    assert np.diff(visits.start_h, append=visits.start_h.iloc[0] + 168).max() <= 14.4


def test_a_shift_may_pass_sunday_midnight(tmp_path):
    town = street(tmp_path, shifts=["Su 23:00-01:00"])
    station(town, (10_000, 0), 1)
    roster = cheapest(town).roster
    assert 167 <= roster.start_h.iloc[0] < 168 < roster.arrive_h.iloc[-1] <= 169


def test_the_provision_must_fit_the_truck(tmp_path):
    town = street(tmp_path)
    station(town, (5000, 0), 9 / 7, demand_cv=0.2)
    assert cheapest(town).figures.trips_per_week == 1
    town.policy["service_level"] = 0.9
    plan = cheapest(town)
    assert plan.figures.trips_per_week == 2
    assert plan.legs.worst_load_t.max() / plan.legs.load_t.max() >= 1 + 0.2 * 1.28


def test_a_fortnight_halves_the_trips_to_a_slow_station(tmp_path):
    town = street(tmp_path)
    station(town, (5000, 0), 0.5)
    town.policy["roster_days"] = 14
    assert cheapest(town).figures.trips_per_week == 0.5


def test_a_longest_route_counts_loading_and_stops(tmp_path):
    town = street(tmp_path)
    station(town, (10_000, 0), 9 / 7)
    town.policy["max_route_h"] = 1.5
    assert stops(cheapest(town)).quantity_t.max() <= 5.001


def test_no_truck_drives_or_stands_in_a_closed_zone(tmp_path):
    town = street(tmp_path, shifts=["Mo 06:00-12:00"])
    station(town, (10_000, 0), 1)
    station(town, (5000, 0), 0.2)
    town.zone((4000, -500, 6000, 500), "06:30-09:00", local_access=False)
    roster = cheapest(town).roster
    assert roster.depart_h.iloc[0] + 0.1 >= 9 - 1e-3
    assert roster.arrive_h.iloc[-1] <= 12


def test_a_truck_does_not_wait_in_a_zone_with_local_access(tmp_path):
    town = street(tmp_path)
    station(town, (10_000, 0), 0.3, open="Mo 06:00-07:30")
    station(town, (5000, 0), 0.3, open="Mo 07:45-09:00")
    town.zone((4000, -500, 6000, 500), "06:00-10:00")
    visit = stops(cheapest(town), "C2")
    assert visit.arrive_h.item() == pytest.approx(visit.start_h.item())


@pytest.mark.parametrize(("opening_cost", "used"), [(100, "T2"), (100_000, "T1")])
def test_a_terminal_opens_where_it_pays(tmp_path, opening_cost, used):
    town = street(tmp_path)
    town.site("terminal", (10_000, 0), opening_cost=opening_cost, service_life_years=1)
    station(town, (9000, 0), 4)
    assert cheapest(town).figures.open_depots == used


def test_throughput_sends_the_rest_from_afar(tmp_path):
    town = street(tmp_path)
    town.site("terminal", (10_000, 0))
    town.sites[0]["throughput_t_per_day"] = town.sites[1]["throughput_t_per_day"] = 3
    station(town, (9000, 0), 4)
    plan = cheapest(town)
    assert plan.figures.trucks == 2
    assert plan.stock.query("role == 'terminal'").demand_t_per_day.max() <= 3 + 1e-6


def test_two_vehicles_pay_for_one_terminal_once(tmp_path):
    town = street(tmp_path)
    town.material("gas")
    town.vehicle("bottles", "gas", capacity_t=5, shifts=["Mo-Fr 08:00-16:00"])
    town.sites[0] |= {"material": "fuel, gas", "opening_cost": 8760, "service_life_years": 1}
    station(town, (5000, 0))
    station(town, (9000, 0), 0.5, "gas")
    figures = cheapest(town).figures
    assert (figures.cost_opening, figures.depots, figures.trucks) == (pytest.approx(1), 1, 2)


def test_holding_and_order_costs_set_the_number_of_visits(tmp_path):
    """With n even visits, a week costs n × (10 + 30 × 1 + 20) + 70 × 7 × 7 / 2n for these: least at 5.3."""
    town = street(tmp_path, shifts=["24/7"])
    station(town, (5000, 0), 1, holding_cost_per_t_day=70, order_cost=20)
    plan = cheapest(town)
    assert plan.cost == pytest.approx((5 * 60 + 70 * 49 / 10 + 30 * 7 / 20) / 168 + 5, rel=0.01)


def test_a_search_that_is_stopped_still_gives_a_roster(tmp_path):
    town, stop = street(tmp_path), threading.Event()
    station(town, (5000, 0), 3)
    stop.set()
    run = hazmat_gis.solve(town.write(), stop=stop)
    assert "interrupted" in run.warnings[0]
    assert run.plan().roster.quantity_t.sum() == pytest.approx(21)


@pytest.mark.parametrize(
    ("vehicle", "columns", "policy", "message"),
    [
        ({"count": 1}, {"tonnes_a_day": 70}, {}, "count is 1, but the best roster found needs 3 trucks"),
        ({}, {"open": "Mo-Fr 15:00-18:00"}, {}, "row 3: customer C1 is open Mo-Fr 15:00-18:00. No truck"),
        ({}, {"capacity_t": 2}, {}, "from Fr 13:30 to Mo 06:45. That needs a tank of at least 2.719 t"),
        ({}, {"capacity_t": 2, "tonnes_a_day": 1000}, {}, "litres may have been read as tonnes"),
        ({}, {}, {"max_route_h": 1}, "at least 1.25 h .* policy.max_route_h is 1"),
        ({}, {}, {"peak_risk": 1e-6}, "no roster that keeps policy.peak_risk"),
        ({}, {}, {"cycles_h": [24]}, "cannot plan with policy.cycles_h"),
        ({}, {"window_period_h": 24, "window_target_h": 9, "window_penalty": 5}, {}, "window_penalty"),
    ],
)
def test_no_roster_and_what_would_do(tmp_path, vehicle, columns, policy, message):
    town = street(tmp_path, **vehicle)
    station(town, (10_000, 0), **columns)
    town.policy |= policy
    with pytest.raises(hazmat_gis.InputError, match=message):
        hazmat_gis.solve(town.write())


def test_a_closure_that_cuts_a_station_off_in_every_shift_is_named(tmp_path):
    town = street(tmp_path)
    station(town, (10_000, 0))
    town.zone((4000, -500, 6000, 500), "05:00-15:00", name="Bridge", local_access=False)
    with pytest.raises(hazmat_gis.NoPlanError, match=r"C1 gets all but 7 t .*closures on the way \(“Bridge”"):
        hazmat_gis.solve(town.write())
