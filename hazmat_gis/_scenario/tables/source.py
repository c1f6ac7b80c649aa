"""Where a table comes from, and how the scenario says to read it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class TableSource:
    """It prints as the opening of a message."""

    path: Path | None
    """None for a frame in memory."""
    name: str = ""
    """The path as the scenario writes it, or what a frame is called."""
    keys: str = ""
    """What the keys for this table start with, such as `data.sites_` or `data.sites.2.`."""
    crs: str | int | None = None
    layer: str | None = None
    encoding: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    """Our name for a column, and its heading in the file."""
    where: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Headings, and the values that a row must hold there."""
    fill: Mapping[str, str | float] = field(default_factory=dict)
    """Our name for a column, and the value of its empty cells."""
    absent: frozenset[str] = frozenset()
    """Our names for the columns that it lacks, whatever its headings say."""

    def __str__(self) -> str:
        return str(self.path or self.name)

    def key(self, setting: str) -> str:
        """The scenario's key for one of this table's settings; empty where it has none."""
        return self.keys and self.keys + setting

    @property
    def is_register(self) -> bool:
        """Whether it is read as somebody else published it, so that its other columns are no mistake."""
        return bool(self.columns or self.where or self.fill or self.absent)
