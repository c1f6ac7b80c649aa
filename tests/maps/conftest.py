import shutil

import pytest


@pytest.fixture(scope="module")
def browser():
    """For a module only, since Playwright's event loop would disturb other tests that run one."""
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not path:
        pytest.skip("no Chromium is on PATH")
    api = pytest.importorskip("playwright.sync_api")
    with api.sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path)
        yield chromium
        chromium.close()


@pytest.fixture
def visit(browser):
    """Opens a file, and fails the test on a script error, a dialog or a request, which it also stops."""
    context, faults = browser.new_context(offline=True), []

    def open_file(file, width=1100):
        page = context.new_page()
        page.set_default_timeout(15_000)
        page.set_viewport_size({"width": width, "height": 760})
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.route("**/*", lambda route: intercept(route, file))
        page.goto(file.as_uri())
        page.evaluate("() => { window.view = document.querySelector('.hz-map')?.planMap }")
        return page

    def intercept(route, file):
        if route.request.url == file.as_uri():
            return route.continue_()
        faults.append(route.request.url)
        return route.abort()

    yield open_file
    context.close()
    assert not faults
