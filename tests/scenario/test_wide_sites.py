"""Terminals, several materials in a row, other units and opening hours."""

import datetime

import openpyxl
import pytest

import hazmat_gis
from hazmat_gis._errors import InputError
from hazmat_gis._scenario.routes import read_routes
from tests.scenario import helpers
from tests.scenario.distributor import LONG, SITES, TOML, column, read, refusal

DEMANDS = {("S1", "petrol"): 3, ("S1", "diesel"): 4, ("S2", "diesel"): 2}


def test_a_wide_table_in_litres_becomes_a_long_one_in_tonnes(tmp_path):
    scenario = read(tmp_path)
    assert column(scenario, "demand_t_per_day") == pytest.approx(DEMANDS)
    assert list(column(scenario, "capacity_t").values()) == pytest.approx([15, 24, 8])
    assert scenario.sites.role.tolist() == ["terminal"] * 2 + ["customer"] * 3
    assert scenario.sites.open.tolist() == ["", "", "06:00-22:00", "06:00-22:00", ""]
    assert column(scenario, "stop_min") == {("S1", "petrol"): 40, ("S1", "diesel"): 40}
    assert not scenario.sites[["holding_cost_per_t_day", "order_cost"]].to_numpy().any()
    assert scenario.warnings == ()


@pytest.mark.parametrize(
    ("heading", "tonnes_a_day"),
    [
        ("demand_petrol_kg_per_week", 4 / 7),
        ("demand_petrol_t_per_year", 4000 / 365),
        ("Petrol m³/month", 3000 * 12 / 365),
        ("Weekly petrol sales (litres)", 3 / 7),
        ("Litres of petrol a day", 3),
    ],
)
def test_units_and_periods(tmp_path, heading, tonnes_a_day):
    scenario = read(tmp_path, sites=SITES.replace("Petrol (L/day)", heading))
    assert column(scenario, "demand_t_per_day")["S1", "petrol"] == pytest.approx(tonnes_a_day)


def test_a_heading_without_a_material_is_about_the_rows_own(tmp_path):
    scenario = read(tmp_path, sites=LONG.replace("demand_t_per_day", "Demand (m3/day)"))
    assert list(column(scenario, "demand_t_per_day").values()) == pytest.approx([2.25, 3.2])


def test_rows_of_one_id_share_what_holds_for_the_place(tmp_path):
    scenario = read(tmp_path, sites=LONG)
    assert column(scenario, "opening_cost") == {("T1", "petrol"): 90000, ("T1", "diesel"): 90000}
    assert column(scenario, "open")["S1", "diesel"] == "06:00-22:00"


@pytest.mark.parametrize(
    ("sites", "old", "new", "words"),
    [
        (SITES, "Petrol (L/day)", "Petrl (L/day)", "did you mean 'petrol'?"),
        (SITES, "Petrol tank (L)", "Petrol tank (gal)", "names petrol, but cannot be read"),
        (SITES, "Petrol (L/day)", "Petrol (L)", "names petrol, but cannot be read"),
        (SITES, "Petrol tank (L)", "Tank (L)", "row 3 (S1): has a demand or a tank that is for no single"),
        (SITES, "Petrol tank (L)", "Petrol (kg/day)", "give different amounts of petrol"),
        (SITES, "Petrol tank (L)", "demand_petrol_l_per_day", "both mean demand_petrol_l_per_day"),
        (SITES, ",2500,", ",,", "row 4 (S2): has no demand for any material"),
        (SITES, ",2500,", ",-1,", "Diesel (L/day) is below 0"),
        (SITES, ",22:00,", ",,", "closes is empty"),
        (SITES, ",22:00,", ",06:00,", "both 06:00"),
        (SITES, ",22:00,", ",25:00,", "not a time of day"),
        (SITES, ",22:00,", ",6.5,", "not a time of day"),
        (SITES, "T1,terminal", "T1,depot", "material is empty"),
        (LONG, "diesel,10.02", "diesel,10.03", "rows 4, 5: share the id 'S1', but lie at different places"),
        (LONG, "S1,customer,diesel", "S1,customer,petrol", "share the id 'S1', and a material"),
        (LONG, ",4,", ",4,07:00-09:00", "differ in open"),
        (LONG, "90000,10", "90000,", "needs service_life_years"),
        (LONG, "06:00-22:00", "mornings", "open 'mornings' cannot be read"),
        (LONG, "T1,terminal,petrol", "P1,plant,petrol", "petrol has no depot or terminal"),
    ],
    ids=lambda text: text[:16],
)
def test_a_fault_is_named(tmp_path, sites, old, new, words):
    message = refusal(tmp_path, sites=sites.replace(old, new))
    assert message.startswith("sites.csv") and words in message


