"""The weekly part of OSM's opening-hours syntax.

opening-hours-py is not used: it accepts months, dates and sunset without showing them, and a later rule
for a day erases the hours that spill into that day from the night before, so a ban would end early.
"""

import re
from dataclasses import dataclass

from hazmat_gis._errors import InputError

DAY, WEEK = 1440, 7 * 1440
"""In minutes, so that windows join exactly."""

_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAYS = {name[:length]: day for day, name in enumerate(_NAMES) for length in (2, 3, len(name))}
_DAY = rf"(?:{'|'.join(sorted(_DAYS, key=len, reverse=True))})(?![a-z])"
_DAY_RANGE = rf"(?:{_DAY}(?:-{_DAY})?|ph(?![a-z]))"
_CLOCK = r"[0-9]{1,2}[:.][0-9]{2}(?::00)?"
_SPAN = rf"{_CLOCK}-{_CLOCK}"
_RULE = re.compile(
    rf"(?P<days>{_DAY_RANGE}(?:,{_DAY_RANGE})*)?:? ?(?P<spans>24/7|{_SPAN}(?:,{_SPAN})*)? ?(?P<off>off)?"
    r"(?P<next>[;,]|$)"
)
_NOT_WEEKLY = re.compile(
    r"\b(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|week\b|easter|sunrise|sunset|dawn|dusk|sh\b"
    r"|(?:19|20)[0-9]{2}\b)|\["
)
_EXAMPLES = "write it like 07:00-22:00, Mo-Fr 22:00-06:00; Sa 08:00-12:00, or 24/7"


@dataclass(frozen=True)
class _Rule:
    days: list[int]
    spans: list[tuple[int, int]]
    """Minutes from the day's midnight; an end may lie in the next day."""
    names_days: bool
    holidays: bool
    off: bool
    adds: bool
    """It follows a comma. After a semicolon, a rule replaces the earlier ones on its days."""


def closed_windows(text: str) -> tuple[tuple[tuple[float, float], ...], bool]:
    """The closed hours of the week, and whether a rule for public holidays was left out."""
    rules = _rules(text)
    spans: list[list[tuple[int, int]]] = [[] for _ in range(7)]
    for at, rule in enumerate(rules):
        for day in rule.days:
            if rule.off:
                spans[day] = []
            elif rule.adds or (at and rule.days == rules[at - 1].days):
                # Replacing would leave the rule before with no effect at all, so both are meant.
                spans[day] += rule.spans
            elif spans[day] and not rule.names_days:
                raise InputError(f"'{text}' has hours without days after other rules; name their days")
            else:
                spans[day] = list(rule.spans)
    windows = _merge([(day * DAY + start, day * DAY + end) for day in range(7) for start, end in spans[day]])
    if not windows:
        raise InputError(f"'{text}' holds no hour of an ordinary week; {_EXAMPLES}")
    return tuple((start / 60, end / 60) for start, end in windows), any(rule.holidays for rule in rules)


def _rules(text: str) -> list[_Rule]:
    plain = text.lower().translate(str.maketrans("–—−~：，；", "----:,;"))
    plain = re.sub(r" ?([-,;]) ?", r"\1", " ".join(plain.split())).strip(";")
    rules, at, adds = [], 0, False
    while at < len(plain):
        found = _RULE.match(plain, at)
        if not found or not (found["days"] or found["spans"]) or (found["spans"] and found["off"]):
            why = "is not the same every week" if _NOT_WEEKLY.search(plain) else "cannot be read"
            raise InputError(f"'{text}' {why}; only weekdays and clock times can be used: {_EXAMPLES}")
        ranges = found["days"].split(",") if found["days"] else ["mo-su"]
        days = [day for part in ranges if part != "ph" for day in _days(part)]
        times = found["spans"] if found["spans"] not in (None, "24/7") else "00:00-24:00"
        spans = [_span(part, text) for part in times.split(",")]
        rules.append(_Rule(days, spans, bool(found["days"]), "ph" in ranges, bool(found["off"]), adds))
        at, adds = found.end(), found["next"] == ","
    return rules


def _days(text: str) -> list[int]:
    first, last = _DAYS[text.split("-")[0]], _DAYS[text.split("-")[-1]]
    return [(first + step) % 7 for step in range((last - first) % 7 + 1)]


def _span(span: str, text: str) -> tuple[int, int]:
    clocks = [[int(part) for part in re.split("[:.]", clock)[:2]] for clock in span.split("-")]
    start, end = (60 * hour + minute for hour, minute in clocks)
    if any(minute > 59 for _, minute in clocks) or start > DAY or end > 2 * DAY:
        raise InputError(f"'{text}' has an impossible time in {span}; use the 24-hour clock")
    return start, end if end > start else end + DAY


def _merge(spans: list[tuple[int, int]]) -> list[tuple[int, int]]:
    pieces = [(max(start - shift, 0), min(end - shift, WEEK)) for start, end in spans for shift in (0, WEEK)]
    merged: list[tuple[int, int]] = []
    for start, end in sorted(piece for piece in pieces if piece[0] < piece[1]):
        if merged and start <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        else:
            merged.append((start, end))
    return merged
