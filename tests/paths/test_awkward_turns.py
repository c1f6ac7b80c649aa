"""Turns that no tanker makes."""

import pytest

import hazmat_gis
from tests.paths.stores import CUSTOMER, DEPOT, shortest_km, store_of


def warnings(town):
    return " ".join(hazmat_gis.check(town.write()).warnings)


def carriageways(town, roundabout):
    """They merge at (3000, 0). The customer is across from the depot, 2 km before that."""
    town.road((-500, 0), (0, -15), (2800, -15), (3000, 0), oneway="yes")
    town.road((3000, 0), (2800, 15), (0, 15), (-500, 0), oneway="yes")
    town.road((3000, 0), (3600, 0), oneway="no" if roundabout else "yes")
    if roundabout:
        town.road((3600, 0), (3630, -40), (3660, 0), (3630, 40), (3600, 0), junction="roundabout")
    town.supply((1000, -15), (1000, -15), [(1000, 15)])


def test_a_truck_turns_at_the_roundabout_and_not_where_the_carriageways_merge(town):
    carriageways(town, roundabout=True)
    assert shortest_km(store_of(town)) == pytest.approx(4.001 + 1.2 + 0.2, abs=1e-3)
    assert "double back" not in warnings(town)


def test_a_hairpin_with_no_way_round_is_driven_and_named(town):
    carriageways(town, roundabout=False)
    assert shortest_km(store_of(town)) == pytest.approx(4.001, abs=1e-3)
    assert (
        "must double back where two roads merge, as the road data has no other way round: C1 (at"
        in warnings(town)
    )


@pytest.mark.parametrize(
    ("tags", "back_km"),
    [({"maxspeed": "80"}, 7), ({"lanes": "4"}, 7), ({"highway": "trunk"}, 7), ({"maxspeed": "50"}, 1)],
)
def test_a_truck_drives_on_from_a_stop_on_a_busy_road(town, tags, back_km):
    town.road((0, 0), (3000, 0), tags=tags)
    town.road((3000, 0), (3000, 1000), (0, 1000), (0, 0))
    town.supply((500, 0), (500, 0), [(1500, 10)])
    store = store_of(town)
    assert (shortest_km(store), shortest_km(store, CUSTOMER, DEPOT)) == pytest.approx((1, back_km), rel=1e-4)
    assert "turn round" not in warnings(town)


@pytest.mark.parametrize(
    "way_round", [None, {"access": "private"}, {"hgv:conditional": "no @ (22:00-06:00)"}]
)
def test_turning_round_on_a_busy_road_with_no_open_way_round_is_named(town, way_round):
    town.road((0, 0), (3000, 0), maxspeed="100")
    if way_round:
        town.road((3000, 0), (3000, 1000), (0, 1000), (0, 0), tags=way_round)
    town.supply((500, 0), (500, 0), [(1500, 10)])
    assert shortest_km(store_of(town), CUSTOMER, DEPOT) == pytest.approx(1, rel=1e-4)
    assert (
        "may turn round on a fast or multi-lane road, as the road data has no open way round: C1."
        in warnings(town)
    )
