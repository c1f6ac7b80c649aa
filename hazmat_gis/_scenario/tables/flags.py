"""Cells that say yes or no."""

from hazmat_gis._errors import InputError
from hazmat_gis._scenario.tables.cells import BLANKS
from hazmat_gis._scenario.tables.table import Record
from hazmat_gis._scenario.tables.text import folded

_FLAGS = {
    **dict.fromkeys(("true", "yes", "y", "t", "1", "1.0", "是", "wahr", "vrai", "vero", "verdadero"), True),
    **dict.fromkeys(("false", "no", "n", "f", "0", "0.0", "否", "falsch", "faux", "falso"), False),
}
"""A spreadsheet writes TRUE and FALSE into a CSV file in its own language."""


def read_flag(record: Record, column: str, blanks: set[str] = BLANKS) -> bool | None:
    """None for a cell that is one of the blanks."""
    text = folded(record.text(column))
    if text not in _FLAGS and text not in blanks:
        raise InputError(f"{column} is '{record.text(column)}'; write true or false.")
    return _FLAGS.get(text)
