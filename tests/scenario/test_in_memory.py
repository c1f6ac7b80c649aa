"""Scenarios that are built or changed in Python."""

import tomllib

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from geopandas.testing import assert_geodataframe_equal

import hazmat_gis
from hazmat_gis import InputError, Scenario
from tests.scenario.helpers import CHLORINE, CHLORINE_SITES, SITES, TOML, with_columns, write, zone


@pytest.fixture
def scenario(tmp_path):
    sites = with_columns("file,phone", *["a.pdf,007"] * 3)
    return hazmat_gis.load(write(tmp_path, sites=sites, zones=[zone(local_access=False)]))


def place(scenario):
    site = scenario.sites.iloc[2]
    assert (site.geometry.x, site.geometry.y) == (site.lon, site.lat)
    return site.lon, site.lat


def test_replacing_a_part_by_itself_changes_nothing(scenario):
    same = scenario.replace(sites=scenario.sites, zones=scenario.zones)
    assert (same.settings, same.warnings) == (scenario.settings, scenario.warnings)
    built = Scenario(scenario.settings, sites=scenario.sites.to_crs(32632), zones=scenario.zones)
    for other in (same, built):
        assert_geodataframe_equal(other.sites, scenario.sites)
        assert_geodataframe_equal(other.zones, scenario.zones)
    assert list(built.sites.loc[0, ["file", "phone"]]) == ["a.pdf", "007"]


def test_an_edit_reaches_only_the_new_scenario(scenario):
    sites = scenario.sites
    sites["demand_t_per_day"] *= 2
    scenario.settings["fleet"]["trip_cost"] = 0
    changed = scenario.replace(sites=sites, overrides={"fleet.fuel_price": 2})
    sites["demand_t_per_day"] *= 2
    later = changed.replace(overrides={"policy.service_level": 0.95})
    assert [each.sites.demand_t_per_day[2] for each in (scenario, changed, later)] == [1.5, 3, 3]
    assert [later.settings["fleet"][key] for key in ("trip_cost", "fuel_price")] == [40, 2]


@pytest.mark.parametrize("keep_attrs", [True, False])
def test_a_site_moves_by_its_columns_or_by_its_geometry(scenario, keep_attrs):
    by_columns, by_geometry, both = scenario.sites, scenario.sites, scenario.sites
    for frame in (by_columns, both):
        frame.loc[2, "lon"] = 10.03
    for frame in (by_geometry, both):
        frame.loc[2, "geometry"] = shapely.Point(10.04, 50.01)
    for frame in () if keep_attrs else (by_columns, by_geometry, both):
        frame.attrs = {}
    assert place(scenario.replace(sites=by_columns)) == (10.03, 50.01)
    assert place(scenario.replace(sites=by_geometry.to_crs(3857))) == pytest.approx((10.04, 50.01))
    with pytest.raises(InputError, match=r"row 2 \(C1\): its geometry lies at \(10.04, 50.01\), but lon"):
        scenario.replace(sites=both)


def test_a_frame_that_is_used_twice_never_moves_its_site_back(scenario):
    sites = scenario.sites
    sites.loc[2, "lon"] = 10.03
    moved = scenario.replace(sites=sites)
    assert place(moved.replace(sites=sites)) == (10.03, 50.01)
    sites.attrs = {}
    with pytest.raises(InputError, match="make them agree"):
        moved.replace(sites=sites)


def test_rows_can_be_added(scenario):
    sites = scenario.sites
    copied = sites.iloc[[2]].assign(id="C2", lon=10.05)
    typed = pd.DataFrame(copied).drop(columns="geometry").assign(id="C3", lon=10.06)
    added = scenario.replace(sites=pd.concat([sites, copied, typed]).set_index("id"))
    assert added.sites.set_index("id").geometry.x[2:].to_dict() == {"C1": 10.02, "C2": 10.05, "C3": 10.06}


def test_a_plain_frame_and_a_dictionary(tmp_path):
    write(tmp_path)
    settings = tomllib.loads(TOML)
    sites = pd.read_csv(tmp_path / "sites.csv").convert_dtypes()
    expected = hazmat_gis.load(tmp_path).sites
    assert_geodataframe_equal(Scenario(settings, folder=tmp_path).sites, expected)
    del settings["data"]["sites"]
    assert_geodataframe_equal(Scenario(settings, sites=sites).sites, expected)
    with pytest.raises(InputError, match=r"data\.sites is missing"):
        Scenario(settings)
    settings["data"]["sites_crs"] = 32632  # Its false origin is on the equator at 9° E.
    projected = Scenario(settings, sites=sites.assign(lon=500_000, lat=0))
    assert place(Scenario(projected.settings, sites=projected.sites)) == pytest.approx((9, 0))


def test_frames_are_checked_as_files_are(scenario):
    sites = scenario.sites.set_axis([10, 20, 30])
    sites.loc[30, "demand_t_per_day"] = -1
    with pytest.raises(InputError) as caught:
        scenario.replace(sites=sites, zones=scenario.zones.assign(closed="often"), overrides={"fleet.x": 1})
    starts = [
        "fleet.x is not a known key",
        "of sites, row 30 (C1): demand_t",
        "of zones, row 0 (Centre): closed",
    ]
    assert [start in problem for start, problem in zip(starts, caught.value.problems, strict=True)] == [
        True
    ] * 3


def test_zones_survive_the_policy(scenario):
    for closures in ("never", "always"):
        other = scenario.replace(overrides={"policy.closures": closures})
        back = other.replace(zones=other.zones.assign(name="Core"), overrides={"policy.closures": "as_given"})
        assert back._checked.zones[["name", "closed"]].to_numpy().tolist() == [["Core", "07:00-22:00"]]
    assert scenario.replace(zones=gpd.GeoDataFrame())._checked.zones.empty


def test_a_zone_for_all_binds_a_material_that_gets_sites_later(tmp_path):
    first = hazmat_gis.load(write(tmp_path, toml=TOML + CHLORINE, zones=[zone()]))
    sites = hazmat_gis.load(write(tmp_path, toml=TOML + CHLORINE, sites=SITES + CHLORINE_SITES)).sites
    later = Scenario(first.settings, sites=sites, zones=first.zones)
    assert later._checked.zones.materials[0] == ("lpg", "chlorine")


def test_files_are_read_again_only_when_an_override_names_them(scenario, tmp_path):
    (tmp_path / "sites.csv").write_text(SITES.replace("1.5", "2.5"))
    assert scenario.replace(overrides={"fleet.trip_cost": 1}).sites.demand_t_per_day[2] == 1.5
    assert scenario.replace(overrides={"data.sites": "sites.csv"}).sites.demand_t_per_day[2] == 2.5
