"""CSV files that spreadsheets open with users' text intact."""

from pathlib import Path

import pandas as pd

_RISKY = r"^(?=[=+\-@'\t\r])"
_EXACT = {"float_precision": "round_trip"} if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1) else {}
"""Older releases of pandas lose a number's last digit unless they are asked not to."""


def write_csv(table: pd.DataFrame, file: Path) -> None:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    table = table.copy()
    for column in table.columns:
        if not pd.api.types.is_numeric_dtype(table[column]):
            texts = table[column].dropna().drop_duplicates().astype(object)
            guarded = texts.map(str).astype(object).str.replace(_RISKY, "'", regex=True)
            table[column] = table[column].map(dict(zip(texts, guarded, strict=True)))
    table.to_csv(file, index=False, encoding="utf-8-sig")


def read_csv(file: Path, text: tuple[str, ...]) -> pd.DataFrame:
    """What `write_csv` wrote. The columns named in `text` stay text, with "" for none."""
    header = pd.read_csv(file, nrows=0, encoding="utf-8-sig").columns
    table = pd.read_csv(
        file,
        dtype={column: str for column in header if column in text},
        keep_default_na=False,
        na_values={column: [""] for column in header if column not in text},
        encoding="utf-8-sig",
        **_EXACT,
    )
    for column in header.intersection(text):
        table[column] = table[column].str.removeprefix("'")
    return table
