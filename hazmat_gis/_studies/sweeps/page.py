"""sweep.html."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import pandas as pd

from hazmat_gis import _drafts
from hazmat_gis._maps import inlining
from hazmat_gis._studies.sweeps.cases import described
from hazmat_gis._studies.sweeps.charts import colours, fronts_chart, trends_chart
from hazmat_gis._studies.sweeps.folder import SweepFolder


def write_page(folder: SweepFolder, record: Mapping[str, Any]) -> None:
    table, cases, keys = folder.table(), folder.cases, list(folder.cases[0].values)
    legend, labels = _legend(folder, keys)
    shades = [legend[label] for label in labels]
    fronts = [
        (folder.fronts[case.name], shade)
        for case, shade in zip(cases, shades, strict=True)
        if case.name in folder.fronts
    ]
    template = Path(__file__).with_name("page.html").read_text(encoding="utf-8")
    page = jinja2.Template(template, autoescape=True, trim_blocks=True).render(
        style=inlining.text("page.css"),
        record=record,
        fixed=described(record["overrides"]),
        keys=keys,
        rows=list(zip(table.to_dict("records"), shades, strict=True)),
        done=len(fronts),
        warnings=Counter(text for texts in folder.warnings.values() for text in dict.fromkeys(texts)),
        legend=legend,
        fronts=fronts and fronts_chart(fronts),
        trends=[_trend(folder, table, key) for key in keys if fronts and table[key].nunique() > 1],
        figure=lambda value: np.format_float_positional(value, 5, fractional=False, trim="-"),
    )
    with folder.writing(), _drafts.replacing(folder.page) as draft:
        draft.write_text(page, encoding="utf-8")


def _legend(folder: SweepFolder, keys: list[str]) -> tuple[dict[str, str], list[str]]:
    """A colour for each combination of these keys' values, and each run's combination."""
    labels = [described({key: case.values[key] for key in keys}) for case in folder.cases]
    legend = dict(zip(dict.fromkeys(labels), colours(len(set(labels))), strict=True))
    return legend, labels


def _trend(folder: SweepFolder, table: pd.DataFrame, key: str) -> dict[str, object]:
    """A line for each combination of the other keys, since a mean over them would hide failed runs."""
    legend, labels = _legend(folder, [other for other in folder.cases[0].values if other != key])
    lines = [(table[np.array(labels) == label], colour) for label, colour in legend.items()]
    return {"key": key, "legend": legend, "chart": trends_chart(key, lines)}
