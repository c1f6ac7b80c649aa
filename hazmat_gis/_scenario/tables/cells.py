"""Cells as they come out of a file, before their columns have a meaning."""

import datetime
from collections.abc import Collection
from dataclasses import dataclass
from numbers import Integral, Real
from pathlib import Path

import numpy as np
import pandas as pd
from shapely import Geometry

from hazmat_gis._errors import InputError
from hazmat_gis._scenario.problems import listed
from hazmat_gis._scenario.tables.columns import Schema
from hazmat_gis._scenario.tables.text import trimmed

HEADER_WITHIN = 30
BLANKS = {"", "-", "–", "—", "n/a", "na", "null", "none", "nan"}
"""What stands for no number, in lower case."""

Cell = str | float
"""A float is a fraction that the file stores as a number, so its decimal mark is in no doubt."""
Rows = list[tuple[int, list[Cell]]]
"""Each with the number that the user sees."""


@dataclass(frozen=True)
class Cells:
    headings: list[str]
    rows: Rows
    separator: str = ""
    shapes: list[Geometry | None] | None = None
    """One for each row of a map layer."""
    crs: str | None = None
    """Where the file states one."""
    open_quotes: Collection[int] = ()
    """The rows of a text file that leave a quotation mark open."""


def as_cell(value: object) -> Cell:
    if isinstance(value, str):
        return trimmed(value)
    if isinstance(value, list | tuple | np.ndarray):
        return ", ".join(map(str, value))
    if pd.isna(value) is True:
        return ""
    if isinstance(value, Real) and not isinstance(value, Integral):
        return str(int(float(value))) if float(value).is_integer() else float(value)
    if isinstance(value, datetime.time):
        return f"{value:%H:%M}"
    return trimmed(str(value))


def find_header(rows: Rows, schema: Schema) -> tuple[int, int]:
    """The known columns in the likeliest header, and its place: titles may stand above it."""
    scores = [schema.score(cells) for _, cells in rows[:HEADER_WITHIN]] or [0]
    return max(scores), scores.index(max(scores))


def below_header(path: Path, rows: Rows, schema: Schema, separator: str = "") -> Cells:
    """The table without its titles, comment lines and repeats of the header."""
    score, at = find_header(rows, schema)
    if not score:
        raise InputError(f"{path}: has no header row; its first row must name {listed(schema.required)}.")
    header = rows[at][1]
    body = [
        (number, cells)
        for number, cells in rows[at + 1 :]
        if cells != header and not (str(cells[0]).startswith("#") and not any(cells[1:]))
    ]
    return Cells([str(cell) for cell in header], body, separator)


def choose_part(path: Path, fitting: list[str], present: list[str], wanted: str | None, key: str) -> str:
    """The one sheet or layer to read. `key` is the setting that names it, if there is one."""
    choice = [name for name in present if name == wanted] if wanted else fitting or present[:1]
    if len(choice) == 1:
        return choice[0]
    why = f"has no sheet or layer '{wanted}'" if wanted else "has no single sheet or layer that fits"
    remedy = f"set {key} to one of" if key else "keep just one of"
    raise InputError(f"{path}: {why}; {remedy} {listed(choice or present)}.")
