"""One reader for every table that users bring: sites, zones and routes, in files or in frames."""

from dataclasses import dataclass, field

import pandas as pd
from shapely import Geometry

from hazmat_gis._errors import InputError
from hazmat_gis._scenario.problems import Problems, listed
from hazmat_gis._scenario.tables.cells import BLANKS, Cell, Cells
from hazmat_gis._scenario.tables.columns import Schema, match_columns, own_names
from hazmat_gis._scenario.tables.delimited import check_shape
from hazmat_gis._scenario.tables.formats import read_cells
from hazmat_gis._scenario.tables.frame import frame_cells
from hazmat_gis._scenario.tables.selection import selected, without_totals
from hazmat_gis._scenario.tables.source import TableSource

MOST_ROWS = 50_000
"""Counted after `where`."""


@dataclass(frozen=True)
class Record:
    row: int
    where: str
    """The file and row, to begin a message with."""
    cells: dict[str, Cell]
    """By known column."""
    own: dict[str, str]
    """The user's other columns."""
    shape: Geometry | None

    def text(self, column: str) -> str:
        return str(self.cells.get(column, ""))


@dataclass(frozen=True)
class Table:
    source: TableSource
    columns: frozenset[str]
    """The known columns that it has, or that `fill` gives."""
    records: list[Record]
    separator: str
    is_layer: bool
    crs: str | None
    headings: dict[str, str] = field(default_factory=dict)
    """The file's own, by known column."""

    def heading(self, column: str) -> str:
        return self.headings.get(column, column)


def read_table(
    source: TableSource, schema: Schema, findings: Problems, frame: pd.DataFrame | None = None
) -> Table:
    """The source's file, or else the frame.

    Raises InputError where it cannot be read at all; lesser problems go to `findings`.
    """
    if source.path:
        grid = read_cells(source.path, source, schema.as_in(source), findings)
    else:
        grid = frame_cells(frame, source.name)
    grid = selected(grid, source, findings)
    if len(grid.rows) > MOST_ROWS:
        raise InputError(
            f"{source}: has {len(grid.rows):,} rows, and the limit is {MOST_ROWS:,}; select those of your "
            "city with `where`, or split the study."
        )
    is_layer = grid.shapes is not None
    places = match_columns(source, grid.headings, schema, findings) if grid.rows else {}
    if is_layer:
        places = {name: at for name, at in places.items() if not _stale(name, grid.headings[at], source)}
    grid = without_totals(grid, places, schema, source, findings)
    if grid.separator:
        check_shape(source, grid, findings)
    own = _own_columns(grid, places, source, schema, findings)
    start = f"{source}, {'feature' if is_layer and source.path else 'row'}"
    records = []
    for (number, cells), shape in zip(grid.rows, grid.shapes or [None] * len(grid.rows), strict=True):
        whole = cells + [""] * (len(grid.headings) - len(cells))
        known = {column: whole[at] for column, at in places.items()}
        for column, value in source.fill.items():
            text = str(known.get(column, "")).lower()
            if not text or (text in BLANKS and (column in schema.numbers or schema.patterned(column))):
                known[column] = value
        texts = {name: str(whole[at]) for at, name in own.items()}
        records.append(Record(number, f"{start} {number}", known, texts, shape))
    columns, headings = (
        frozenset([*places, *source.fill]),
        {name: grid.headings[at] for name, at in places.items()},
    )
    return Table(source, columns, records, grid.separator, is_layer, grid.crs, headings)


def _stale(column: str, heading: str, source: TableSource) -> bool:
    """A layer's geometry counts, as its coordinate columns stay behind when a GIS moves a point.

    In a frame, `lon` and `lat` are edited as readily as the geometry.
    """
    return column in ("lon", "lat", "lat_lon", "lon_lat") and bool(
        source.path or heading not in ("lon", "lat")
    )


def _own_columns(
    grid: Cells, places: dict[str, int], source: TableSource, schema: Schema, findings: Problems
) -> dict[int, str]:
    """The names of the columns that mean nothing to us, by position."""
    others = {
        at: heading
        for at, heading in enumerate(grid.headings)
        if at not in places.values() and (heading or any(any(cells[at : at + 1]) for _, cells in grid.rows))
    }
    own = own_names(others, schema)
    unnoticed = [own[at] for at, heading in others.items() if not schema.resembled(heading)]
    unnoticed = [name for name in unnoticed if not name.lower().startswith("note")]
    if unnoticed and not source.columns:
        findings.warnings.append(
            f"{source}: these columns play no part in the plan: {listed(unnoticed, 30)}."
        )
    return own
