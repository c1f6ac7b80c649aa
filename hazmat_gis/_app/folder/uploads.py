"""Bringing files into the folder. None that is there is ever replaced."""

import filecmp
import os
import re
from collections.abc import AsyncIterator
from pathlib import Path

from hazmat_gis import InputError, _drafts
from hazmat_gis._app.folder.paths import Folder
from hazmat_gis._app.refusals import ConflictError, TooLargeError

MOST_UPLOAD_MB = 1000
_SHELF = "upload"
_PLACE = re.compile(rf"({_SHELF}(-\d+)?/)?[^/\\]+")


def check_upload(folder: Folder, name: str, size: int) -> Path:
    if size > MOST_UPLOAD_MB * 1e6:
        raise TooLargeError(
            f"{name} has {size / 1e6:,.0f} MB, and the limit is {MOST_UPLOAD_MB:,} MB. Cut it down to your "
            "city, or copy it into the application's folder yourself."
        )
    if not _PLACE.fullmatch(name) or name != name.strip():
        raise InputError(f"'{name}' is not a plain file name. Rename the file, and bring it in again.")
    return folder.path(name)


def places_for(folder: Folder, sizes: dict[str, int]) -> list[str]:
    """Files keep their names, which may tell their unit, and those that come together stay together."""
    paths = [check_upload(folder, name, size) for name, size in sizes.items()]
    taken = [path.name for path in paths if os.path.lexists(path)]
    if not taken:
        return list(sizes)
    if not any(name.endswith(".toml") for name in sizes):
        shelf = folder.free_name(_SHELF)
        return [f"{shelf}/{name}" for name in sizes]
    if others := [name for name in taken if not name.endswith(".toml")]:
        raise InputError(
            f"The folder already holds {', '.join(others)}, which the scenario would read in place of those "
            "that you are bringing. Start the application on a new folder for this scenario."
        )
    return [
        folder.free_name(name.removesuffix(".toml"), ".toml") if name in taken else name for name in sizes
    ]


async def receive(folder: Folder, name: str, size: int, chunks: AsyncIterator[bytes]) -> None:
    """The file appears whole or not at all."""
    path = check_upload(folder, name, size)
    with _drafts.writing(Path(name), "Nothing was changed."), _drafts.scratch_in(path.parent) as scratch:
        draft = scratch / path.name
        with draft.open("wb") as file:
            async for chunk in chunks:
                file.write(chunk)
        place(draft, path)


def place(draft: Path, path: Path) -> None:
    if not os.path.lexists(path):
        draft.rename(path)
    elif not filecmp.cmp(draft, path, shallow=False):
        raise ConflictError(f"The folder already holds another {path.name}, which is left as it is.")
