"""OpenDocument spreadsheets.

The libraries for them read an error or a merged cell as empty, which would lift a limit.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from itertools import product
from xml.etree.ElementTree import Element, parse

from hazmat_gis._scenario.tables.cells import Cell, as_cell
from hazmat_gis._scenario.tables.sheet import Sheet

MOST_CELLS = 5_000_000
"""A few bytes can repeat a cell to the end of the sheet."""

_TABLE, _OFFICE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{part}:1.0}}" for part in ("table", "office", "text")
)


def ods_sheets(data: bytes) -> dict[str, Sheet]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive, archive.open("content.xml") as content:
        tables = parse(content).iter(f"{_TABLE}table")
        return {table.get(f"{_TABLE}name", ""): _sheet(table) for table in tables}


def _sheet(table: Element) -> Sheet:
    sheet = Sheet({}, [])
    for rows, line in _spread(table.iter(f"{_TABLE}table-row"), "rows"):
        for columns, element in _spread(iter(line), "columns"):
            if (cell := _cell(element)) == "":
                continue
            if len(sheet.cells) + len(rows) * len(columns) > MOST_CELLS:
                raise ValueError(f"a sheet has over {MOST_CELLS:,} cells")
            sheet.cells.update(dict.fromkeys(product(rows, columns), cell))
            if (height := int(element.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
                sheet.merged.append((rows.start, rows.start + height - 1, columns.start))
    return sheet


def _spread(elements: Iterator[Element], direction: str) -> Iterator[tuple[range, Element]]:
    """Each with the rows or columns over which it is repeated, counted from 1."""
    start = 1
    for element in elements:
        stop = start + int(element.get(f"{_TABLE}number-{direction}-repeated", 1))
        yield range(start, stop), element
        start = stop


def _cell(element: Element) -> Cell:
    shown = "\n".join(map(_text, element.findall(f"{_TEXT}p")))
    kind = element.get(f"{_OFFICE}value-type")
    if shown.startswith(("#", "Err:")):
        return shown
    if kind in ("float", "currency", "percentage"):
        value = float(element.attrib[f"{_OFFICE}value"])
        return shown if re.fullmatch(r"0\d+", shown) and float(shown) == value else as_cell(value)
    if kind == "boolean":
        return element.get(f"{_OFFICE}boolean-value", "")
    if clock := re.fullmatch(r"PT(\d+)H(\d+)M.*", element.get(f"{_OFFICE}time-value", "")):
        return f"{int(clock[1]):02}:{int(clock[2]):02}"
    if kind is None and not element.findall(f"{_TEXT}p") and (formula := element.get(f"{_TABLE}formula")):
        return "=" + formula.partition("=")[2]  # Never calculated.
    return as_cell(shown or element.get(f"{_OFFICE}string-value"))


def _text(element: Element) -> str:
    if element.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"):
        return " " * int(element.get(f"{_TEXT}c", 1))
    return (element.text or "") + "".join(_text(child) + (child.tail or "") for child in element)