def test_litres_need_a_density(tmp_path):
    sites = helpers.SITES.replace("capacity_t", "Tank (L)")
    assert "'Tank (L)' is a volume, so materials.lpg needs a density" in helpers.refusal(
        tmp_path, sites=sites
    )


@pytest.mark.parametrize(
    ("opens", "closes", "hours"),
    [
        (datetime.time(6, 30), datetime.timedelta(days=1), "06:30-24:00"),
        (datetime.timedelta(hours=6), datetime.datetime(1900, 1, 1), "06:00-24:00"),
        (0.25, 22 / 24, "06:00-22:00"),
        (0, 14, "00:00-14:00"),
        ("10:00 PM", "6 a.m.", "22:00-06:00"),
        ("0630", "18h30", "06:30-18:30"),
        ("00:00", "24:00", ""),
    ],
)
def test_times_as_spreadsheets_hold_them(tmp_path, opens, closes, hours):
    book = openpyxl.Workbook()
    for line in SITES.splitlines():
        book.active.append([{"06:00": opens, "22:00": closes}.get(cell, cell) for cell in line.split(",")])
    book.save(tmp_path / "sites.xlsx")
    assert column(read(tmp_path, {"data.sites": "sites.xlsx"}), "open")["S1", "petrol"] == hours


@pytest.mark.parametrize("headings", ["window_start,window_end", "Open,Close", "Opening time,Closing time"])
def test_other_headings_for_opening_hours(tmp_path, headings):
    scenario = helpers.read(tmp_path, sites=helpers.with_columns(headings, ",", ",", "08:00,12:00"))
    assert scenario.sites.open.tolist() == ["", "", "08:00-12:00"]


def test_a_table_without_times_shows_no_columns_for_them(tmp_path):
    assert not {"open", "stop_min"} & set(helpers.read(tmp_path).site_table())
    assert {"open", "stop_min"} <= set(read(tmp_path).site_table())


def test_a_users_own_amounts_stay_their_own(tmp_path):
    scenario = helpers.read(tmp_path, sites=helpers.with_columns("Water (m3/day)", "", "", "lots"))
    assert scenario.sites["Water (m3/day)"].tolist() == ["", "", "lots"]
    assert "'Water (m3/day)' is not used" in scenario.warnings[0]


def test_a_material_that_only_a_terminal_has_is_left_out(tmp_path):
    scenario = read(tmp_path, sites=SITES.replace("4000,5000,20000", ",5000,"))
    assert scenario.vehicles["tanker"].carries == tuple(scenario.settings.materials) == ("diesel",)
    assert "'petrol' has no demand" in scenario.warnings[0]


def test_several_plants(tmp_path):
    scenario = helpers.read(tmp_path, sites=helpers.SITES + "P2,,plant,lpg,10.1,50,,,,,,\n")
    assert scenario.sites.id[scenario.sites.role == "plant"].tolist() == ["P1", "P2"]


