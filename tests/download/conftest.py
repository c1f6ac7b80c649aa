import threading

import pytest

from tests.download.helpers import Server


def _serve(monkeypatch, variable):
    with Server() as server:
        monkeypatch.setenv(variable, server.url)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.closing.set()
        server.shutdown()


# Both are automatic, so that no test here can fall back on a public address.
@pytest.fixture(autouse=True)
def overpass(monkeypatch):
    yield from _serve(monkeypatch, "HAZMAT_GIS_OVERPASS_URL")


@pytest.fixture(autouse=True)
def worldpop(monkeypatch):
    yield from _serve(monkeypatch, "HAZMAT_GIS_WORLDPOP_URL")


@pytest.fixture(autouse=True)
def pauses(monkeypatch):
    """The seconds of each pause before a retry, none of which is really waited."""
    asked = []
    monkeypatch.setattr("hazmat_gis._download.transfer.sleep", asked.append)
    return asked


@pytest.fixture(autouse=True)
def _own_cache_and_no_proxy(monkeypatch, tmp_path):
    monkeypatch.setenv("HAZMAT_GIS_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
