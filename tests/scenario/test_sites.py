"""What the site table must hold."""

import numpy as np
import pyproj
import pytest

from tests.scenario.helpers import CHLORINE, CHLORINE_SITES, HEADER, SITES, TOML, read, refusal, with_columns

WINDOW = "window_period_h,window_target_h,window_penalty"


def at(x, y):
    """SITES with every site at one place."""
    return (
        SITES.replace("10.0,50.0", "@")
        .replace("10.01,50.0", "@")
        .replace("10.02,50.01", "@")
        .replace("@", f"{x},{y}")
    )


def test_the_frame(tmp_path):
    scenario = read(tmp_path)
    sites = scenario.sites
    assert list(sites["row"]) == [2, 3, 4] and sites.crs == "EPSG:4326" and scenario.warnings == ()
    assert list(sites.geometry.x) == list(sites["lon"]) == [10, 10.01, 10.02]
    np.testing.assert_equal(sites["demand_cv"].to_numpy(), [np.nan, np.nan, 0.1])
    assert sites["throughput_t_per_day"].isna().all() and scenario.zones.empty


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("C1,", "D1,", "rows 3, 4: share the id 'D1'"),
        ("customer", "custmer", "did you mean 'customer'?"),
        ("customer,lpg", "customer,lgp", "did you mean 'lpg'?"),
        ("P1,Works,plant,lpg,10.0,50.0,,,,,,\n", "", "lpg has no plant"),
        (",1.5", ",0", "nothing to plan"),
        (",1.5", ",", "demand_t_per_day is empty"),
        (",1.5", ",inf", "not a number"),
        (",1.5", ",1e400", "out of all proportion"),
        (",1.5", ",1.5 kg", "not a number"),
        (",1.5", ",10³", "not a number"),
        (",1.5", ",1,5", "13 cells under 12 headings"),
        (",30,8,", ",30,0,", "capacity_t must be above 0"),
        (",30,8,", ",30,#N/A,", "not a number"),
        ("Yard", '"Yard', "quotation mark is left open"),
        ("10.02,50.01", "573000,5540000", "set data.sites_crs"),
        ("10.02,50.01", "50.01,110.02", "look swapped"),
        ("10.02,50.01", "50.01,10.02", "looks swapped"),
        ("10.02,50.01", "10.02,", "lon or lat is empty"),
        (SITES, HEADER, "has no sites"),
        (HEADER, "", "no header row"),
    ],
    ids=lambda text: text[:20],
)
def test_one_fault_gives_a_message_that_names_it(tmp_path, old, new, words):
    message = refusal(tmp_path, sites=SITES.replace(old, new))
    assert message.startswith("sites.csv") and words in message


@pytest.mark.parametrize("heading", ["capcity_t", "capacity", "Capacity (gal)", "max tank capacity", "容量"])
def test_a_misspelt_limit_is_never_ignored(tmp_path, heading):
    assert "looks like 'capacity_t'" in refusal(tmp_path, sites=SITES.replace("capacity_t", heading))


def test_columns_that_are_not_used_are_pointed_out(tmp_path):
    warnings = read(tmp_path, sites=with_columns("max load,capacity,note_capacity", *["1,1,1"] * 3)).warnings
    assert len(warnings) == 2 and "'capacity' is not used" in warnings[0] and "max load" in warnings[1]


def test_a_column_given_twice_is_refused(tmp_path):
    assert "both mean capacity_t" in refusal(tmp_path, sites=with_columns("Capacity (t)", "", "", "3"))


def test_a_limit_on_the_wrong_role_is_pointed_out(tmp_path):
    scenario = read(tmp_path, sites=with_columns("throughput_t_per_day", "9", "", ""))
    assert scenario.sites["throughput_t_per_day"].isna().all()
    assert "does not apply to a plant" in scenario.warnings[0]


def test_a_window_is_whole_or_absent(tmp_path):
    site = read(
        tmp_path, sites=with_columns(f"{WINDOW},demand_cv", ",,,", ",,,", "24,09:30,5,25%")
    ).sites.iloc[2]
    assert (site["window_target_h"], site["demand_cv"]) == (9.5, 0.25)
    assert "lacks window_penalty" in refusal(tmp_path, sites=with_columns(WINDOW, ",,", ",,", "24,9,"))


def test_the_users_own_columns_are_kept(tmp_path):
    sites = read(
        tmp_path, sites=with_columns("Name,fid,geom,row,geometry,x,phone", *["a,b,c,d,e,f,007"] * 3)
    ).sites
    own = {
        "Name_2": "a",
        "fid_2": "b",
        "geom_2": "c",
        "row_2": "d",
        "geometry_2": "e",
        "x": "f",
        "phone": "007",
    }
    assert sites.iloc[0][["name", "row", "lon", *own]].to_dict() == {
        "name": "Works",
        "row": 2,
        "lon": 10,
        **own,
    }


@pytest.mark.parametrize(
    ("datum", "lat", "lon"), [("gcj02", 39.901404, 116.406243), ("BD-09", 39.907734, 116.412628)]
)
def test_chinese_datums_apply_only_on_declaration(tmp_path, datum, lat, lon):
    site = read(tmp_path, {"data.sites_crs": datum}, sites=at(lon, lat)).sites.iloc[0]
    assert pyproj.Geod(ellps="WGS84").inv(site["lon"], site["lat"], 116.4, 39.9)[2] < 3
    assert read(tmp_path, sites=at(lon, lat)).sites["lon"][0] == lon
    assert "outside China" in refusal(tmp_path, {"data.sites_crs": datum})


