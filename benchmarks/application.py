"""Time the application in Chromium, against the real server, on a copy of a scenario.

    python benchmarks/application.py [--replan SCENARIO] [--edit SCENARIO] [--moves 5]

--replan plans once, and then drags customers a third of the way to the nearest base. The time runs from the
release of the mouse to the new front on the screen, and on to the saved run. CPU time is that of the server
and its workers.

--edit pans and zooms the map, and then drags sites and types into the table, without planning. It gives the
times between frames, and those from an edit to its showing and to its being saved and read back.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import psutil
import tomlkit
from playwright.sync_api import sync_playwright

PAN = """step => new Promise((done) => {
    const [map, frames] = [document.getElementById("map").leafletMap, []];
    let [last, request] = [null, 0];
    const count = (now) => {
        if (last) frames.push(now - last);
        [last, request] = [now, requestAnimationFrame(count)];
    };
    request = requestAnimationFrame(count);
    map.once("moveend", () => (cancelAnimationFrame(request), done(frames)));
    map.panBy([step, step / 2], {duration: 1});
})"""
WATCH = """kind => {
    window.times = {};
    const since = (name) => (times[name] ??= performance.now() - times.start);
    addEventListener(kind, () => {
        times.start = performance.now();
        requestAnimationFrame(() => setTimeout(() => {
            since("shown");
            store.settled().then(() => since("saved"));
        }));
    }, {once: true, capture: true});
    const [card, chart] = [".front-card", "#front svg"].map((each) => document.querySelector(each));
    new MutationObserver((_, observer) => {
        if (chart?.isConnected !== false && !card.querySelector(".failed")) return;
        observer.disconnect();
        requestAnimationFrame(() => since("front"));
    }).observe(card, {childList: true, subtree: true});
}"""


def copy(scenario, folder):
    """With its files beside it, since the application reads nothing outside its folder."""
    document = tomlkit.parse(scenario.read_text("utf-8"))
    for key, name in document["data"].items():
        if isinstance(name, str) and (file := scenario.parent / name).is_file():
            document["data"][key] = shutil.copyfile(file, folder / file.name).name
    (folder / "scenario.toml").write_text(document.as_string(), "utf-8")


@contextmanager
def opened(browser, scenario):
    with tempfile.TemporaryDirectory() as folder:
        copy(scenario, Path(folder))
        command = [sys.executable, "-m", "hazmat_gis", "serve", folder, "--no-browser"]
        usual = os.environ | {"HAZMAT_GIS_CACHE": ""}  # Or the moved customers' legs would be known.
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=usual) as server:
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            try:
                page.set_default_timeout(600_000)
                started = time.perf_counter()
                page.goto(next(line.strip() for line in server.stdout if line.startswith("http")))
                for what, selector in (("sites", ".site"), ("roads", ".leaflet-tile")):
                    page.wait_for_selector(selector)
                    print(f"  the {what} are shown after {time.perf_counter() - started:.1f} s")
                page.evaluate("import('./_app/static/core/store.js').then((own) => { window.store = own })")
                rest(page, psutil.Process(server.pid))
                yield page, psutil.Process(server.pid)
            finally:
                page.close()
                server.terminate()


def cpu_s(server):
    return sum(sum(each.cpu_times()[:2]) for each in (server, *server.children()))


def rest(page, server):
    """Until the check is done and the workers are idle."""
    page.wait_for_selector('#status[aria-busy="false"]')
    earlier = -1
    while (now := cpu_s(server)) > earlier + 0.05:
        earlier = now
        page.wait_for_timeout(500)


def until(page, name):
    return page.evaluate(
        "async name => { while (!times[name]) await new Promise((on) => setTimeout(on, 20)); return times }",
        name,
    )


def places(page):
    """Of the customers that lie on top, and of the bases, in pixels."""
    return page.evaluate(
        """() => [".customer", ".depot, .terminal"].map((kind, isBase) =>
            [...document.querySelectorAll(`#map .symbol:is(${kind})`)].flatMap((node) => {
                const {x, y, width, height} = node.getBoundingClientRect();
                const at = [x + width / 2, y + height / 2];
                const isOnTop = node.parentNode.contains(document.elementFromPoint(...at));
                return isBase || isOnTop ? [[node.parentNode.dataset.site, ...at]] : [];
            }))"""
    )


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=4)
    page.evaluate(WATCH, "mouseup")
    page.mouse.up()


def replan(page, server, moves):
    page.click("#plan")
    page.click("nav >> text=Map")
    page.wait_for_selector("text=The result is up to date")
    rest(page, server)
    customers, bases = places(page)
    seconds = []
    for site, *at in customers[:: max(len(customers) // (2 * moves), 1)]:
        _, *base = min(bases, key=lambda each: abs(each[1] - at[0]) + abs(each[2] - at[1]))
        if abs(base[0] - at[0]) + abs(base[1] - at[1]) < 15:  # Leaflet would take it for a click.
            continue
        before, started = cpu_s(server), time.perf_counter()
        drag(page, at, [own + (other - own) / 3 for own, other in zip(at, base, strict=True)])
        front_s, cpu = until(page, "front")["front"] / 1000, cpu_s(server) - before
        if page.locator(".failed").count():
            print(f"  {site}: no plan from that place, so the move is undone")
            page.click("#undo")
        else:
            seconds.append(front_s)
            page.wait_for_selector("text=The result is up to date")
            whole = time.perf_counter() - started
            print(f"  {site}: front after {seconds[-1]:.2f} s ({cpu:.2f} s CPU), saved after {whole:.1f} s")
        rest(page, server)
        if len(seconds) == moves:
            break
    print(f"  median {statistics.median(seconds):.2f} s, longest {max(seconds):.2f} s; the target is 3 s")


def spread(values):
    values = sorted(values)
    return f"median {statistics.median(values):.0f} ms, 95% within {values[len(values) * 95 // 100]:.0f} ms"


def edit(page, server, moves):
    print(f"  {page.locator('.site').count()} sites")
    meter = page.context.new_cdp_session(page)
    meter.send("Performance.enable", {"timeDomain": "threadTicks"})

    def page_cpu_ms():
        metrics = meter.send("Performance.getMetrics")["metrics"]
        return next(1000 * each["value"] for each in metrics if each["name"] == "TaskDuration")

    for closer in (0, 3):
        page.evaluate(
            "by => { document.getElementById('map').leafletMap.zoomIn(by, {animate: false}) }", closer
        )
        before = page_cpu_ms()
        frames = [each for step in (300, -300, -300, 300) for each in page.evaluate(PAN, step)]
        each = (page_cpu_ms() - before) / len(frames)
        print(f"  panning, {closer} levels in: frames {spread(frames)}; {each:.1f} ms of the page's CPU each")
    page.click("text=Show all")
    customers, _ = places(page)

    def by_dragging(number):
        _, x, y = customers[number]
        drag(page, (x, y), (x + 5, y + 3))

    def by_typing(number):
        page.locator('.grid tr[aria-selected="true"] [data-column="name"]').click()
        page.keyboard.type(f"Name {number}")
        page.evaluate(WATCH, "keydown")
        page.keyboard.press("Enter")

    for way, act in (("dragging", by_dragging), ("typing", by_typing)):
        times, before = [], page_cpu_ms()
        for number in range(moves):
            act(number)
            times.append(until(page, "saved"))
        shown, saved = (spread([each[key] for each in times]) for key in ("shown", "saved"))
        each = (page_cpu_ms() - before) / moves
        print(f"  {way}: shown {shown}; saved {saved}; {each:.0f} ms of the page's CPU each")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--replan", type=Path, metavar="SCENARIO")
    parser.add_argument("--edit", type=Path, metavar="SCENARIO")
    parser.add_argument("--moves", type=int, default=5)
    args = parser.parse_args()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for scenario, measure in ((args.replan, replan), (args.edit, edit)):
            if scenario:
                print(f"{measure.__name__}: {scenario}")
                with opened(browser, scenario) as (page, server):
                    measure(page, server, args.moves)


if __name__ == "__main__":
    main()
