"""A scenario's file as it is at one moment, and the files that it names."""

import re
import tomllib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from hazmat_gis import InputError, Problem, _cache
from hazmat_gis._app.folder import examples, toml_edits
from hazmat_gis._app.folder.paths import Folder
from hazmat_gis._app.folder.vetting import names_a_file, vetted, with_side_files

MAIN = "scenario.toml"
_OPTION = re.compile(r"(.*_)?(unit|layer|band|crs|encoding)|max_snap_m|unreachable")
"""Every other key of `data` is taken to name a file, so that a new one is confined from its first day."""
_MARK, _MARKED = "\ufeff", ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_OF_A_SCENARIO = re.compile(rb"(?m)^\W*(format *=|data[].]|materials\.)")
_ABOUT_CELLS = ("columns", "where", "fill")
_SIDE_ENDINGS = (".shx", ".dbf", ".prj", ".cpg", ".gpkg-wal", ".tfw", ".hdr", ".msk")

Key = tuple[str, ...]


@dataclass(frozen=True)
class ScenarioFile:
    folder: Folder
    name: str
    content: bytes

    @classmethod
    def read(cls, folder: Folder, name: str) -> "ScenarioFile":
        content = folder.read(name) if Path(name).name == name and name.endswith(".toml") else None
        if content is None:
            raise InputError(f"The folder has no scenario '{name}'. Choose another at the top of the page.")
        return cls(folder, name, content)

    @property
    def stem(self) -> str:
        return self.name.removesuffix(".toml")

    @property
    def _encoding(self) -> str:
        """Never guessed, since the API might guess otherwise and then read other paths."""
        return next((each for each in _MARKED if self.content.startswith(_MARK.encode(each))), "utf-8")

    @cached_property
    def text(self) -> str:
        """With plain line ends, and plain spaces before a key's value, as the API reads it."""
        try:
            text = (
                self.content.decode(self._encoding)
                .removeprefix(_MARK)
                .replace("\r\n", "\n")
                .replace("\r", "\n")
            )
        except UnicodeDecodeError:
            raise InputError(f"{self.name}: is not UTF-8 text; save it again as UTF-8.") from None
        return re.sub(r"^[^\"'\n]+", lambda start: start[0].replace("\xa0", " "), text, flags=re.MULTILINE)

    @cached_property
    def settings(self) -> dict[str, Any]:
        try:
            return tomllib.loads(self.text)
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise InputError(f"{self.name}: is not valid TOML: {error}. Mend it in a text editor.") from None

    @property
    def title(self) -> str:
        with suppress(InputError):
            return str(self.settings.get("name") or self.stem)
        return self.stem

    def data(self) -> dict[str, Any]:
        with suppress(InputError):
            return data if isinstance(data := self.settings.get("data"), dict) else {}
        return {}

    def files(self) -> dict[Key, str]:
        """The names of its inputs, by their keys."""
        return {key: text for key, text in _texts(self.data(), ("data",)) if not _is_option(key)}

    def changed(
        self, changes: Iterable[toml_edits.Change], marked: Sequence[Sequence[str]] = ()
    ) -> "ScenarioFile":
        """Not yet saved. It keeps the file's encoding, line ends and byte-order mark."""
        self.settings  # noqa: B018 (refuses a file that is not TOML)
        text = toml_edits.changed(self.text, changes)
        text = examples.marked(text, marked) if marked else text
        before = self.content.decode(self._encoding)
        text = _MARK * before.startswith(_MARK) + (text.replace("\n", "\r\n") if "\r\n" in before else text)
        return ScenarioFile(self.folder, self.name, text.encode(self._encoding))

    def version(self) -> str:
        """Differs once the content of any of its files does."""
        inputs = []
        for name in self.files().values():
            with suppress(InputError, OSError):
                path = self.folder.path(name)
                inputs += [
                    (file.name, _cache.file_version(file))
                    for file in with_side_files(path)
                    if file == path or (file.stem == path.stem and file.suffix.lower() in _SIDE_ENDINGS)
                    if self.folder.holds(file) and file.is_file()
                ]
        return _cache.digest(self.content, inputs)[:24]

    def vetted(self) -> Path:
        """Its path, once it is certain that reading it opens nothing outside the folder."""
        self.settings  # noqa: B018 (what cannot be read here cannot be vouched for)
        problems = [
            Problem(f"{self.name}: {'.'.join(key)} names a file; give an EPSG code.", key=key)
            for key, text in _texts(self.data(), ("data",))
            if key[-1].endswith("crs") and names_a_file(text)
        ]
        for key, name in self.files().items():
            try:
                vetted(self.folder, name)
            except InputError as error:
                problems.append(Problem(f"{self.name}: {'.'.join(key)}: {error}", key=key))
        if problems:
            raise InputError(*problems)
        return self.folder.path(self.name)


def scenario_files(folder: Folder) -> list[ScenarioFile]:
    """The main one first. Other programs' TOML files are left out."""
    found = []
    for path in sorted(folder.root.glob("*.toml"), key=lambda path: (path.name != MAIN, path.name)):
        with suppress(InputError):
            file = ScenarioFile.read(folder, path.name)
            if path.name == MAIN or _OF_A_SCENARIO.search(file.content.replace(b"\0", b"")):
                found.append(file)
    return found


def _texts(value: object, key: Key) -> Iterator[tuple[Key, str]]:
    """A number counts too, since the API reads it as a name."""
    if isinstance(value, dict | list):
        for name, each in value.items() if isinstance(value, dict) else enumerate(value, 1):
            yield from _texts(each, (*key, str(name)))
    elif str(value).strip():
        yield key, str(value)


def _is_option(key: Key) -> bool:
    return bool(_OPTION.fullmatch(key[-1])) or any(part in _ABOUT_CELLS for part in key[2:])
