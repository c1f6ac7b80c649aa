"""The site column `buried`."""

import pytest

import hazmat_gis
from tests.towns import Town


@pytest.fixture
def town(tmp_path):
    town = Town(tmp_path)
    town.supply((0, 0), (1000, 0), [(2000, 0), (3000, 0)])
    town.material("fuel", substance="petrol")
    return town


def test_by_default_only_customers_flammable_liquids_are_buried(town):
    assert town.scenario().sites.buried.tolist() == [False, False, True, True]
    for substance in ("LPG", None):
        town.material("fuel", substance=substance)
        assert not town.scenario().sites.buried.any()


def test_a_given_value_holds_and_a_default_follows_the_substance_through_an_edit(town):
    town.sites[1]["buried"], town.sites[2]["buried"] = "Yes", "FALSE"
    assert town.scenario().sites.buried.tolist() == [False, True, False, True]
    scenario = hazmat_gis.load(town.write())
    edited = scenario.replace(
        sites=scenario.sites.assign(name="x"), overrides={"materials.fuel.substance": "LPG"}
    )
    assert edited._checked.sites.buried.tolist() == [False, True, False, False]


def test_another_word_is_refused(town):
    town.sites[2]["buried"] = "partly"
    with pytest.raises(hazmat_gis.InputError, match=r"row 4 \(C1\): buried is 'partly'; write true or false"):
        town.scenario()
