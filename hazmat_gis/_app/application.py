"""What the routes work with."""

import asyncio
import hmac
import secrets
from pathlib import Path

from hazmat_gis._app.folder.paths import Folder
from hazmat_gis._app.folder.saves import Saves
from hazmat_gis._app.refusals import Json
from hazmat_gis._app.work.worker import Worker


class Application:
    def __init__(self, folder: Folder, scratch: Path) -> None:
        """`scratch` lies in the folder, and is removed when the application ends."""
        self.folder, self.scratch, self.saves = folder, scratch, Saves(folder)
        self.token = secrets.token_urlsafe(24)
        self.reader = Worker("reader", folder, scratch)
        """For what the page waits for: tasks of a moment."""
        self.checker = Worker("checker", folder, scratch)
        """For what reads the roads or the population."""
        self.planner = Worker("planner", folder, scratch)
        self.workers = (self.reader, self.checker, self.planner)
        self.saving = asyncio.Lock()
        """Held from a save until its outcome is read, so that a tab is not handed another's as its own."""
        self.drafts: dict[str, Json] = {}
        """What was last read of each scenario."""
        self.shared: dict[str, Path] = {}
        """The folders of results that may be viewed, by their keys."""

    def share(self, folder: Path) -> str:
        """The address of a folder of pages, which gives away neither the token nor any other folder."""
        key = hmac.new(self.token.encode(), bytes(folder), "sha256").hexdigest()[:32]
        self.shared[key] = folder
        return f"/view/{key}/"

    def close(self) -> None:
        for worker in self.workers:
            worker.close()
