"""The roads as a map layer, with what bars a material and why."""

import pytest
import shapely

import hazmat_gis
from tests.towns import Town, lonlat

STREETS = {
    "Free": {},
    "Ban": {"hazmat": "no"},
    "Weak": {"access": "no", "hgv": "yes", "maxweight": "7.5"},
    "Strong": {"maxweight": "44", "oneway": "yes"},
    "Night": {"hgv:conditional": "no @ (22:00-06:00)"},
    "Yard": {"access": "destination"},
    "Uphill": {"hgv:forward": "no"},
    "Market": {},
}


@pytest.fixture
def town(tmp_path):
    town = Town(tmp_path)
    for number, (name, tags) in enumerate(STREETS.items()):
        town.road((0, 500 * number), (1000, 500 * number), name=name, tags=tags)
    for x in (0, 1000):
        town.road(*((x, 500 * number) for number in range(-1, len(STREETS) + 1)), name="Side")
    town.supply(plant=(0, 0), depot=(1000, 0), customers=[(0, 500)])
    town.zone(shapely.box(400, 3400, 600, 3600), "Sa 06:00-14:00", name="Fair", local_access=False)
    return town


def test_a_file_of_roads_is_enough(town):
    town.write()
    layer = hazmat_gis.road_layer(town.folder / "roads.osm")
    assert (list(layer), layer.crs) == (["name", "highway", "oneway", "geometry"], "EPSG:4326")
    assert (set(layer.name), list(layer.name[layer.oneway])) == ({*STREETS, "Side"}, ["Strong"])
    assert layer.to_crs(32632).length.sum() == pytest.approx(8 * 1000 + 2 * 4500, abs=1)


@pytest.mark.parametrize("sound", [True, False])
def test_each_barred_road_names_its_sign_or_zone_whatever_the_sites(town, sound):
    if not sound:
        town.sites[0]["role"] = "what"
    layer = hazmat_gis.road_layer(town.write(), material="fuel")
    barred = layer[layer.access != "open"]
    assert {row.name: (row.access, row.hours, row.reason) for row in barred.itertuples()} == {
        "Ban": ("banned", "", "Sign: dangerous goods (hazmat=no)"),
        "Weak": ("banned", "", "Sign: weight limit (maxweight=7.5)"),
        "Night": ("timed", "00:00-06:00,22:00-24:00", "Sign: trucks (hgv:conditional=no @ (22:00-06:00))"),
        "Yard": ("local", "", "Sign: access (access=destination)"),
        "Uphill": ("banned", "", "Sign: trucks (hgv=no); in one direction only"),
        "Market": ("timed", "Sa 06:00-14:00", "Zone: Fair"),
    }
    assert barred[barred.name == "Market"].to_crs(32632).length.sum() == pytest.approx(200, abs=1)


def test_no_verdict_is_given_for_a_truck_that_is_not_known(town):
    path = town.write()
    with pytest.raises(hazmat_gis.InputError, match="did you mean 'fuel'"):
        hazmat_gis.road_layer(path, material="fule")
    with pytest.raises(hazmat_gis.InputError, match=r"fleet\.height_m"):
        hazmat_gis.road_layer(path, material="fuel", overrides={"fleet.height_m": 40})
    assert len(hazmat_gis.road_layer(path, overrides={"fleet.height_m": 40}))


def test_the_filling_stations_of_a_file_are_listed(town):
    town.sign((300, 20), {"amenity": "fuel", "name": "Corner", "brand": "Ours"})
    town.road((0, 0), (300, 20), highway="service")
    town.write()
    (station,) = hazmat_gis.filling_stations(town.folder / "roads.osm").itertuples()
    assert (station.name, station.brand) == ("Corner", "Ours")
    assert (station.geometry.x, station.geometry.y) == pytest.approx(lonlat((300, 20)))
