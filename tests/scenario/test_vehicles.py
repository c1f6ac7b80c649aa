"""Vehicles and substances, and what they fill in."""

import pytest

from hazmat_gis._scenario.settings import Material, Settings
from hazmat_gis._scenario.substances import find_substance, substances
from hazmat_gis._scenario.summary import scenario_facts
from hazmat_gis._scenario.vehicles import vehicles
from tests.scenario import helpers
from tests.scenario.distributor import TOML, read, refusal

BULK = '[vehicles.bulk]\ncarries = ["lpg"]\ncapacity_t = 22\n'


def test_a_substance_fills_in_only_what_is_left_out(tmp_path):
    scenario = read(tmp_path, {"materials.diesel.risk": 0.0004, "materials.diesel.attenuation": 4.7})
    petrol, diesel = scenario.settings.materials.values()
    assert (petrol.risk, petrol.storage_risk, petrol.radius_m, petrol.tunnel_code) == (1e-3, 1e-5, 300, "D")
    assert (diesel.storage_risk, diesel.radius_m, diesel.density_kg_per_l) == (4e-6, None, 0.8)
    assert (petrol.truck_capacity_t, diesel.truck_capacity_t) == (15, 16)
    assert (
        scenario.filled["petrol"]["risk"].standing == "convention" and "risk" not in scenario.filled["diesel"]
    )


def test_every_substance_is_a_valid_material_whose_values_have_a_standing():
    for substance in substances():
        Material(risk=1, truck_capacity_t=1, **{key: each.value for key, each in substance.fills.items()})
        assert {each.standing for each in substance.fills.values()} <= {"read", "unchecked"}
        assert all(find_substance(name) is substance for name in substance.names)
    assert find_substance(1203) is find_substance("un 1203") is find_substance("Gasoline") is not None


def test_a_vehicle_is_complete(tmp_path):
    scenario = read(tmp_path, {"vehicles.tanker.unload_l_per_min": 500})
    (tanker,) = scenario.vehicles.values()
    assert (tanker.carries, tanker.weight_t, tanker.length_m) == (("petrol", "diesel"), 27, 11)
    assert tanker.shifts[0].windows[1] == (30, 38) and scenario.rostered
    # A tonne of diesel is 1,250 L, which take 2.5 minutes.
    assert tanker.unload_h_per_t(scenario.settings.materials["diesel"]) == pytest.approx(2.5 / 60)


def test_a_material_without_a_vehicle_has_an_implied_one(tmp_path):
    scenario = helpers.read(tmp_path)
    truck = scenario.vehicle_of("lpg")
    assert (truck.implied, truck.capacity_t, truck.weight_t, scenario.rostered) == (True, 10, 18, False)


@pytest.mark.parametrize(("truck_t", "delivery", "load_t"), [(10, "lpg", 10), (None, "bulk", 22)])
def test_a_refill_vehicle_delivers_only_if_no_other_does(tmp_path, truck_t, delivery, load_t):
    changes = {"materials.lpg.refill_vehicle": "bulk", "materials.lpg.truck_capacity_t": truck_t}
    scenario = helpers.read(tmp_path, changes, toml=helpers.TOML + BULK)
    lpg = scenario.settings.materials["lpg"]
    assert (scenario.vehicle_of("lpg").name, lpg.truck_capacity_t, lpg.bulk_capacity_t) == (
        delivery,
        load_t,
        22,
    )
    saved = Settings.model_validate(scenario.settings.model_dump(mode="json", exclude_none=True))
    assert vehicles(saved) == scenario.vehicles


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"materials.petrol.substance": "petrl"}, "the nearest names are petrol (UN1203)"),
        ({"materials.petrol.substance": "UN1204"}, "the table has petrol (UN1203), diesel (UN1202)"),
        ({"materials.petrol.truck_capacity_t": 9}, "vehicles.tanker carries 15 t of it"),
        ({"materials.petrol.density_kg_per_l": 745}, "petrol has 0.745"),
        ({"materials.petrol.refill_vehicle": "tankr"}, "did you mean 'tanker'?"),
        ({"vehicles.tanker.carries": ["petrol", "disel"]}, "did you mean 'diesel'?"),
        ({"vehicles.tanker.carries": ["petrol"]}, "or add a [vehicles.NAME] that carries diesel"),
        ({"vehicles.tanker.compartments_l": None}, "exactly one of compartments_l and capacity_t"),
        ({"vehicles.tanker.compartments_l": [7]}, "litres, like [7000, 5000]"),
        ({"vehicles.tanker.shifts": ["early"]}, "vehicles.tanker.shifts: 'early' cannot be read"),
        ({"vehicles.tanker.cuont": 3}, "did you mean 'count'?"),
        ({"vehicles.tanker.weight_t": 30}, "empty_weight_t"),
        ({"fleet.count": 3}, "move it under [vehicles.NAME]"),
        ({"vehicles.van": {"carries": "diesel", "capacity_t": 3}}, "tanker, van all carry diesel"),
        (
            {"vehicles.tanker.carries": "petrol", "materials.diesel.truck_capacity_t": 9},
            "no vehicle delivers",
        ),
        ({"policy.roster_days": 10}, "multiple of 7"),
        ({"fleet.speed_factor": 70}, "70% is 0.7"),
    ],
)
def test_one_fault_gives_one_message(tmp_path, changes, words):
    assert words in (message := refusal(tmp_path, changes)) and message.count("scenario.toml") == 1


def test_all_delivery_vehicles_have_shifts_or_none_has(tmp_path):
    toml = TOML.replace('"Petrol", ', "") + '[vehicles.van]\ncarries = "petrol"\ncapacity_t = 3\n'
    assert "vehicles.van has none; give it shifts too" in refusal(tmp_path, toml=toml)


def test_check_says_what_was_filled_in_and_how_sure_it_is(tmp_path):
    facts = scenario_facts(read(tmp_path, {"materials.petrol.density_kg_per_l": None}))
    assert "density_kg_per_l = 0.745 (a typical value" in facts["Filled in for petrol"]
    assert "unchecked" in facts["Filled in for petrol"] and "density" not in facts["Filled in for diesel"]
    assert "11 t empty, 27 t full" in facts["Vehicle tanker"] and "(7,500 L)" in facts["Material diesel"]