def test_a_published_list_is_given_demands_and_hours(tmp_path):
    (tmp_path / "list.csv").write_text("Nr,E,N,Sold,opening_hours\nA,10.1,50,7000,sunrise-sunset\n")
    listed = {
        "file": "list.csv",
        "columns": {"id": "Nr", "lon": "E", "lat": "N", "demand_diesel_l_per_week": "Sold"},
        "fill": {"role": "station", "demand_petrol_l_per_day": 2000, "open": "Mo-Fr 08:00-12:00"},
    }
    scenario = read(tmp_path, {"data.sites": [{"file": "sites.csv"}, listed]})
    added = {("A", "petrol"): 1.5, ("A", "diesel"): 0.8}
    assert column(scenario, "demand_t_per_day") == pytest.approx(DEMANDS | added)
    assert column(scenario, "open")["A", "diesel"] == "Mo-Fr 08:00-12:00"
    assert "'opening_hours' is not used" in scenario.warnings[0]


def test_settings_and_sites_go_out_and_come_back(tmp_path):
    scenario = hazmat_gis.load(helpers.write(tmp_path, toml=TOML, sites=SITES))
    sites, settings = scenario.sites, scenario.settings
    sites.loc[sites.id == "S1", "lon"] += 0.01
    moved = scenario.replace(sites=sites)
    assert moved.sites.drop(columns="geometry").equals(sites.drop(columns="geometry")) and not moved.warnings

    del settings["data"]["sites"]
    settings["vehicles"]["tanker"]["compartments_l"] = [4000, 4000]
    settings["materials"]["petrol"]["substance"] = "LPG"
    petrol = hazmat_gis.Scenario(settings, sites=sites)._checked.settings.materials["petrol"]
    assert (petrol.truck_capacity_t, petrol.radius_m) == (6, 800)


def routes(scenario, text):
    (scenario.path.parent / "routes.csv").write_text("terminal,stops,material\n" + text)
    return [route.materials for route in read_routes(scenario.path.parent / "routes.csv", scenario)]


def test_given_routes_carry_what_their_stops_need_unless_they_say(tmp_path):
    scenario = read(tmp_path)
    assert routes(scenario, "T1,S1,\nT1,S2,\n") == [("petrol", "diesel"), ("diesel",)]
    assert routes(scenario, "T1,S1,Petrol\nT1,S2 S1,diesel\n") == [("petrol",), ("diesel",)]
    with pytest.raises(InputError, match=r"no route serves S1 \(petrol\);"):
        routes(scenario, "T1,S1 S2,diesel\n")
    twice = "T1,S1,\nT1,S1 S2,diesel\n"
    assert routes(scenario, twice) == [("petrol", "diesel"), ("diesel",)]
    with pytest.raises(InputError, match=r"S1 \(diesel\) is served more than once"):
        routes(read(tmp_path, {"vehicles.tanker.shifts": None}), twice)
    apart = {"vehicles": None, "materials.petrol.truck_capacity_t": 9, "materials.diesel.truck_capacity_t": 9}
    with pytest.raises(InputError, match="do not ride on one vehicle"):
        routes(read(tmp_path, apart), "T1,S1 S2,\n")


def test_thousands_of_litres_are_never_read_as_a_few(tmp_path):
    scenario = read(tmp_path, sites=SITES.replace(",20000,", ',"20,000",'))
    assert column(scenario, "capacity_t")["S1", "petrol"] == pytest.approx(15)
    assert "could mean 20000" in refusal(tmp_path, sites=SITES.replace(",20000,", ",20.000,"))


def test_a_column_that_is_given_to_a_missing_material_is_offered_no_other(tmp_path):
    entry = {"file": "sites.csv", "fill": {"demand_kerosene_l_per_day": 500}}
    read(tmp_path)
    with pytest.raises(InputError, match="'kerosene', which is not among the scenario's") as caught:
        hazmat_gis.load(tmp_path, overrides={"data.sites": [entry]})
    assert "use one of" not in str(caught.value)


def test_hours_under_an_unknown_heading_are_pointed_out(tmp_path):
    sites = helpers.with_columns("Gate hours,Unloading", ",", ",", "08:00-12:00,30")
    hours, stop = helpers.read(tmp_path, sites=sites).warnings
    assert "looks like 'open'" in hours and "looks like 'stop_min'" in stop
