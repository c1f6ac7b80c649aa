"""Sites that no truck can reach."""

import pytest

import hazmat_gis
from tests.planned import planned
from tests.towns import Town


@pytest.fixture
def town(tmp_path):
    town = Town(tmp_path)
    town.road((0, 0), (2000, 0), (4000, 0), (6000, 0))
    town.supply((0, 0), (2000, 0), [(6000, 0)])
    return town


def off_the_road(town):
    return (3000, 2500), "from the nearest road"


def behind_a_ban(town):
    town.road((4000, 0), (4000, 2000))
    town.zone((3900, 500, 4100, 700), "24/7", "Dam", local_access=False)
    return (4000, 2000), 'is cut off by zone "Dam"'


def shut_at_night(town):
    town.road((4000, 0), (4000, 2000))
    town.zone((3900, 500, 4100, 700), "22:00-06:00", "Dam", local_access=False)
    return (4000, 2000), "lies in or behind “Dam”"


def across_a_ferry(town):
    town.road((4000, 0), (4000, 300))
    town.road((4000, 300), (4000, 420), highway=None, route="ferry", name="Old Punt")
    town.road((4000, 420), (4000, 1500))
    return (4010, 450), "across the ferry “Old Punt”"


def on_another_continent(town):
    return (900_000, 0), "km from most other sites"


CAUSES = [off_the_road, behind_a_ban, shut_at_night, across_a_ferry, on_another_continent]


@pytest.mark.parametrize("cause", CAUSES)
def test_a_depot_that_cannot_be_used_stays_closed(town, cause):
    point, reason = cause(town)
    town.site("depot", point, opening_cost=1)
    found = hazmat_gis.check(town.write())
    assert list(found.sites.id) == ["P1", "D1", "C1"]
    assert "no plan opens: D2." in found.warnings[0]
    assert reason in found.warnings[0]


@pytest.mark.parametrize("cause", CAUSES)
def test_a_customer_that_cannot_be_reached_is_refused_or_skipped(town, cause):
    point, reason = cause(town)
    town.site("customer", point)
    with pytest.raises(hazmat_gis.InputError, match=f'row 5: customer C2 .*{reason}.*unreachable = "skip"'):
        hazmat_gis.check(town.write())
    town.data["unreachable"] = "skip"
    assert "leave out: C2." in hazmat_gis.check(town.write()).warnings[0]


def test_a_site_on_this_bank_is_served_beside_the_landing(town):
    across_a_ferry(town)
    town.site("customer", (4030, 290))
    assert hazmat_gis.check(town.write()).sites.road_gap_m.max() == pytest.approx(30, abs=0.1)


def test_the_last_depot_and_the_last_customer_are_never_left_out(town):
    town.data["unreachable"] = "skip"
    town.sites.clear()
    town.supply((0, 0), (3000, 2500), [(3000, -2500)])
    with pytest.raises(hazmat_gis.InputError, match=r"(?s)depot D1 is 2\.5 km.*customer C1 is 2\.5 km"):
        hazmat_gis.check(town.write())


def test_skipped_customers_are_in_the_record_and_the_report_and_off_the_given_routes(town):
    town.data["unreachable"] = "skip"
    for number in range(5):
        town.site("customer", (500 * number, 2000 + 100 * number), name=f"Far <{number}>")
    (town.folder / "routes.csv").write_text("depot,stops\nD1,C2 C1\n")
    run = hazmat_gis.evaluate(town.write(), town.folder / "routes.csv", town.folder / "run")
    assert [site["id"] for site in run.record["left_out"]] == ["C2", "C3", "C4", "C5", "C6"]
    assert list(run.plan("given").routes.stops) == ["D1", "C1"]
    assert all(
        text in run.report.read_text() for text in ("Far &lt;4&gt;", "is 2.4 km from the nearest road")
    )


def test_a_depot_beyond_a_bridge_too_weak_for_refills_is_refused_with_the_weight(town):
    town.road((6000, 0), (9000, 0), maxweight="20")
    town.road((9000, 0), (9000, 500))
    town.sites.clear()
    town.supply((0, 0), (9000, 500), [(6000, 0)])
    town.material("fuel", bulk_capacity_t=26)
    with pytest.raises(
        hazmat_gis.InputError, match=r"depot D1 has no road that its refill trucks \(40 t laden"
    ):
        hazmat_gis.check(town.write())


@pytest.mark.parametrize("depot", [(9000, 0), (9000, 300)])
def test_a_plant_and_its_depot_may_both_lie_beyond_such_a_bridge(town, depot):
    town.road((6000, 0), (9000, 0), maxweight="20")
    town.road((9000, 0), (9000, 400))
    town.sites.clear()
    town.supply((9000, 0), depot, [(0, 0)])
    town.material("fuel", bulk_capacity_t=26)
    assert hazmat_gis.check(town.write()).sites.road_gap_m.max() < 0.1


def test_a_refill_that_no_road_truck_carries_is_warned_of(town):
    """Orders are sqrt(2 × 100 × 8 / 1) = 40 t."""
    town.sites[-1]["demand_t_per_day"] = 8
    assert "more than the 30 t that a road truck carries: D1 (40 t)" in " ".join(planned(town).warnings)
    town.material("fuel", bulk_capacity_t=26)
    assert "road truck" not in " ".join(planned(town).warnings)
