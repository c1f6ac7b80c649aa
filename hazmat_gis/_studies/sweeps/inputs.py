"""The files that a run reads, known by their content."""

from dataclasses import dataclass, replace
from pathlib import Path

from hazmat_gis import _cache
from hazmat_gis._errors import InputError
from hazmat_gis._gis.raster_parts import raster_parts
from hazmat_gis._scenario.scenario import CheckedScenario
from hazmat_gis._scenario.tables.side_files import side_files

_RASTERS = ("population", "population_day")


@dataclass(frozen=True)
class File:
    path: Path
    sha256: str
    stamp: tuple[int, ...]

    @property
    def changed(self) -> bool:
        """Whether it was touched since it was hashed."""
        return not self.path.is_file() or _cache.file_stamp(self.path) != self.stamp


@dataclass(frozen=True)
class Input:
    key: str
    """Its key in the scenario's data table; empty for the scenario itself."""
    name: str
    """Its path as the scenario writes it."""
    files: tuple[File, ...]
    """The file named, then those that are read with it."""
    table: dict[str, object] | None = None
    """Its entry, where the scenario gives a list of tables."""


class Inventory:
    """Finds and hashes each input once for a whole sweep."""

    def __init__(self) -> None:
        self._known: dict[tuple[str, Path], tuple[File, ...]] = {}

    def of(self, scenario: CheckedScenario) -> tuple[Input, ...]:
        inputs = [self._input(scenario, "", scenario.path.name)]
        data = scenario.settings.data
        inputs += [self._input(scenario, "roads", data.roads)]
        inputs += [self._input(scenario, key, name) for key in _RASTERS for name in data.rasters(key)]
        for key in ("sites", "zones", "places"):
            listed = isinstance(getattr(data, key), list)
            inputs += [
                replace(self._input(scenario, key, table.file), table=table.model_dump() if listed else None)
                for table in data.tables(key)
            ]
        return tuple(inputs)

    def _input(self, scenario: CheckedScenario, key: str, name: str) -> Input:
        path = scenario.file(name).absolute()
        if not path.is_file():
            raise InputError(
                f"data.{key}: there is no such file as {scenario.file(name)}. Correct the path, or "
                f"download it with `hazmat-gis fetch {scenario.path}`."
            )
        if (key, path) not in self._known:
            paths = [*(raster_parts(path) if key in _RASTERS else [path]), *side_files(path)]
            self._known[key, path] = tuple(map(_hashed, paths))
        return Input(key, name, self._known[key, path])


def _hashed(path: Path) -> File:
    try:
        stamp = _cache.file_stamp(path)
        return File(path, _cache.file_digest(path), stamp)
    except OSError as error:
        raise InputError(f"{path}: it cannot be opened ({error.strerror or error}).") from None
