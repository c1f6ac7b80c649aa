"""A worksheet written from the top down, ready to print, in which text stays text."""

from collections.abc import Sequence
from math import ceil
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter

from hazmat_gis._results.exports.wording import printable

_LOOKS: dict[str, dict[str, object]] = {
    "plain": {},
    "title": {"font": Font(name="Calibri", size=15, bold=True)},
    "band": {
        "font": Font(name="Calibri", size=11, bold=True, color="FFFFFF"),
        "fill": PatternFill("solid", fgColor="17395C"),
    },
    "strong": {"font": Font(name="Calibri", size=11, bold=True)},
    "head": {"font": Font(name="Calibri", size=10, bold=True), "border": Border(bottom=Side("thin"))},
    "alert": {
        "font": Font(name="Calibri", size=11, bold=True),
        "fill": PatternFill("solid", fgColor="FDF0CF"),
    },
}
_LEFT, _RIGHT = (Alignment(horizontal=side, vertical="top", wrap_text=True) for side in ("left", "right"))
_LINE_PT = 15


class Worksheet:
    def __init__(self, book: Workbook, name: str, columns: Sequence[tuple[int, str]]) -> None:
        """Each column is its width and its number format, which is empty for text."""
        self._sheet, self._columns, self._row = book.create_sheet(name), columns, 0
        for place, (width, _) in enumerate(columns, 1):
            self._sheet.column_dimensions[get_column_letter(place)].width = width
        self._sheet.sheet_view.showGridLines = False
        self._sheet.sheet_properties.pageSetUpPr.fitToPage = True
        self._sheet.page_setup.fitToHeight = 0
        self._sheet.oddFooter.center.text = "&A, page &P"

    def gap(self) -> None:
        self._row += 1

    def line(self, text: str, look: str = "plain") -> None:
        """Text across the whole sheet."""
        self._row += 1
        self._put(1, text, look).alignment = _LEFT
        self._sheet.merge_cells(f"A{self._row}:{get_column_letter(len(self._columns))}{self._row}")
        # Spreadsheets do not grow a merged cell to fit.
        size = 1.4 if look == "title" else 1
        lines = ceil(1.1 * size * len(text) / sum(width for width, _ in self._columns))
        self._sheet.row_dimensions[self._row].height = size * _LINE_PT * lines + 2

    def row(self, *values: object, look: str = "plain") -> None:
        self._row += 1
        for place, (value, (_, numbers)) in enumerate(zip(values, self._columns, strict=True), 1):
            cell = self._put(place, value, look)
            cell.alignment = _RIGHT if numbers else _LEFT
            if numbers:
                cell.number_format = numbers

    def _put(self, column: int, value: object, look: str) -> Any:
        cell = self._sheet.cell(self._row, column, printable(value) if isinstance(value, str) else value)
        for name, style in _LOOKS[look].items():
            setattr(cell, name, style)
        if isinstance(value, str):
            # Otherwise a name such as `=1+1` is a formula, now or when the cell is edited.
            cell.data_type = "s"
            cell.quotePrefix = value.startswith(("=", "+", "-", "@"))
        return cell
