"""Working on the map as a user does. Points are in the village's metres."""

from playwright.sync_api import expect

from tests.towns import lonlat

expect.set_options(timeout=90_000)


def open_map(app, page):
    page.goto(app.address)
    page.wait_for_selector("#map .leaflet-tile")


def pixel(page, point):
    return page.evaluate(
        """place => {
            const node = document.getElementById("map");
            const {x, y} = node.leafletMap.latLngToContainerPoint(place);
            const box = node.getBoundingClientRect();
            return [box.x + x, box.y + y];
        }""",
        lonlat(point)[::-1],
    )


def click(page, *points):
    for point in points:
        page.mouse.click(*pixel(page, point))


def drag(page, start, end):
    page.mouse.move(*pixel(page, start))
    page.mouse.down()
    page.mouse.move(*pixel(page, end), steps=3)
    page.mouse.up()


def saved(page):
    page.evaluate("import('./_app/static/core/store.js').then((store) => store.settled())")


def type_in(page, name, text):
    page.fill(f'[name="{name}"]', text)
    page.keyboard.press("Tab")
