"""Make the manual's pictures of the application, by following its guide. It needs Chromium on PATH.

python maps/make_app_pictures.py
"""

import io
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

IMAGES = Path(__file__).absolute().parents[1] / "docs" / "img"
DISTRICT = [(-29.9195, -71.2665), (-29.9195, -71.2425), (-29.9345, -71.2405), (-29.9385, -71.2665)]
"""An invented ban on the main road south of La Serena's centre."""
DRAWING_MS = 3000
OUTLETS = """Acct No,Outlet,Outlet type,Status,GPS N,GPS E,ULP wk,Diesel ltrs/week,Deliver from,Deliver until
100,Invented depot,Depot,Active,-29.9507,-71.3364,,,,
101,Invented quay,Dealer,Active,-29.9622,-71.3304,21000,28700,06:00,20:00
102,Invented hill,Dealer,Active,-29.9224,-71.2167,17500,16800,06:00,12:00
103,Invented mill,Dealer,Closed,-29.9557,-71.2493,9000,,06:00,20:00
"""


def shoot(page, name):
    page.evaluate("document.getElementById('toasts').replaceChildren()")
    page.wait_for_timeout(DRAWING_MS)
    picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    # This way of choosing a palette keeps pale panels apart from white.
    picture.quantize(256, Image.Quantize.MAXCOVERAGE).save(IMAGES / f"{name}.png", optimize=True)


def follow_the_guide(page):
    page.click("#example-depots")
    page.click("#plan")
    page.frame_locator("#screen-result iframe").locator(".hz-map").first.wait_for()
    page.click("#downloads")
    page.wait_for_selector("text=All files of plan")
    shoot(page, "application-result")
    page.keyboard.press("Escape")

    page.click("nav >> text=Compare")
    page.click("#screen-compare .primary")
    page.keyboard.type("Ban south of the centre\n")
    page.click("#tool-zone")
    page.wait_for_selector("#map .leaflet-tile")
    page.evaluate("() => { document.getElementById('map').leafletMap.setView([-29.925, -71.265], 12.5) }")
    page.wait_for_timeout(DRAWING_MS)
    for corner in [*DISTRICT, DISTRICT[0]]:
        at = page.evaluate(
            "at => document.getElementById('map').leafletMap.latLngToContainerPoint(at)", corner
        )
        page.click("#map", position=at)
    page.fill('[name="zone-name"]', "South of the centre")
    page.keyboard.press("Tab")
    page.select_option('[name="zone-closed-mode"]', "set")
    page.wait_for_selector("text=The result is up to date")
    page.wait_for_selector('#status[aria-busy="false"]')
    page.mouse.move(0, 0)
    shoot(page, "application")

    page.click("nav >> text=Compare")
    page.click("text=Sharpen the verdict")
    page.wait_for_selector("#screen-compare iframe", state="detached")
    page.frame_locator("#screen-compare iframe").locator(".hz-map").first.wait_for()
    shoot(page, "application-compare")


def match_a_table(page):
    page.click(".brand")
    page.click("#new-city")
    page.keyboard.type("Our city\n")
    table = {"name": "outlets.csv", "mimeType": "text/csv", "buffer": OUTLETS.encode()}
    page.locator("#drop-zone input").set_input_files(table)
    page.select_option('[name="column-6-column"]', "demand_t_per_day")
    page.fill('[name="column-6-material"]', "petrol")
    page.keyboard.press("Tab")
    for name, value in (("column-6-unit", "l"), ("column-6-period", "week"), ("add-filter", "Status")):
        page.select_option(f'[name="{name}"]', value)
    page.get_by_label("Active").check()
    shoot(page, "application-columns")


def main():
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        command = [sys.executable, "-m", "hazmat_gis", "serve", folder, "--no-browser"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
                page = browser.new_page(viewport={"width": 1366, "height": 768})
                page.set_default_timeout(300_000)
                page.goto(next(line.strip() for line in server.stdout if line.startswith("http")))
                follow_the_guide(page)
                match_a_table(page)
            finally:
                server.terminate()


if __name__ == "__main__":
    main()
