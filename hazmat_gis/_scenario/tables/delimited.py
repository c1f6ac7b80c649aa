"""CSV and its relatives."""

import csv
import io
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from hazmat_gis._errors import InputError
from hazmat_gis._scenario.problems import Problems, listed
from hazmat_gis._scenario.tables.cells import (
    HEADER_WITHIN,
    MOST_ROWS,
    Cell,
    Cells,
    below_header,
    find_header,
    require_few_rows,
)
from hazmat_gis._scenario.tables.columns import Schema
from hazmat_gis._scenario.tables.text import read_text, trimmed


def read_delimited(path: Path, schema: Schema, findings: Problems, encoding: str | None) -> Cells:
    """The separator is the one under which the header names the most known columns."""
    text = read_text(path, findings, encoding)
    try:
        separator = max(
            ",;\t|", key=lambda mark: find_header(list(islice(_rows(text, mark), HEADER_WITHIN)), schema)[0]
        )
        rows = list(islice(_rows(text, separator), MOST_ROWS + HEADER_WITHIN))
    except csv.Error as error:
        raise InputError(f"{path}: is not a table ({error}); look for a quotation mark left open.") from None
    require_few_rows(path, len(rows))
    grid = below_header(path, rows, schema, separator)
    _check_shape(path, grid, findings)
    return grid


def _rows(text: str, separator: str) -> Iterator[tuple[int, list[Cell]]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    for number, typed in enumerate(reader, 1):
        # ="007" is how exports keep a spreadsheet from dropping zeros.
        cells: list[Cell] = [trimmed(cell[2:-1] if cell[:2] + cell[-1:] == '=""' else cell) for cell in typed]
        if any(cells):
            yield number, cells


def _check_shape(path: Path, grid: Cells, findings: Problems) -> None:
    """A stray separator moves values under the wrong heading, and a stray quote swallows rows."""
    width = len(grid.headings)
    all_end_in_a_separator = len({len(cells) for _, cells in grid.rows}) == 1
    for number, cells in grid.rows:
        if any(cells[width:]) or (len(cells) > width and not all_end_in_a_separator):
            findings.problems.append(
                f"{path}, row {number}: has {len(cells)} cells under {width} headings; put values that "
                f"contain {grid.separator!r} in quotation marks."
            )
        if any("\n" in str(cell) and str(cell).count(grid.separator) >= max(width - 1, 1) for cell in cells):
            findings.problems.append(
                f"{path}, row {number}: a quotation mark is left open and swallows the rows below; close it."
            )
    short = [number for number, cells in grid.rows if any(grid.headings[len(cells) :])]
    if short:
        findings.warnings.append(
            f"{path}: rows {listed(short)} have fewer cells than the header; the rest count as empty."
        )
