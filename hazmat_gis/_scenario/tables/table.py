"""One reader for every table that users bring: sites, zones and routes."""

from dataclasses import dataclass
from pathlib import Path

from shapely import Geometry

from hazmat_gis._errors import InputError
from hazmat_gis._scenario.problems import Problems, listed
from hazmat_gis._scenario.tables.cells import Cell, Cells
from hazmat_gis._scenario.tables.columns import Schema, match_columns, own_names
from hazmat_gis._scenario.tables.delimited import read_delimited
from hazmat_gis._scenario.tables.layer import read_geojson, read_layer


@dataclass(frozen=True)
class TableSource:
    """A file, and what the scenario says about reading it."""

    path: Path
    key: str = ""
    """Its key in the scenario, such as `data.sites`."""
    crs: str | int | None = None
    layer: str | None = None
    encoding: str | None = None
    name: str = ""
    """The path as the scenario writes it."""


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
    """The known columns that it has."""
    records: list[Record]
    separator: str
    is_layer: bool
    crs: str | None


def read_table(source: TableSource, schema: Schema, findings: Problems) -> Table:
    """Raises InputError where the file cannot be read at all; lesser problems go to `findings`."""
    path = source.path
    grid = _read_grid(source, schema, findings)
    is_layer = grid.shapes is not None
    places = match_columns(path, grid.headings, schema, findings) if grid.rows else {}
    if is_layer:  # Its geometry counts; coordinate columns go stale when a point is moved.
        places = {column: at for column, at in places.items() if column not in ("lon", "lat")}
    rows = [(number, cells + [""] * (len(grid.headings) - len(cells))) for number, cells in grid.rows]
    others = {
        at: heading
        for at, heading in enumerate(grid.headings)
        if at not in places.values() and (heading or any(cells[at] for _, cells in rows))
    }
    own = own_names(others, schema)
    unnoticed = [own[at] for at, heading in others.items() if not schema.resembled(heading)]
    if unnoticed := [name for name in unnoticed if not name.lower().startswith("note")]:
        findings.warnings.append(f"{path}: these columns play no part in the plan: {listed(unnoticed, 30)}.")
    records = [
        Record(
            number,
            f"{path}, {'feature' if is_layer else 'row'} {number}",
            {column: cells[at] for column, at in places.items()},
            {name: str(cells[at]) for at, name in own.items()},
            shape,
        )
        for (number, cells), shape in zip(rows, grid.shapes or [None] * len(rows), strict=True)
    ]
    return Table(source, frozenset(places), records, grid.separator, is_layer, grid.crs)


def _read_grid(source: TableSource, schema: Schema, findings: Problems) -> Cells:
    path, layer_key = source.path, source.key and f"{source.key}_layer"
    match path.suffix.lower():
        case ".xlsx" | ".xlsm":
            from hazmat_gis._scenario.tables.workbook import read_workbook  # openpyxl is slow to import.

            return read_workbook(path, schema, source.layer, layer_key)
        case ".xls" | ".xlsb" | ".ods" | ".numbers":
            raise InputError(f"{path}: this kind of workbook cannot be read; save it as .xlsx or CSV.")
        case ".geojson" | ".json":
            return read_geojson(path, findings, source.encoding)
        case ".gpkg" | ".shp" | ".kml" | ".kmz" | ".fgb":
            return read_layer(path, schema, source.layer, layer_key, source.encoding)
        case _:
            return read_delimited(path, schema, findings, source.encoding)
