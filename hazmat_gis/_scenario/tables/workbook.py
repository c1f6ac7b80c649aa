"""Excel workbooks."""

import io
import warnings
from pathlib import Path
from typing import Any

import openpyxl

from hazmat_gis._errors import InputError
from hazmat_gis._scenario.tables.cells import (
    Cell,
    Cells,
    Rows,
    as_cell,
    below_header,
    choose_part,
    find_header,
    require_few_rows,
)
from hazmat_gis._scenario.tables.columns import Schema
from hazmat_gis._scenario.tables.text import read_bytes

MOST_MB = 5


def read_workbook(path: Path, schema: Schema, sheet: str | None, sheet_key: str) -> Cells:
    """The sheet that is named, or the only one with such a table."""
    data = read_bytes(path, MOST_MB)
    try:
        with warnings.catch_warnings(action="ignore"):  # openpyxl remarks on styles that it drops.
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), data_only=on) for on in (True, False)
            )
    except Exception as error:  # A damaged archive raises errors of many kinds.
        raise InputError(f"{path}: is not a readable workbook ({error}); save it again as .xlsx.") from None
    sheets = {page.title: _rows(page, formulas[page.title]) for page in values.worksheets}
    scores = {name: find_header(rows, schema)[0] for name, rows in sheets.items()}
    enough = min(len(schema.required), max(scores.values(), default=0))
    fitting = [name for name, score in scores.items() if score >= max(enough, 1)]
    rows = sheets[choose_part(path, fitting, list(sheets), sheet, sheet_key)]
    require_few_rows(path, len(rows))
    return below_header(path, rows, schema)


def _rows(values: Any, formulas: Any) -> Rows:
    # Formatting can stretch a sheet to a million rows; iter_rows would create every cell of them.
    cells = {place: _cell(cell, formulas.cell(*place)) for place, cell in values._cells.items()}
    cells = {place: cell for place, cell in cells.items() if cell != ""}
    used = sorted({row for row, _ in cells})
    for merged in values.merged_cells.ranges:
        for row in used:
            if merged.min_row < row <= merged.max_row:
                cells[row, merged.min_col] = cells.get((merged.min_row, merged.min_col), "")
    columns = sorted({column for _, column in cells})
    return [(row, [cells.get((row, column), "") for column in columns]) for row in used]


def _cell(cell: Any, formula: Any) -> Cell:
    if cell.value is None and formula.data_type == "f" and cell.data_type == "n":
        # Never calculated. Read as empty, it would lift a limit.
        return str(formula.value)
    if type(cell.value) is int and set(cell.number_format) == {"0"}:
        return str(cell.value).zfill(len(cell.number_format))
    return as_cell(cell.value)
