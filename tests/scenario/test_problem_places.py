"""Problems and warnings tell their key, or their table, row, site and column."""

import json
import pickle

import pytest

import hazmat_gis
from tests.scenario.helpers import SITES, TOML, with_columns, write, zone
from tests.towns import Town


def places(problems):
    return [{key: value for key, value in vars(each).items() if value} for each in problems]


def refused(folder, **files):
    with pytest.raises(hazmat_gis.InputError) as caught:
        hazmat_gis.load(write(folder, **files))
    return places(caught.value.problems)


def test_a_problem_is_the_string_that_it_was():
    problem = hazmat_gis.InputError(hazmat_gis.Problem("bad", sites=["C1"]), "worse").problems
    assert problem == ("bad", "worse") and json.dumps(problem) == '["bad", "worse"]'
    again = pickle.loads(pickle.dumps(hazmat_gis.InputError(*problem))).problems
    assert places(again) == [{"sites": ("C1",)}, {}]


@pytest.mark.parametrize(
    ("old", "new", "key"),
    [
        ("radius_m = 700", "radius_m = 0.7", ("materials", "lpg", "radius_m")),
        ("radius_m = 700", "", ("materials", "lpg")),
        ("trip_cost = 40", "", ("fleet", "trip_cost")),
        ("format = 1", "name = []", ("name",)),
        ("[fleet]", "[policy]\nservice_level = 90\n[fleet]", ("policy", "service_level")),
        ("[fleet]", '[superposition]\n"lpg+lpg" = 1\n[fleet]', ("superposition", "lpg+lpg")),
        (
            "[fleet]",
            '[vehicles."no. 1 truck"]\ncarries = "lpg"\ncapacity_t = 10\nheight_m = 40\n[fleet]',
            ("vehicles", "no. 1 truck", "height_m"),
        ),
        (
            "truck_capacity_t = 10",
            '[vehicles.a]\ncarries = "lpg"\ncompartments_l = 9000',
            ("materials", "lpg"),
        ),
        ('sites = "sites.csv"', 'sites = "other.csv"', ("data", "sites")),
    ],
)
def test_a_setting_is_named_by_its_key(tmp_path, old, new, key):
    assert refused(tmp_path, toml=TOML.replace(old, new)) == [{"key": key}]


@pytest.mark.parametrize(
    ("sites", "column"),
    [
        (SITES.replace("8,1.5", "8,lots"), "demand_t_per_day"),
        (SITES.replace("8,1.5", "-8,1.5"), "capacity_t"),
        (SITES.replace("customer", "shop"), "role"),
        (SITES.replace("10.02", ""), "lon"),
        (with_columns("Opening hours", "", "", "whenever"), "open"),
        (with_columns("Weekly sales (kg)", "", "", "x").replace("8,1.5", "8,"), "demand_kg_per_week"),
    ],
)
def test_a_cell_is_named_by_its_row_site_and_column(tmp_path, sites, column):
    assert refused(tmp_path, sites=sites) == [
        {"file": "sites.csv", "row": 4, "sites": ("C1",), "column": column}
    ]


def test_a_zone_is_named(tmp_path):
    found = refused(tmp_path, zones=[zone(), zone(name="Port (old)", closed="sometimes")])
    assert found == [{"file": "zones.geojson", "row": 2, "zones": ("Port (old)",), "column": "closed"}]


def test_a_warning_holds_all_its_sites_though_its_text_does_not(tmp_path):
    more = "".join(f"{n},,customer,lpg,10.02,50.{n:03},,,,,,900\n" for n in range(100, 140))
    (warning,) = hazmat_gis.load(write(tmp_path, sites=SITES + more)).warnings
    assert "and 10 more" in warning and warning.sites == tuple(map(str, range(100, 140)))


def test_check_places_what_it_finds_on_the_roads_and_in_the_population(tmp_path):
    town = Town(tmp_path)
    town.grid(3, 2)
    town.supply(plant=(0, 0), depot=(1000, 0), customers=[(2000, 0), (500, 400)])
    path = town.write()
    far = [each for each in hazmat_gis.check(path).warnings if "far from a usable road" in each]
    assert places(far) == [{"file": "sites.csv", "sites": (town.sites[3]["id"],)}]
    with pytest.raises(hazmat_gis.InputError) as caught:
        hazmat_gis.check(path, overrides={"data.max_snap_m": 100, "data.population_unit": None})
    assert places(caught.value.problems) == [
        {"key": ("data", "population_unit")},
        {"file": "sites.csv", "row": 5, "sites": (town.sites[3]["id"],)},
    ]


def test_a_material_of_which_nothing_is_said_is_refused_by_check_too(tmp_path):
    town = Town(tmp_path)
    town.grid(3, 2)
    town.supply(plant=(0, 0), depot=(1000, 0), customers=[(2000, 0)])
    town.materials["fuel"] = {}
    with pytest.raises(hazmat_gis.InputError) as caught:
        hazmat_gis.check(town.write())
    assert {problem.key[:2] for problem in caught.value.problems} == {("materials", "fuel")}
