"""A new user's way, in the browser: from an empty folder, with no terminal and no text editor."""

import re
import zipfile

import numpy as np
import openpyxl
import pytest
from playwright.sync_api import expect

import hazmat_gis
from tests.app.on_the_map import click, saved
from tests.app.village import village
from tests.download.helpers import ROADS, areas, geotiff, whole
from tests.towns import lonlat

SLOW_MS = 90_000
MARKUP = "<img src=x onerror=alert(1)>"


def named(page, name):
    return page.locator(f'[name="{name}"]')


def new_city(app, page):
    page.goto(app.address)
    page.click("#new-city")
    page.fill("dialog input", "Our village")
    page.keyboard.press("Enter")


def set_amount(page, start, material, unit, period=None):
    named(page, f"{start}-material").fill(material)
    named(page, f"{start}-material").press("Tab")
    named(page, f"{start}-unit").select_option(unit)
    if period:
        named(page, f"{start}-period").select_option(period)


def distributors_list(path):
    book = openpyxl.Workbook()
    book.active.append(["Outlets, spring"])
    book.active.append(["Acct No", "Outlet", "Status", "GPS N", "GPS E", "ULP wk", MARKUP])
    for number, name, status, point, litres in [
        ("007", "East", "open", (3000, 1000), 14_000),
        ("008", MARKUP, "open", (3000, 2000), 7000),
        ("009", "Sold", "shut", (3000, 0), 7000),
    ]:
        book.active.append([number, name, status, *reversed(lonlat(point)), litres, MARKUP])
    book.save(path)
    return path


def test_from_an_empty_folder_to_a_downloaded_route_sheet(app, page, tmp_path):
    village(tmp_path).write()
    files = [
        tmp_path / "roads.osm",
        tmp_path / "people.tif",
        distributors_list(tmp_path / "our outlets.xlsx"),
    ]
    new_city(app, page)
    page.locator("#drop-zone input").set_input_files(files)

    named(page, "column-5-column").select_option("demand_t_per_day")
    expect(page.locator("#match-status")).to_have_text("Choose the unit of “ULP wk”.")
    set_amount(page, "column-5", "petrol", "l", "week")
    named(page, "add-filter").select_option("Status")
    page.get_by_label(re.compile("^open")).check()
    expect(page.locator("#match-status")).to_have_text("2 of 3 rows will be used.")
    page.click("#use-table")

    # 436 cells of 20 and 4 of 2,000, each a quarter of a square kilometre.
    expect(page.locator("#input-population")).to_contain_text(
        re.compile("per cell: 16,720.*per km²: 4,180"), timeout=SLOW_MS
    )
    named(page, "population-unit").select_option("per_cell")

    expect(page.locator(".steps")).to_contain_text("11 values are examples")
    named(page, "step-3").click()
    named(page, "vehicles.tanker.compartments_l").fill("9000, 5000")
    page.keyboard.press("Tab")
    named(page, "fleet.fuel_price").press("Enter")
    expect(page.locator(".examples-note")).to_contain_text("9 values are examples")

    page.click('#bar a[href="#data"]')
    named(page, "step-4").click()
    expect(page.locator(".site")).to_have_count(2)
    click(page, (3000, 1500))
    saved(page)
    page.click("#plan")
    page.click("#downloads", timeout=4 * SLOW_MS)
    with page.expect_download() as download:
        page.get_by_role("link", name="a page for each truck and day").click()

    with zipfile.ZipFile(download.value.path()) as sheets:
        text = "".join(sheets.read(name).decode() for name in sheets.namelist())
    assert "East" in text and "&lt;img src=x" in text and "Sold" not in text
    scenario = hazmat_gis.load(app.folder)
    demands = scenario.sites.set_index("id").demand_t_per_day
    assert list(demands.index) == ["007", "008", "T1"] and demands["007"] == pytest.approx(
        2000 * 0.745 / 1000
    )
    assert scenario.settings["vehicles"]["tanker"]["compartments_l"] == [9000, 5000]
    (warning,) = (each for each in scenario.warnings if "PLACEHOLDER" in each)
    assert "trip_cost" in warning and "fuel_price" not in warning
    assert all((app.folder / file.name).read_bytes() == file.read_bytes() for file in files)


def test_an_area_is_downloaded_and_its_filling_stations_become_customers(app, page, mirrors):
    station = (
        b'<node id="14" lat="50.004" lon="10.01"><tag k="amenity" v="fuel"/><tag k="name" v="=1+1"/></node>'
    )
    overpass, worldpop = mirrors["overpass"], mirrors["worldpop"]
    overpass.requests, worldpop.requests = [], []
    overpass.replies = [
        whole(ROADS.replace(b'<way id="7">', station + b'<way id="7">')),
        areas({"ISO3166-1": "DE", "ISO3166-1:alpha3": "DEU"}),
    ]
    worldpop.replies = [whole(b"", 404), whole(geotiff(np.full((100, 100), 3.0), 9.5, 50.5))]
    new_city(app, page)

    def download(key):
        named(page, f"download-{key}").click()
        named(page, "middle").fill("50.005, 10.01")
        named(page, "margin").fill("2")
        page.keyboard.press("Enter")

    download("roads")
    expect(page.get_by_role("alert")).to_contain_text("DEU", timeout=SLOW_MS)
    expect(page.locator("#input-roads")).to_contain_text("roads.osm.pbf")
    south, west = map(float, re.search(r"(49\.\d+), ?(9\.\d+)", overpass.requests[0].query).groups())
    assert (south, west) == pytest.approx((50.005 - 2 / 111, 10.01 - 2 / 71.5), abs=0.001)
    download("population")
    expect(page.locator("#input-population")).to_contain_text("Unit: people per cell", timeout=SLOW_MS)

    named(page, "stations").click()
    named(page, "fill-demand").click()
    set_amount(page, "fill-1", "diesel", "kg", "day")
    named(page, "fill-1-value").fill("2500")
    page.keyboard.press("Tab")
    expect(page.locator("#match-status")).to_have_text("1 of 1 row will be used.")
    page.click("#use-table")
    expect(page.locator(".steps")).to_contain_text("diesel.")
    (site,) = hazmat_gis.open_draft(app.folder).sites.itertuples()
    assert (site.name, site.role, site.lat, site.demand_diesel_kg_per_day) == (
        "=1+1",
        "customer",
        "50.004",
        "2500",
    )


def test_a_tank_whose_demand_was_overlooked_is_pointed_out(app, page, tmp_path):
    (tmp_path / "list.csv").write_text(
        "id,lat,lon,Unleaded sales,Gasoil (litres/week),Unleaded tank (L)\nA,50,10,9000,8000,20000\n"
    )
    new_city(app, page)
    page.locator("#drop-zone input").set_input_files(tmp_path / "list.csv")
    expect(page.locator("#matcher")).to_contain_text("“unleaded” has a tank size but no demand")
    named(page, "column-3-column").select_option("demand_t_per_day")
    set_amount(page, "column-3", "Unleaded", "l", "week")
    expect(page.locator("#matcher")).not_to_contain_text("but no demand")


def test_a_file_that_is_not_understood_says_why_and_changes_nothing(app, page, tmp_path):
    (tmp_path / "roads.osm.pbf").write_bytes(b"half a download")
    new_city(app, page)
    page.locator("#drop-zone input").set_input_files(tmp_path / "roads.osm.pbf")
    expect(page.get_by_role("alert")).to_contain_text(
        "roads.osm.pbf: it cannot be read as OSM data", timeout=SLOW_MS
    )
    assert "data" not in app.state()["settings"]
