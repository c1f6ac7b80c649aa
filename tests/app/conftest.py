import os

import pytest

from tests.app.serving import Server
from tests.maps.conftest import browser  # noqa: F401


@pytest.fixture(scope="session")
def server(tmp_path_factory, _own_cache):
    """One for all tests, since its workers take seconds to start."""
    around = tmp_path_factory.mktemp("app").resolve()
    (around / "home").mkdir()  # Where a library would keep its caches and scratch files, if it were let.
    os.utime(around / "home", (0, 0))
    places = dict.fromkeys(("HOME", "TMPDIR", "XDG_CACHE_HOME", "XDG_CONFIG_HOME"), str(around / "home"))
    server = Server(around / "folder", env=os.environ | places | {"HAZMAT_GIS_CACHE": ""})
    yield server
    server.close()


@pytest.fixture
def app(server):
    """The server, on an empty folder."""
    server.empty()
    return server


@pytest.fixture
def page(app, browser):  # noqa: F811
    """For `page.goto(app.address)`. A script error, a dialog or an outside request fails the test."""
    context, faults = browser.new_context(viewport={"width": 1366, "height": 768}), []
    context.set_default_timeout(90_000)  # The first plan may have to compile the kernels.

    def is_outside(url):
        return not url.startswith((f"http://127.0.0.1:{app.port}/", "data:", "blob:"))

    def watch(page):
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        # A request that the page's own policy stops shows only here.
        page.on("console", lambda line: "Content Security" in line.text and faults.append(line.text))

    context.on("page", watch)
    context.route(is_outside, lambda route: (faults.append(route.request.url), route.abort()))
    yield context.new_page()
    context.close()
    assert not faults
