from playwright.sync_api import expect


def test_an_empty_folder_offers_the_examples_and_a_new_city(app, page):
    page.goto(app.address)
    expect(page.locator("#new-city")).to_be_visible(timeout=60_000)
    page.click("#example-fuel")
    expect(page.locator("#scenario")).to_have_text(
        "Fuel for Coquimbo–La Serena (invented sites)", timeout=60_000
    )
    state = app.state()
    assert (state["problems"], len(state["zones"]), state["sites"]["rows"][0]["id"]) == ([], 1, "T1")
    assert (app.folder / "scenario.toml").read_text("utf-8").startswith("# A fuel distributor's week.")
