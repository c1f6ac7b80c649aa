"""Writing files whole or not at all, even if the disk fills up or the process is killed.

Files are made in a hidden draft folder, which its process keeps locked. The system frees the lock of a
process that dies, so the next one that writes there can tell an abandoned draft from one in use.
"""

import os
import random
import shutil
import time
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from itertools import takewhile
from pathlib import Path

from hazmat_gis._errors import InputError

PREFIX = ".hazmat-draft-"
_LOCK, _NEW, _OLD, _PLACING = "lock", "new", "old", "placing"
"""A draft holds its lock, the new files, those that they replace, and the new files on their way out."""
STARTING_S = 60
"""A draft that is this old and still empty was abandoned before it was locked."""
PATIENCE_S = 30
"""How long to wait for another process to put its files in the same folder."""

Clearance = Callable[[list[str]], Mapping[str, str | None]]
"""Hears the names of the new files, and gives each entry that must go another name, or None to delete it."""


@contextmanager
def writing(target: Path, remedy: str = "Give another folder.") -> Iterator[None]:
    """Turn a failure to write into a message for the user."""
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{target} cannot be written: {error}. Check that the disk has room, and that you may write "
            f"there. Close any program that uses its files. {remedy}"
        ) from error


@contextmanager
def scratch_in(parent: Path) -> Iterator[Path]:
    """An empty folder that is removed afterwards. So are the folders made for it, if they stay empty."""
    clear_abandoned(parent)
    draft = parent / f"{PREFIX}{uuid.uuid4().hex[:12]}"
    made = list(takewhile(lambda folder: not folder.exists(), draft.parents))
    try:
        draft.mkdir(parents=True)
        with _locked(draft):
            (draft / _NEW).mkdir()
            yield draft / _NEW
    finally:
        _remove(draft)
        for folder in made:
            _remove_if_empty(folder)


@contextmanager
def replacing(file: Path) -> Iterator[Path]:
    """A path to write to, which becomes the file if the block succeeds."""
    with scratch_in(file.parent) as scratch:
        yield scratch / file.name
        (scratch / file.name).replace(file)


@contextmanager
def staged(out: Path, clearance: Clearance = lambda names: {}, *, last: str = "") -> Iterator[Path]:
    """A folder whose files all go to `out` if the block succeeds. Other files there never move.

    The file named `last` is the first to go and the last to arrive, so it vouches for the others.
    """
    out = out.resolve()
    if out.exists():
        with scratch_in(out) as new:
            yield new
            _put_in_place(new, out, clearance, last)
        return
    with scratch_in(out.parent) as new:
        yield new
        try:
            new.rename(out)
        except OSError:
            if not out.is_dir():
                raise
            with staged(out, clearance, last=last) as inside:  # Another process has just made it.
                for entry in list(new.iterdir()):
                    entry.rename(inside / entry.name)


def entries(folder: Path) -> list[str]:
    """The names in a folder, drafts aside."""
    return sorted(entry.name for entry in folder.iterdir() if not entry.name.startswith(PREFIX))


def clear_abandoned(folder: Path) -> None:
    """Remove the drafts of this user's processes that were killed."""
    with suppress(OSError):
        for draft in list(folder.glob(f"{PREFIX}*")):
            with suppress(OSError):
                if _abandoned(draft):
                    _remove(draft)


def _abandoned(draft: Path) -> bool:
    status = draft.lstat()
    if draft.is_symlink() or (hasattr(os, "getuid") and status.st_uid != os.getuid()):
        return False
    if set(entries(draft)) <= {_LOCK} and time.time() - status.st_mtime < STARTING_S:
        return False
    with _locked(draft) as free:
        return free


@contextmanager
def _locked(draft: Path) -> Iterator[bool]:
    """Whether the lock was taken. On a file system without locks, drafts are never taken for abandoned."""
    from filelock import FileLock  # Slow to import.

    with ExitStack() as stack:
        try:
            stack.enter_context(FileLock(draft / _LOCK, timeout=0))
            taken = True
        except (OSError, NotImplementedError):
            taken = False
        yield taken


def _remove(draft: Path) -> None:
    """A change of files that was cut short is finished if any new file has arrived, and else undone."""
    rest = draft / _PLACING if (draft / _PLACING).is_dir() else draft / _OLD
    with suppress(OSError):
        for name in _files(rest) if (draft / _OLD).is_dir() else []:
            if not (draft.parent / name).exists():
                (draft.parent / name).parent.mkdir(exist_ok=True)
                (rest / name).rename(draft.parent / name)
        shutil.rmtree(draft / _OLD, ignore_errors=True)
        shutil.rmtree(draft, ignore_errors=True)


def _put_in_place(new: Path, out: Path, clearance: Clearance, last: str) -> None:
    """File by file, since `out` may be a working folder or a drive. A failure moves everything back."""
    old, placing = new.with_name(_OLD), new.with_name(_PLACING)
    names = sorted(_files(new), key=lambda name: name == last)
    _await_turn(old, out)
    leaving = clearance(names)
    if foreign := [name for name in names if os.path.lexists(out / name) and name not in leaving]:
        raise InputError(
            f"{out} already holds {', '.join(foreign)}, which would be lost, so nothing was changed. "
            "Move what is there, or give another folder."
        )
    moves = [
        (out / name, out / other if other else old / name)
        for name, other in sorted(leaving.items(), key=lambda item: item[0] != last)
    ]
    with ExitStack() as undo:
        for source, target in [*moves, (new, placing), *((placing / name, out / name) for name in names)]:
            if not target.parent.is_dir():
                target.parent.mkdir(parents=True)
                undo.callback(_remove_if_empty, target.parent)
            source.rename(target)
            undo.callback(target.rename, source)
        undo.pop_all()


def _await_turn(old: Path, out: Path) -> None:
    """A draft claims the folder by making its `old`, and steps back if another has done so too."""
    deadline = time.monotonic() + PATIENCE_S
    while True:
        old.mkdir()
        if not any((draft / _OLD).exists() for draft in out.glob(f"{PREFIX}*") if draft != old.parent):
            return
        old.rmdir()
        if time.monotonic() > deadline:
            raise OSError(f"another process is writing there; if none is, delete {PREFIX}* in it")
        time.sleep(random.SystemRandom().uniform(0.01, 0.1))
        clear_abandoned(out)


def _files(folder: Path) -> list[str]:
    return sorted(file.relative_to(folder).as_posix() for file in folder.rglob("*") if file.is_file())


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()
