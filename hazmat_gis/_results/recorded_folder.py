"""A folder of results that is written whole or not at all, and with no file of the user's lost.

Its record holds the digest of each file, so a later one replaces only what nobody has edited.
"""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

from hazmat_gis import _cache, _drafts
from hazmat_gis._errors import InputError
from hazmat_gis._results.folder import write_json

_REMEDY = "Or give another folder with --out."


@dataclass(frozen=True)
class RecordedFolder:
    kind: str
    record: str
    files: tuple[str, ...]
    """The names of the others."""

    def check(self, out: Path) -> None:
        """Refuse early what could not be put in place."""
        with _drafts.writing(out, _REMEDY):
            nearest = next(folder for folder in (out.resolve(), *out.resolve().parents) if folder.exists())
            if not nearest.is_dir():
                raise InputError(
                    f"{out} cannot be a folder, because {nearest} is a file. Give another with --out."
                )
            ours, names = self._replaceable(out), (*self.files, self.record)
            if foreign := [name for name in names if (out / name).exists() and name not in ours]:
                raise InputError(
                    f"{out} holds {', '.join(foreign)}, which no {self.kind} wrote as it is now, so it is "
                    f"left alone. Move it. {_REMEDY}"
                )

    @contextmanager
    def staged(self, out: Path, entries: Callable[[], dict[str, object]]) -> Iterator[Path]:
        """A new folder. Once all its files are written, they and their record replace those in `out`."""
        self.check(out)
        with (
            _drafts.writing(out, _REMEDY),
            _drafts.staged(out, lambda _: self._replaceable(out), last=self.record) as draft,
        ):
            yield draft
            files = {name: _cache.file_digest(draft / name) for name in _drafts.entries(draft)}
            head = {"kind": self.kind, "version": version("hazmat-gis")}
            write_json({**head, **entries(), "files": files}, draft / self.record)

    def _replaceable(self, out: Path) -> dict[str, str | None]:
        """The earlier files. One that has changed since may hold the user's work."""
        with suppress(OSError, ValueError, LookupError, TypeError):
            record = json.loads((out / self.record).read_bytes())
            if record["kind"] == self.kind:
                same = (
                    name
                    for name in self.files
                    if name in record["files"]
                    and (out / name).is_file()
                    and _cache.file_digest(out / name) == record["files"][name]
                )
                return dict.fromkeys([*same, self.record])
        return {}
