"""Each scenario's runs: results/NAME/run-1, run-2 and so on. None is changed once it is written.

The last one is the scenario's result. The one that it started from is kept too, so that the command line
can repeat it.
"""

import json
import re
import shutil
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import BaseModel

from hazmat_gis import InputError, _drafts
from hazmat_gis._app.folder.paths import Folder

RESULTS = "results"
NOTE = "application.json"
"""Written last, so a run that lacks it was cut short."""


class RunNote(BaseModel):
    scenario: str
    version: str
    """Of the scenario's files, as they were planned."""
    start: str | None
    seconds: float | None
    stopped: bool
    rostered: bool
    front: dict[str, Any]
    files: list[str] = []

    @property
    def is_a_start(self) -> bool:
        """A search from an earlier front is short if little has changed, so one that was stopped is none."""
        return not (self.stopped or self.rostered)


class Result(NamedTuple):
    name: str
    """The run's folder."""
    note: RunNote


def last_run(folder: Folder, scenario: str) -> Result | None:
    """The one to start from. A new variant has that of the scenario which it was copied from."""
    runs = (_result(folder, path) for _, path in sorted(_numbered(folder, scenario).items(), reverse=True))
    return next(filter(None, runs), None)


def result_of(folder: Folder, scenario: str) -> Result | None:
    run = last_run(folder, scenario)
    return run if run and run.note.scenario == scenario else None


def next_run(folder: Folder, scenario: str) -> Path:
    number = max(_numbered(folder, scenario), default=0) + 1
    return folder.path(f"{_shelf(scenario)}/run-{number}")


def finish(folder: Folder, run: Path, note: RunNote) -> None:
    """Make a saved run the result, and drop the runs that are of no further use."""
    note = note.model_copy(update={"files": _drafts.entries(run)})
    folder.write(folder.name(run / NOTE), note.model_dump_json().encode())
    for path in _numbered(folder, note.scenario).values():
        if path != run and (earlier := _result(folder, path)) and earlier.name != note.start:
            with suppress(OSError):  # Whatever the user has put there stays, and so does the folder.
                for name in {*earlier.note.files, NOTE} & set(_drafts.entries(path)):
                    (path / name).unlink()
                path.rmdir()


def lend(folder: Folder, source: str, variant: str) -> None:
    """Give a variant its source's last run to start from."""
    if run := last_run(folder, source):
        with suppress(OSError), _drafts.staged(next_run(folder, variant)) as draft:
            for name in {*run.note.files, NOTE} & set(_drafts.entries(folder.path(run.name))):
                shutil.copyfile(folder.path(f"{run.name}/{name}"), draft / name)


def set_aside(folder: Folder, scenario: str) -> None:
    """So that a later scenario of the same name does not inherit them."""
    with suppress(InputError, OSError):
        folder.path(_shelf(scenario)).rename(folder.path(folder.free_name(_shelf(scenario), ".removed")))


def _shelf(scenario: str) -> str:
    return f"{RESULTS}/{scenario.removesuffix('.toml')}"


def _numbered(folder: Folder, scenario: str) -> dict[int, Path]:
    with suppress(InputError):
        paths = folder.path(_shelf(scenario)).glob("run-*")
        return {int(found[1]): path for path in paths if (found := re.fullmatch(r"run-(\d+)", path.name))}
    return {}


def _result(folder: Folder, path: Path) -> Result | None:
    with suppress(InputError, OSError, ValueError):
        name = folder.name(path)
        note = RunNote.model_validate(json.loads(folder.read(f"{name}/{NOTE}") or b""))
        if all(map(folder.holds, path.iterdir())) and (path / "report.html").is_file():
            return Result(name, note)
    return None
