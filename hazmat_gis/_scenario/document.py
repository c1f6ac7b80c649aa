"""scenario.toml as plain tables, with its syntax errors explained."""

import re
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

from hazmat_gis._errors import InputError, Problem
from hazmat_gis._scenario.overrides import key_parts
from hazmat_gis._scenario.problems import Problems, listed
from hazmat_gis._scenario.settings import FORMAT
from hazmat_gis._scenario.tables.text import read_text

PLACEHOLDER = "PLACEHOLDER"
MADE_UP = f"made-up values, marked {PLACEHOLDER}"
"""A saved run keeps only the text of its warnings, so this one is known by these words."""
"""The comment with which `init` marks a value that it made up."""

_REMEDIES = {
    r"\\": "a backslash starts an escape; write paths with forward slashes, or in 'single quotes'",
    r"[“”‘’„]": 'use straight quotation marks (")',
    r"=\s*-?\d+,\d": "write numbers with a decimal point and no thousands separator",
    r"^[^=\"']*\+[^=]*=": 'put a pair in quotation marks, like "A+B" = 0.2',
    r"^\s*\[[^\"']*([^\x00-\x7f]|\w \w)": 'put such a name in quotation marks, like [materials."liquid gas"]',
    r"=\s*(True|False|TRUE|FALSE)": "write true and false in lower case",
    r"=\s*[^\W\d]": "put text in quotation marks",
    r"": "write each line as key = value, and each key and [table] only once",
}


def read_document(path: Path, findings: Problems) -> dict[str, Any]:
    text = read_text(path, findings)
    # Pasting from a web page leaves no-break spaces around keys, where TOML allows only plain ones.
    text = re.sub(r"^[^\"'\n]+", lambda start: start[0].replace("\xa0", " "), text, flags=re.MULTILINE)
    try:
        raw = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        found = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(found[1]) - 1 if found else -1].strip()
        remedy = next(remedy for sign, remedy in _REMEDIES.items() if re.search(sign, line))
        raise InputError(f"{path}: is not valid TOML: {error}, in `{line[:100]}`; {remedy}.") from None
    if isinstance(raw.get("format"), int) and raw["format"] > FORMAT:
        raise InputError(
            f"{path}: has format {raw['format']}, and this version reads only format {FORMAT}; "
            "upgrade hazmat-gis."
        )
    if marked := re.findall(rf"^\s*(\w+)\s*=.*#\s*{PLACEHOLDER}", text, flags=re.MULTILINE):
        warning = (
            f"{path.name}: the results mean nothing while it holds {MADE_UP}: "
            f"{listed(dict.fromkeys(marked))}. Replace them and delete the marks. "
            "In the application, change or keep each yellow setting."
        )
        findings.warnings.append(Problem(warning, key=_first_marked(text)))
    return raw


def _first_marked(text: str) -> tuple[str, ...]:
    above = re.split(rf"(?m)^\s*(\w+)\s*=.*#\s*{PLACEHOLDER}", text, maxsplit=1)
    headers = re.findall(r"(?m)^\s*\[+([^\]\n]+)\]", above[0])
    with suppress(InputError):
        return (*(key_parts(headers[-1]) if headers else ()), above[1])
    return ()
