"""A run packed to be made on a machine that has none of its files."""

import tempfile
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from typing import Any

from hazmat_gis._cache import code_digest
from hazmat_gis._drafts import scratch_in
from hazmat_gis._errors import InputError
from hazmat_gis._scenario.overrides import key_parts
from hazmat_gis._studies.sweeps.cases import Case
from hazmat_gis._studies.sweeps.worker import FAILED, OK, Outcome, Worker


@dataclass(frozen=True)
class Parcel:
    request: dict[str, Any]
    files: dict[str, str]
    """The hash of the content for each path below the scenario's folder."""
    code: str


def pack(case: Case) -> Parcel:
    """Files keep their places below the scenario. Others move there, and their keys are set to match."""
    files, places, moved = dict[str, str](), dict[str, list[Any]](), set[str]()
    for number, each in enumerate(case.inputs):
        main, place = each.files[0].path, Path(each.name)
        # Windows' rules know both kinds of absolute path.
        if PureWindowsPath(each.name).anchor or ".." in place.parts:
            place = Path(f"input-{number}-from-elsewhere", main.name)
            moved.add(each.key)
        if main.suffix.lower() == ".vrt" or any(file.path.parent != main.parent for file in each.files):
            raise InputError(
                f"data.{each.key}: {each.name} refers to other files by their paths, so it cannot be sent to "
                "a cluster. Name those files in the scenario instead, or sweep without a scheduler."
            )
        places.setdefault(each.key, []).append(
            each.table | {"file": place.as_posix()} if each.table else place.as_posix()
        )
        files |= {place.with_name(file.path.name).as_posix(): file.sha256 for file in each.files}
    paths = {f"data.{key}": places[key] if len(places[key]) > 1 else places[key][0] for key in sorted(moved)}
    kept = {
        key: value
        for key, value in case.request["overrides"].items()
        if ".".join(key_parts(key)[:2]) not in paths
    }
    return Parcel(case.request | {"scenario": places[""][0], "overrides": kept | paths}, files, code_digest())


def run_parcel(parcel: Parcel, contents: dict[str, bytes]) -> tuple[Outcome, dict[str, bytes]]:
    """On the other machine: the outcome, and the files of the run folder."""
    if parcel.code != code_digest():
        message = "The worker has another version of hazmat-gis. Install this one there, and restart it."
        return Outcome(FAILED, message), {}
    with scratch_in(Path(tempfile.gettempdir())) as scratch:
        folder, out = scratch / "inputs", scratch / "run"
        for name, sha256 in parcel.files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(contents[sha256])
        with closing(Worker(folder)) as worker:
            outcome = worker.plan(parcel.request | {"out": str(out)})
        return outcome, {
            file.name: file.read_bytes() for file in out.iterdir()
        } if outcome.status == OK else {}
