"""The cache, the facts, and real cities."""

import hashlib
import json
import subprocess
import sys

import numpy as np
import pytest

from hazmat_gis._city.build import build_city
from hazmat_gis._errors import InputError
from hazmat_gis._progress import Progress
from hazmat_gis._scenario.scenario import read_scenario
from tests.towns import Town, lonlat


def test_prices_names_and_places_hit_the_cache_and_messages_stay_fresh(street):
    street.site("customer", (500, 400))
    street.uniform_people(1000)
    first = street.city()
    street.fleet["fuel_price"] = 9
    street.material("fuel", risk=0.5)
    street.policy["service_level"] = 0.99
    street.sites[-1] |= {"id": "Renamed", "demand_t_per_day": 2, "lat": street.sites[-1]["lat"] + 1e-7}
    scenario, progress = street.scenario(), Progress()
    second = build_city(scenario, progress)
    assert second.road_map.key == first.road_map.key
    # More demand makes a heavier refill truck, so the signs are read again, and mean the same.
    assert list(progress.seconds) == [
        "Reading roads",
        "Reading population",
        "Reading signs",
        "Joining sites to roads",
    ]
    assert "Renamed (400 m)" in second.warnings[0]


def test_whatever_shapes_the_city_misses_the_cache(street):
    changes = [
        lambda: None,
        lambda: street.road((0, 0), (0, 100), maxweight="35"),
        lambda: street.road((0, 0), (0, -100), tunnel="yes", tags={"hazmat:adr_tunnel_cat": "C"}),
        lambda: street.uniform_people(5),
        lambda: street.material("fuel", radius_m=501),
        lambda: street.material("fuel", tunnel_code="D"),
        lambda: street.fleet.update(weight_t=40),
        lambda: street.fleet.update(speed_kmh=40),
        lambda: street.data.update(population_unit="per_km2"),
        lambda: street.zone((300, -50, 400, 50), "07:00-09:00"),
        lambda: street.policy.update(closures="always"),
    ]
    keys = set()
    for change in changes:
        change()
        keys.add(street.city().road_map.key)
    assert len(keys) == len(changes)


def test_a_cached_city_needs_no_large_library(street):
    street.city()
    code = (
        "import sys; from hazmat_gis._city.build import *; from hazmat_gis._scenario.scenario import *;"
        "build_city(read_scenario(sys.argv[1]), Progress());"
        "assert not {'osmium', 'osmnx', 'networkx', 'scipy.sparse', 'scipy.fft'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code, street.write()], check=True)


def test_facts_are_plain_values(street):
    city = street.city()
    facts = json.loads(json.dumps(city.facts))
    assert city.hashes == {
        name: hashlib.sha256((street.folder / name).read_bytes()).hexdigest()
        for name in ("roads.osm", "people.tif")
    }
    assert (facts["Road length (km)"], facts["Population cell size (m)"]) == (2, 500)


def test_road_and_population_problems_come_together(street):
    street.data |= {"roads": "gone.osm.pbf", "population": "gone.tif"}
    with pytest.raises(InputError) as caught:
        street.city()
    assert [problem.partition(":")[0] for problem in caught.value.problems] == ["gone.osm.pbf", "gone.tif"]
    assert all("hazmat-gis fetch" in problem for problem in caught.value.problems)
    street.data["roads"] = "roads.osm"
    street.site("customer", (0, 3000))
    with pytest.raises(InputError, match=r"(?s)gone\.tif.*C2 is 3\.0 km"):
        street.city()


@pytest.mark.parametrize("name", ["kathmandu", "grande-comore"])
def test_the_sites_of_real_cities_join_where_they_lie(real_data, name):
    city = build_city(read_scenario(real_data / "cities" / name / "scenario.toml"), Progress())
    network = city.network
    assert city.site_gap_m.max() < 1.5
    assert (city.exposure > 0).all()
    assert np.array_equal(network.xy[network.xy_start[:-1]], network.node_xy[network.tail])
    assert np.array_equal(network.xy[network.xy_start[1:] - 1], network.node_xy[network.head])


def test_moving_an_outermost_site_keeps_the_road_map_unless_other_roads_come_into_reach(tmp_path):
    town = Town(tmp_path)
    town.road((0, 0), (1000, 0), (9000, 0), (30_000, 0))
    town.road((30_000, 0), (31_000, 0))
    town.supply(plant=(0, 0), depot=(0, 0), customers=[(1000, 0)])

    def road_map_with_customer_at(x):
        town.sites[-1]["lon"], town.sites[-1]["lat"] = lonlat((x, 0))
        return town.city().road_map

    near, far, further = map(road_map_with_customer_at, (1000, 20_000, 29_000))
    assert further is far
    assert (near.network.km.sum(), far.network.km.sum()) == pytest.approx((30, 31), rel=1e-3)
