"""Who gets an answer, and how much may be sent."""

import socket
import subprocess
import sys

import psutil
import pytest

from hazmat_gis._app.folder.uploads import MOST_UPLOAD_MB
from tests.app.serving import Server
from tests.app.village import contents


def test_it_listens_on_loopback_only(app):
    app.state()
    server = psutil.Process(app.process.pid)
    sockets = [each for process in (server, *server.children()) for each in process.net_connections()]
    assert [tuple(each.laddr) for each in sockets if each.status == "LISTEN"] == [("127.0.0.1", app.port)]


@pytest.mark.parametrize("path", ["", "api/state", "api/pulse", "_app/static/main.js", "leaflet/leaflet.js"])
def test_it_needs_the_token(app, path):
    assert app.ask("GET", path).status == 200
    for start in ("/", f"/{app.token[:-1]}/", f"/{app.token}x/", "/view/", f"/view/{app.token}/"):
        answer = app.ask("GET", start + path)
        assert answer.status == 403
        assert app.token.encode() not in answer.content


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "example.org"},
        {"Host": "example.org:{port}"},
        {"Host": "127.0.0.1.example.org:{port}"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://example.org"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "https://127.0.0.1:{port}"},
        {"Origin": "null"},
    ],
    ids=str,
)
def test_it_refuses_a_foreign_host_or_origin_even_with_the_token(app, headers):
    headers = {name: value.format(port=app.port) for name, value in headers.items()}
    assert app.ask("GET", "api/state", headers=headers).status == 403
    assert app.ask("PUT", "api/file?name=a.csv", b"a", headers).status == 403
    assert contents(app.folder) == {}


def test_it_answers_its_own_page_as_localhost_too(app):
    own = {"Host": f"localhost:{app.port}", "Origin": f"http://localhost:{app.port}"}
    assert app.ask("PUT", "api/file?name=a.csv", b"a", own).status == 200


def test_the_token_cannot_travel_to_another_host(app):
    headers = app.ask("GET", "").headers
    assert headers["referrer-policy"] == "no-referrer"
    assert headers["content-security-policy"].startswith("default-src 'self';")
    assert "set-cookie" not in headers


def test_scripts_come_only_from_their_own_folders(app):
    for path in ("_app/static/../serving.py", "_maps/assets/%2e%2e/report.py", "leaflet/../__init__.py"):
        assert app.ask("GET", path).status == 404


def test_an_upload_over_the_stated_limit_is_refused_before_it_is_sent(app):
    assert app.state()["most_upload_mb"] == MOST_UPLOAD_MB == 1000
    size = 10**9 + 1
    for answer in (
        app.post("api/uploads", sizes=[["roads.pbf", size]]),
        app.ask("PUT", "api/file?name=roads.pbf", headers={"Content-Length": str(size)}),  # No body follows.
    ):
        assert (answer.status, "the limit is 1,000 MB" in answer.refusal) == (413, True)
    assert app.ask("POST", "api/edit", headers={"Content-Length": str(size)}).status == 413
    assert (
        "state its length"
        in app.ask("PUT", "api/file?name=a", headers={"Transfer-Encoding": "chunked"}).refusal
    )
    assert contents(app.folder) == {}


def test_an_upload_that_is_cut_short_leaves_nothing(app):
    head = f"PUT /{app.token}/api/file?name=a.csv HTTP/1.1\r\nHost: 127.0.0.1:{app.port}\r\nContent-Length: 9"
    with socket.create_connection(("127.0.0.1", app.port)) as connection:
        connection.sendall(f"{head}\r\n\r\nhalf".encode())
        app.get("api/pulse")
    app.get("api/pulse")
    assert contents(app.folder) == {}


def test_an_upload_never_replaces_a_file_and_keeps_its_name(app):
    app.put("sites.shp", b"first")
    assert app.put("sites.shp", b"second").status == 409
    names = app.post("api/uploads", sizes=[["sites.shp", 6], ["sites.dbf", 1]]).json["names"]
    assert names == ["upload/sites.shp", "upload/sites.dbf"]
    app.put(names[0], b"second")
    assert contents(app.folder) == {"sites.shp": b"first", "upload/sites.shp": b"second"}


@pytest.mark.parametrize(
    ("path", "body"),
    [("api/edit", "[1"), ("api/edit", "{}"), ("api/plan", '{"scenario": 5}'), ("api/jobs/x/stop", "{}")],
)
def test_a_malformed_request_gets_a_refusal(app, path, body):
    answer = app.ask("POST", path, body)
    assert (answer.status, bool(answer.refusal)) == (400, True)


def test_a_port_in_use_is_refused(app, tmp_path):
    command = [sys.executable, "-m", "hazmat_gis", "serve", tmp_path, "--no-browser", "--port", str(app.port)]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (ended.returncode, f"Port {app.port} cannot be used" in ended.stderr) == (2, True)


def test_each_start_has_its_own_token_and_leaves_no_file_or_process(app, tmp_path):
    other = Server(tmp_path)
    assert other.get("api/pulse").status == 200
    workers = psutil.Process(other.process.pid).children()
    other.close()
    assert other.token != app.token
    assert list(tmp_path.iterdir()) == []
    assert [each for each in psutil.wait_procs(workers, 2)[1] if each.status() != "zombie"] == []
