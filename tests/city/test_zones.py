"""Zones as closed arcs."""

import numpy as np
import pytest
import shapely

from hazmat_gis._errors import NoPlanError
from hazmat_gis._network.network import BANNED, LOCAL


def closed_km(city, material="fuel"):
    return sum(city.network.km[each.arcs >> 1].sum() / 2 for each in city.access[material].closures)


@pytest.mark.parametrize(
    ("shape", "km"),
    [
        (shapely.box(-100, -100, 2100, 100), 2),
        (shapely.box(300, -100, 450, 100), 0.15),
        (shapely.box(-500, -500, 2500, 500) - shapely.box(-100, -100, 2100, 100), 0),
        (shapely.box(100, -500, 900, 500) - shapely.box(200, -100, 700, 100), 0.3),
        (shapely.Polygon([(200, -150), (800, 250), (800, -150), (200, 250)]), 0.45),
    ],
    ids=["inside", "crossing", "in a hole", "through a hole", "self-crossing"],
)
def test_just_the_road_inside_a_zone_is_closed(street, shape, km):
    street.zone(shape, "07:00-22:00")
    city = street.city()
    assert closed_km(city) == pytest.approx(km, abs=1e-3)
    assert city.network.km.sum() == pytest.approx(2, abs=1e-4)
    assert ('zones.geojson: zone "Centre" touches no road' in "".join(city.warnings)) == (km == 0)


def test_a_zone_keeps_its_hours_and_binds_its_materials(street):
    street.supply((0, 0), (0, 0), [(2000, 0)], material="acid")
    street.zone((300, -100, 450, 100), "Mo-Fr 22:00-06:00", materials="acid", local_access=False)
    city = street.city()
    (closure,) = city.access["acid"].closures
    shut = [any(start <= hour < end for start, end in closure.schedule.windows) for hour in (5 * 24 + 3, 3)]
    assert (closure.name, closure.local_access, shut) == ("Centre", False, [True, False])
    assert not city.access["fuel"].closures


def test_a_permanent_zone_lets_local_traffic_in_and_does_not_move_the_site(street):
    street.zone((1900, -100, 2100, 100), "24/7")
    city = street.city()
    assert city.network.km[city.access["fuel"].level[::2] == LOCAL] == pytest.approx([0.1], abs=1e-4)
    assert city.site_gap_m.max() < 0.02
    assert [zone.name for zone in city.access["fuel"].lasting] == ["Centre"]


def test_a_permanent_zone_without_local_access_bans(town):
    town.grid(2, 2)
    town.supply((0, 0), (1000, 0), [(1000, 1000)])
    town.zone((400, -50, 600, 50), "24/7", local_access=False)
    city = town.city()
    assert city.network.km[city.access["fuel"].level[::2] == BANNED] == pytest.approx([0.2], abs=1e-4)


@pytest.mark.parametrize(("east", "verb"), [(2100, "lies in"), (1800, "is cut off by")])
def test_a_site_in_or_behind_a_ban_is_named_with_its_zone(street, east, verb):
    street.road((0, 0), (0, 900))
    street.zone((-50, 700, 50, 800), "24/7", name="Elsewhere", local_access=False)
    street.zone((1700, -100, east, 100), "24/7", name="Harbour", local_access=False)
    with pytest.raises(NoPlanError, match=f'^sites.csv, row 4: customer C1 {verb} zone "Harbour", which'):
        street.city()


def test_splitting_links_changes_no_figure(street):
    street.people(np.random.default_rng(1).uniform(0, 100, (40, 60)), -2000, 2000)
    whole = street.city()
    street.zone((333, -100, 1777, 100), "07:00-08:00")
    parts = street.city()
    assert len(parts.network.km) == len(whole.network.km) + 2
    assert parts.exposure.sum() == pytest.approx(whole.exposure.sum(), rel=1e-3)
    assert parts.site_people == pytest.approx(whole.site_people)
