"""The real server, started as a user starts it, and a client that asks what the page asks."""

import json
import shutil
import subprocess
import sys
from http.client import HTTPConnection
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlencode, urlsplit

from hazmat_gis import _drafts


class Answer(NamedTuple):
    status: int
    headers: dict
    content: bytes

    @property
    def json(self):
        return json.loads(self.content)

    @property
    def refusal(self):
        return "\n".join(problem["text"] for problem in self.json["problems"])


class Server:
    def __init__(self, folder: Path, **options) -> None:
        self.folder = folder
        command = [sys.executable, "-m", "hazmat_gis", "serve", str(folder), "--no-browser"]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options)
        self.address = next(line.strip() for line in self.process.stdout if line.startswith("http"))
        self.port, self.token = urlsplit(self.address).port, urlsplit(self.address).path.strip("/")

    def close(self):
        self.process.terminate()
        self.process.communicate(timeout=20)

    def empty(self):
        """Only the session's own scratch folder stays."""
        for name in _drafts.entries(self.folder):
            entry = self.folder / name
            shutil.rmtree(entry) if entry.is_dir() and not entry.is_symlink() else entry.unlink()

    def ask(self, method, path, body=None, headers=None) -> Answer:
        """A path that starts with a slash goes without the token."""
        connection = HTTPConnection("127.0.0.1", self.port, timeout=300)
        try:
            target = path if path.startswith("/") else f"/{self.token}/{path}"
            connection.request(method, target, body, headers or {})
            response = connection.getresponse()
            return Answer(response.status, dict(response.getheaders()), response.read())
        finally:
            connection.close()

    def get(self, path, **query) -> Answer:
        return self.ask("GET", f"{path}?{urlencode(query)}")

    def post(self, path, **body) -> Answer:
        return self.ask("POST", path, json.dumps(body))

    def put(self, name, content) -> Answer:
        return self.ask("PUT", f"api/file?{urlencode({'name': name})}", content)

    def state(self, scenario="scenario.toml"):
        return self.get("api/state", scenario=scenario).json

    def change(self, path, state, **body) -> Answer:
        """On top of the state that a page has shown."""
        return self.post(path, scenario=state["scenario"], version=state["version"], **body)

    def follow(self, answer, until=lambda job: False):
        """The job, once it has ended."""
        assert answer.status == 200, answer.content
        job = answer.json
        while job["status"] in ("waiting", "running") and not until(job):
            job = self.get(f"api/jobs/{job['id']}", seen=job["revision"]).json
        return job