def test_projected_coordinates(tmp_path):
    # UTM zone 32 has its false origin on the equator at 9° E.
    site = read(tmp_path, {"data.sites_crs": 32632}, sites=at(500000, 0)).sites.iloc[0]
    assert (site["lon"], site["lat"]) == pytest.approx((9, 0))
    assert "holds degrees" in refusal(tmp_path, {"data.sites_crs": 32632})


def test_the_limit_on_sites(tmp_path):
    more = [f"K{number},,customer,lpg,10,50,,,1,1,,1\n" for number in range(9998)]
    assert len(read(tmp_path, sites=SITES + "".join(more[1:])).sites) == 10_000
    assert "10,001 sites, and the limit is 10,000" in refusal(tmp_path, sites=SITES + "".join(more))


def in_one_column(heading, text):
    return at("@", "@").replace("@,@", '"' + text.replace('"', '""') + '"').replace("lon,lat", heading)


@pytest.mark.parametrize(
    ("heading", "text"),
    [
        ("coordinates", "-33.51, -70.75"),
        ("Lat/Long", "(-33.51,-70.75)"),
        ("lat_lon", "-33,51; -70,75"),
        ("lat_lon", "-33,51 -70,75"),
        ("lon_lat", "-70.75 -33.51"),
        ("WKT", "POINT (-70.75 -33.51)"),
        ("GPS", "33°30'36\"S 70°45'00\"W"),
        ("GPS", "70° 45′ W, 33° 30′ 36″ S"),
        ("GPS", "S 33° 30.6' W 70° 45'"),
        ("GPS", "33 30 36 S 70 45 0 W"),
        ("GPS", "-33:30:36, -70:45"),
        ("GPS", "33.51°S 70.75W"),
    ],
)
def test_coordinates_as_people_write_them(tmp_path, heading, text):
    site = read(tmp_path, sites=in_one_column(heading, text)).sites.iloc[2]
    assert (site["lon"], site["lat"]) == pytest.approx((-70.75, -33.51), abs=1e-9)


def test_minutes_keep_the_sign_of_zero_degrees(tmp_path):
    site = read(tmp_path, sites=at("-0°30'", "51°15'N")).sites.iloc[2]
    assert (site["lon"], site["lat"]) == (-0.5, 51.25)


@pytest.mark.parametrize(
    ("sites", "words"),
    [
        (at("50°N", "10°E"), "look swapped"),
        (at("10°61'", "50"), "not a number"),
        (at("10.5°30'", "50"), "not a number"),
        (at("10°30'O", "50"), "not a number"),  # East in German, west in Spanish.
        (at("-10°E", "50"), "both a minus sign and E"),
        (in_one_column("coordinates", "48,75"), "not a pair"),
    ],
    ids=range(6),
)
def test_doubtful_coordinates_are_refused(tmp_path, sites, words):
    assert words in refusal(tmp_path, sites=sites)


def test_beside_lon_and_lat_a_column_of_coordinates_is_the_users_own(tmp_path):
    site = read(tmp_path, sites=with_columns("gps,lat_lon", *["1 2,3 4"] * 3)).sites.iloc[0]
    assert list(site[["lon", "gps", "lat_lon"]]) == [10, "1 2", "3 4"]


@pytest.mark.parametrize(
    "row", ["Total,,,,30.03,150.01,200000,,,,68,1.5", ",合计,,,,,,,,,,1.5", ",,,,,,,,,,68,1.5"]
)
def test_a_row_of_totals_is_left_out(tmp_path, row):
    scenario = read(tmp_path, sites=SITES + row)
    assert len(scenario.sites) == 3 and scenario.warnings[0].endswith("totals, and are left out: 5.")


def test_a_site_called_total_is_no_row_of_totals(tmp_path):
    assert read(tmp_path, sites=SITES.replace("C1,Shop", "Total,Total")).sites["id"][2] == "Total"
    assert "lon or lat is empty" in refusal(tmp_path, sites=SITES + "Total,,customer,lpg,,,,,1,1,,1")


def test_customers_without_demand_are_left_out(tmp_path):
    idle = "C8,,customer,lpg,10,50,,,,,,0\n" + CHLORINE_SITES.replace(",,1\n", ",,0\n")
    scenario = read(tmp_path, toml=TOML + CHLORINE, sites=SITES + idle)
    assert (list(scenario.sites["id"]), list(scenario.settings.materials)) == (["P1", "D1", "C1"], ["lpg"])
    assert "left out: C8, C2." in scenario.warnings[0] and "'chlorine' has no demand" in scenario.warnings[1]


def test_each_kind_of_doubt_gives_one_warning(tmp_path):
    more = "".join(f"{site},,customer,lpg,10.5,50,5,,1,1,30000,4000\n" for site in "AB")
    endings = [
        "opening_cost does not apply to a customer, and is ignored for: A, B.",
        "A (400 truckloads a day), B (400 truckloads a day).",
        "A (3,000 truckloads), B (3,000 truckloads).",
        "A = B.",
    ]
    warnings = read(tmp_path, sites=SITES + more).warnings
    assert [text[-len(end) :] for text, end in zip(warnings, endings, strict=True)] == endings
