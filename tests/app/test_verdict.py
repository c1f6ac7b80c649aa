"""Planning and comparing in the browser."""

import openpyxl
from playwright.sync_api import expect

import hazmat_gis
from tests.app.on_the_map import click, drag, open_map, type_in
from tests.app.village import village


def test_from_a_plan_through_a_drawn_ban_to_its_verdict(app, page):
    village(app.folder).write()
    open_map(app, page)
    page.click("#plan")
    report = page.frame_locator("#screen-result iframe")
    report.get_by_role("button", name="Safest").first.click()
    run = hazmat_gis.open_run(app.folder / "results/scenario/run-1")
    safest = run.plan("safest")
    assert safest.number > 1
    expect(page.locator("#downloads")).to_have_text(f"Route sheets and files of plan {safest.number}")
    page.click("#downloads")
    with page.expect_download() as download:
        page.get_by_role("link", name="Route sheets").click()
    with download.value.path().open("rb") as file:
        cells = [str(cell) for sheet in openpyxl.load_workbook(file) for row in sheet.values for cell in row]
    assert f"plan {safest.number}" in " ".join(cells).lower()
    page.keyboard.press("Escape")

    page.click("text=Compare with a variant")
    page.click("#screen-compare .primary")
    page.keyboard.type("Ban in the centre\n")
    expect(page.locator("#scenario")).to_have_text("Ban in the centre")
    page.uncheck('[name="replans"]')
    page.click("#tool-zone")
    click(page, (1200, 600), (1800, 600), (1800, 1400), (1200, 1400), (1200, 600))
    type_in(page, "zone-name", "Old town")
    page.click("nav >> text=Compare")
    page.click("#plan-and-compare")
    verdict = page.frame_locator("#screen-compare iframe").locator("body")
    expect(verdict).to_contain_text("Old town")
    after = hazmat_gis.open_run(app.folder / "results/ban-in-the-centre/run-2")
    assert after.plan("cheapest").cost > run.plan("cheapest").cost
    expect(verdict).to_contain_text(hazmat_gis.compare(run, after).verdict)


def test_a_dragged_customer_brings_a_new_front_to_the_map(app, page):
    village(app.folder).write()
    app.follow(app.post("api/plan", scenario="scenario.toml", seconds=0.1))
    open_map(app, page)
    earlier = page.inner_text("#front")
    drag(page, (3000, 1000), (1000, 2000))
    expect(page.locator("#front")).not_to_have_text(earlier, use_inner_text=True)
    page.click("text=See the report")
    page.click("#repeat")
    expect(page.locator("#command")).to_contain_text("--start results/scenario/run-1")
