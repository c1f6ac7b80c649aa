"""A site's opening hours, from `open` or from `opens` and `closes`."""

import re

from hazmat_gis._errors import InputError
from hazmat_gis._scenario.hours import DAY
from hazmat_gis._scenario.problems import Problems
from hazmat_gis._scenario.schedule import parse_schedule
from hazmat_gis._scenario.tables.cells import BLANKS, Cell
from hazmat_gis._scenario.tables.table import Record, Table

_ALWAYS = ("always", "24h", "24 h", "24 hours")
_CLOCK = re.compile(r"(\d{1,2})(?:[:.h]([0-5]\d)(?::00(?:\.0+)?)?|h)? ?(?:([ap])\.?m\.?)?")
_END_OF_DAY = re.compile(r"(?:1900-01-01|1899-12-31|1 days?,?) 0?0:00:00")
"""What a spreadsheet's 24:00 becomes."""
_DAY_ZERO = re.compile(r"^(?:1899-12-3[01]|1900-01-01|1970-01-01|0 days) ")
"""Databases and frames put it before a time that has no date."""


def read_hours(
    record: Record, table: Table, findings: Problems, *, column: str = "open", name: str = ""
) -> str:
    """The text of a schedule, or "" for always. `name` is for a row that has no id."""
    text, opens, closes = (
        "" if record.text(each).lower() in BLANKS else record.cells[each]
        for each in (column, "opens", "closes")
    )
    if closes and not opens and "opens" not in table.columns:  # The headings are Open and Close.
        text, opens = "", text
    if opens or closes:
        if text:
            raise InputError("has both open, and opens or closes; keep one of the two forms.")
        if not (opens and closes):
            raise InputError(f"{'closes' if opens else 'opens'} is empty; give both times, or neither.")
        start, end = _minutes(opens, "opens") % DAY, _minutes(closes, "closes") or DAY
        if start == end:
            raise InputError(f"opens and closes are both {_clock(end)}; leave them empty if it never closes.")
        text = f"{_clock(start)}-{_clock(end)}"
    if not text or str(text).lower() in _ALWAYS:
        return ""
    try:
        schedule = parse_schedule(str(text))
    except InputError as error:
        raise InputError(f"{column} {error}.") from None
    if schedule.ignores_holidays:
        warn = findings.warn_of if column != "open" else findings.warn_of_site
        warn(f"{table.source}: public holidays are not applied to the hours of", name or record.text("id"))
    return "" if schedule.always else schedule.text


def _minutes(cell: Cell, column: str) -> int:
    text = " ".join(str(cell).lower().split())
    if re.fullmatch(r"0[.,]\d+", text) and (isinstance(cell, float) or not _CLOCK.fullmatch(text)):
        return round(float(text.replace(",", ".")) * DAY)  # A spreadsheet stores a time as a part of a day.
    if _END_OF_DAY.fullmatch(text):
        return DAY
    if text == "1" or (isinstance(cell, float) or text.startswith("0.")):
        raise InputError(f"{column} '{cell}' could mean two different times; write it like 06:30.")
    if clock := _CLOCK.fullmatch(re.sub(r"^(\d{1,2})(\d\d)$", r"\1:\2", _DAY_ZERO.sub("", text))):
        hour, half = int(clock[1]), clock[3]
        minutes = 60 * (hour % 12 + 12 * (half == "p") if half else hour) + int(clock[2] or 0)
        if minutes <= DAY and not (half and hour > 12):
            return minutes
    raise InputError(
        f"{column} '{cell}' is not a time of day; write it like 06:30. Hours that differ by the day go in "
        "the column open, like Mo-Fr 06:00-18:00; Sa 06:00-12:00."
    )


def _clock(minutes: int) -> str:
    return f"{minutes // 60:02}:{minutes % 60:02}"
