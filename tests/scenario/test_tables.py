"""The same sites, however the file was saved."""

import io
from contextlib import suppress

import geopandas as gpd
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hazmat_gis._errors import InputError
from tests.scenario.helpers import HEADER, SITES, read, refusal

GERMAN = SITES.replace(",", ";").replace(".", ",")


def assert_same(tmp_path, scenario):
    clean = pd.DataFrame(read(tmp_path / "clean").sites).drop(columns=["file", "row", "geometry"])
    pd.testing.assert_frame_equal(pd.DataFrame(scenario.sites)[clean.columns], clean)


@pytest.mark.parametrize(
    "text",
    [
        GERMAN,
        GERMAN.replace("200000", "200.000"),
        GERMAN.replace("200000", "200\xa0000,00"),
        SITES.replace("200000", '"200,000"'),
        SITES.replace(",", "\t"),
        SITES.replace(",", " , ").replace("\n", "\r\n\r\n"),
        SITES.replace("\n", "\r"),
        "sep=;\nSites, 2025;;\n;;\n" + GERMAN + ";;;;\n# checked\n",
        SITES.replace(HEADER, HEADER.upper().replace("_", " ")).replace("lpg", "LPG"),
        SITES.replace("lon,lat", "经度,Y").replace("demand_t_per_day", "Demand (t/day)"),
        SITES.replace("depot", "Distribution Center").replace("plant", "工厂"),
        SITES.replace("depot", "DC").replace(",,,,,,", ""),
    ],
    ids=range(12),
)
def test_untidy_text(tmp_path, text):
    assert_same(tmp_path, read(tmp_path, sites=text))


def test_a_number_with_two_readings_is_refused(tmp_path):
    text = SITES.replace(",", ";").replace("5.5", "5").replace("1.5", "1.500")
    assert "'1.500' could mean 1500 or 1.5000" in refusal(tmp_path, sites=text)


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *[(encoding, "广州石化") for encoding in ("gbk", "utf-16", "utf-16-le", "utf-8-sig")],
        ("cp1252", "Größe Müller"),
        ("cp1252", "Estação"),
        ("cp932", "東京ガスの基地"),
        *[("cp1251", name) for name in ("База Восток", "ЛУКОЙЛ ВОСТОК")],
        ("cp1250", "Stacja Białołęka"),
        ("cp1253", "Πρατήριο Αθηνών"),
        *[("cp949", name) for name in ("서울주유소", "강남 가스")],
        *[("gbk", name) for name in ("深圳", "东莞油库")],
        ("cp1251", "Нефтебаза Южная"),
        *[("utf-8", name) for name in ("NA", "=1+1", "-x", "@home", "null")],
    ],
)
def test_text_stays_as_typed(tmp_path, encoding, name):
    scenario = read(tmp_path, sites=SITES.replace("C1,Shop", f"007,{name}").encode(encoding))
    assert list(scenario.sites.iloc[2][["id", "name"]]) == ["007", name]
    assert bool(scenario.warnings) == (not encoding.startswith("utf"))


def test_one_damaged_byte_does_not_garble_the_rest(tmp_path):
    data = SITES.replace("Shop", "广州石化").encode().replace(b"Yard", b"Y\xe4rd")
    assert "line 3: is not utf-8" in refusal(tmp_path, sites=data)


def test_a_declared_encoding_is_used(tmp_path):
    scenario = read(
        tmp_path, {"data.sites_encoding": "cp1250"}, sites=SITES.replace("Shop", "Łódź").encode("cp1250")
    )
    assert (scenario.sites["name"][2], scenario.warnings) == ("Łódź", ())


@pytest.fixture
def book():
    """A cover sheet, then the sites under a title, with the customer in row 5."""
    book = openpyxl.Workbook()
    book.active.append(["Name", "A cover"])
    sheet = book.create_sheet("Sites")
    sheet.append(["Our sites"])
    for line in SITES.splitlines():
        sheet.append([float(cell) if cell[:1].isdigit() else cell or None for cell in line.split(",")])
    return book


def read_book(tmp_path, book, reader=read, **more):
    book.save(tmp_path / "sites.xlsx")
    return reader(tmp_path, {"data.sites": "sites.xlsx", **more})


def test_a_workbook(tmp_path, book):
    assert_same(tmp_path, read_book(tmp_path, book))


def test_a_workbook_is_read_as_it_is_shown(tmp_path, book):
    sheet = book["Sites"]
    sheet["A5"], sheet["L5"] = 7, 1.125
    sheet["A5"].number_format = "000"
    sheet.merge_cells("K4:K5")
    site = read_book(tmp_path, book).sites.iloc[2]
    assert list(site[["id", "row", "capacity_t", "demand_t_per_day"]]) == ["007", 5, 60, 1.125]


def test_a_formula_without_a_value_does_not_lift_a_limit(tmp_path, book):
    book["Sites"]["K5"] = "=2*4"
    assert "so that formulas have values" in read_book(tmp_path, book, refusal)


def test_two_sheets_of_sites_need_a_choice(tmp_path, book):
    book.copy_worksheet(book["Sites"])
    assert "set data.sites_layer to one of Sites, Sites Copy" in read_book(tmp_path, book, refusal)
    assert_same(tmp_path, read_book(tmp_path, book, **{"data.sites_layer": "Sites"}))


@pytest.mark.filterwarnings("ignore:.*(truncated|laundered)")
@pytest.mark.parametrize("name", ["sites.gpkg", "sites.shp", "sites.geojson"])
def test_a_projected_point_layer(tmp_path, name):
    table = pd.read_csv(io.StringIO(SITES))
    points = gpd.points_from_xy(table["lon"], table["lat"])
    gpd.GeoDataFrame(table.assign(lon=0), geometry=points, crs=4326).to_crs(32632).to_file(tmp_path / name)
    assert_same(tmp_path, read(tmp_path, {"data.sites": name}))
    assert "says that it is in" in refusal(tmp_path, {"data.sites": name, "data.sites_crs": 32633})


@pytest.mark.parametrize(
    "name", ["a.xlsx", "a.xls", "a.ods", "a.zip", "a.gpkg", "a.shp", "a.geojson", "a.kml", "a.csv"]
)
def test_a_damaged_file_is_named(tmp_path, name):
    (tmp_path / name).write_bytes(b"PK\x03\x04\0\xff" + b"junk" * 9)
    assert refusal(tmp_path, {"data.sites": name}).startswith(name)


SPLICES = st.builds(
    lambda at, cut, text: SITES[:at] + text + SITES[at + cut :],
    st.integers(0, len(SITES)),
    st.integers(0, 8),
    st.text(max_size=5) | st.text('019,.;"\n-e %:', max_size=8),
)


@settings(derandomize=True, deadline=None, max_examples=200)
@given(SPLICES | st.text() | st.binary())
def test_any_content_gives_sites_or_our_error(tmp_path_factory, content):
    with suppress(InputError):
        sites = read(tmp_path_factory.getbasetemp() / "spliced", sites=content).sites
        assert sites[["lon", "lat"]].notna().all(axis=None)
        assert (sites["demand_t_per_day"][sites["role"] == "customer"] > 0).all()
