"""Motorway, rural or urban: by tags, and by density where they do not decide."""

import numpy as np
import pyproj
import pytest
from affine import Affine

from hazmat_gis._city.road_types import UNTAGGED, type_by_tags
from hazmat_gis._gis.projection import WGS84
from hazmat_gis._population.population import Population, cell_km2
from hazmat_gis._risk.accidents.hazard import ROAD_TYPES
from tests.towns import CRS, ORIGIN, arc_at


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({"highway": "motorway_link", "maxspeed": "40"}, "motorway"),
        ({"highway": "trunk", "maxspeed": "100", "maxspeed:hgv": "50"}, "rural"),
        ({"highway": "primary", "maxspeed": "50 mph"}, "rural"),
        ({"highway": "primary", "maxspeed": "DE:urban"}, "urban"),
        ({"highway": "tertiary", "zone:maxspeed": "DE:30"}, "urban"),
        ({"highway": "residential"}, "urban"),
        ({"highway": "primary", "maxspeed": "70"}, None),
        ({"highway": "service", "maxspeed:hgv": "30"}, None),
    ],
)
def test_tags(tags, expected):
    assert type_by_tags(tags) == (ROAD_TYPES.index(expected) if expected else UNTAGGED)


def test_density_decides_the_rest_and_check_counts_the_kilometres(town):
    """2,000 people per km² live west of x = 3000, and 1,000 east of it."""
    town.people(np.repeat([[20] * 50 + [10] * 70], 40, axis=0), -2000, 2000)
    ends = [(x, 0) for x in (0, 1000, 2000, 4000, 6000, 7000)]
    tags = [{"maxspeed": "90"}, {}, {"highway": "motorway", "oneway": "no"}, {}, {"maxspeed": "50"}]
    for start, end, own in zip(ends, ends[1:], tags, strict=False):
        town.road(start, end, tags=own)
    town.supply((0, 0), (1500, 0), [(7000, 0)])
    city = town.city()
    links = [arc_at(city, (x, 0), (x + 100, 0)) // 2 for x in (0, 1100, 1700, 3000, 5000, 6500)]
    types = [ROAD_TYPES[number] for number in city.network.road_type[links]]
    assert types == ["rural", "urban", "urban", "motorway", "rural", "urban"]
    assert [city.facts[f"{name} (km)"] for name in ("Motorways", "Rural roads", "Urban roads")] == [2, 3, 2]


def test_density_around_a_point_holds_on_any_grid():
    metric = pyproj.CRS(CRS)
    cell = Population(np.array([[0.0, 0], [40, 0]]), Affine(100, 0, 0, 0, -100, 200), metric, None)
    # The squares hold all of the cell, a quarter of it, and none.
    points = np.array([(50.0, 50), (550, 550), (900, 50)])
    assert cell.density_around(points, metric, 1000) == pytest.approx([40, 10, 0])

    degrees = Affine(0.001, 0, 8.95, 0, -0.001, 48.8)
    even = Population(700 * cell_km2(degrees, (100, 100), WGS84).repeat(100, axis=1), degrees, WGS84, None)
    assert even.density_around(ORIGIN[None], metric, 1000) == pytest.approx([700], rel=0.002)
