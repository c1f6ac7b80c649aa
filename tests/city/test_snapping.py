"""Where sites join, and which are refused."""

import re

import numpy as np
import pytest

from hazmat_gis._errors import InputError
from tests.towns import ORIGIN


def joined_at(city, site=-1):
    return pytest.approx(city.network.node_xy[city.site_node[site]] - ORIGIN, abs=0.05)


def problems(town):
    with pytest.raises(InputError) as caught:
        town.city()
    return caught.value.problems


def test_a_link_is_split_where_a_site_joins_and_two_sites_share_a_node(street):
    street.supply((430, 30), (430, -70), [(430, 30)], material="acid")
    city = street.city()
    assert joined_at(city) == (430, 0)
    assert len(set(city.site_node[3:])) == 1
    assert city.site_gap_m[3:] == pytest.approx([30, 70, 30], abs=0.02)
    assert sorted(city.network.km) == pytest.approx([0.43, 0.57, 1], abs=1e-4)


@pytest.mark.parametrize("oneway", ["yes", "-1"])
def test_a_one_way_stub_is_passed_over(street, oneway):
    street.road((1000, 0), (1000, 100), oneway=oneway)
    street.site("customer", (1010, 40))
    assert joined_at(street.city()) == (1010, 0)


def test_connectivity_is_worked_out_after_each_materials_bans(street):
    street.road((1000, 0), (1000, 100), tags={"hazmat:water": "no"})
    street.road((1000, 100), (1000, 200))
    street.site("customer", (1000, 200))
    street.material("gas", water_polluting=False)
    street.supply((0, 0), (2000, 0), [(1000, 200)], material="gas")
    city = street.city()
    assert joined_at(city, 3) == (1000, 0)
    assert joined_at(city) == (1000, 200)


def test_a_street_that_no_turn_leads_into_is_passed_over(town):
    west, east = town.road((0, 0), (1000, 0)), town.road((1000, 0), (2000, 0))
    side = town.road((1000, 0), (1000, 200))
    town.restriction(west, (1000, 0), side, "no_left_turn")
    town.restriction(east, (1000, 0), west, "only_straight_on")
    town.supply((0, 0), (2000, 0), [(1000, 200)])
    assert joined_at(town.city()) == (1000, 0)


def test_a_private_road_reaches_its_site(street):
    street.road((1000, 0), (1000, 900), access="private")
    street.site("customer", (1000, 900))
    assert joined_at(street.city()) == (1000, 900)


@pytest.mark.parametrize(
    "tags", [{"bridge": "yes"}, {"tunnel": "yes"}, {"highway": "motorway", "oneway": "no"}]
)
@pytest.mark.parametrize(("north", "offset", "joins"), [(80, 20, 0), (400, 20, 400), (80, 0, 80)])
def test_an_ordinary_road_is_preferred_where_it_is_about_as_near(street, tags, north, offset, joins):
    street.road((0, 0), (0, north), (2000, north), (2000, 0), tags=tags)
    street.site("customer", (700, north - offset))
    assert joined_at(street.city()) == (700, joins)


@pytest.mark.parametrize(("north", "joins"), [(200, 0), (900, 900)])
def test_a_road_with_a_timed_ban_is_joined_only_where_no_other_will_do(street, north, joins):
    street.road((1000, 0), (1000, north), tags={"hgv:conditional": "no @ (22:00-06:00)"})
    street.site("customer", (1000, north))
    assert joined_at(street.city()) == (1000, joins)


def test_the_sites_island_is_used_though_another_is_larger(street):
    street.road((0, 3000), (9000, 3000))
    assert street.city().site_gap_m.max() < 0.02


def test_all_sites_that_cannot_join_are_named_with_their_reasons(street):
    street.road((0, 3000), (2000, 3000))
    street.road((2000, 0), (2000, -700), hazmat="no")
    street.uniform_people(100, margin_m=40_000)
    for point in ((1000, -30_000), (500, 3000), (2000, -700)):
        street.site("customer", point)
    far, island, banned = problems(street)
    assert far.startswith("sites.csv, row 5: customer C2 is 29.3 km from the nearest road")
    assert "C3" in island and "cut off" in island and "3.0 km away" in island
    assert "C4" in banned and "closed to its trucks" in banned and "700 m away" in banned


def test_a_site_on_a_banned_street_is_a_warning(town):
    town.road((0, 0), (1000, 0), (2000, 0))
    town.road((1000, 0), (1000, 240), hazmat="no")
    town.supply((0, 0), (0, 0), [(1000, 240)])
    assert "stop short of these sites" in town.city().warnings[0]
    assert "C1 (240 m)" in town.city().warnings[0]


def test_a_long_way_to_the_road_is_a_warning_up_to_the_setting(street):
    street.site("customer", (500, 600))
    assert "C2 (600 m)" in street.city().warnings[0]
    street.data["max_snap_m"] = 500
    assert "max_snap_m is 500" in problems(street)[0]


@pytest.mark.parametrize("swapped", [slice(2, 3), slice(None)])
def test_swapped_coordinates_are_pointed_out(street, swapped):
    for site in street.sites[swapped]:
        site["lon"], site["lat"] = site["lat"], site["lon"]
    assert re.search("looks? swapped", problems(street)[0])


def test_metres_in_the_degree_columns_are_refused(street):
    street.sites[1]["lon"], street.sites[1]["lat"] = np.add(ORIGIN, (1000, 0))
    assert "sites.csv" in problems(street)[0]
