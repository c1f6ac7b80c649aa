"""A sweep's charts, as SVG images for its page."""

import io
import warnings
from base64 import b64encode
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from hazmat_gis._maps.style import INK, SOFT
from hazmat_gis._results.exports.wording import figure as in_full

TRENDS = {
    "min_cost": "Cost of the cheapest plan",
    "min_risk": "Risk of the safest plan",
    "mean_overlap_ratio": "Mean overlap of materials",
    "mean_cost": "Mean cost",
    "mean_risk": "Mean risk",
    "mean_peak_risk": "Mean peak risk",
}
_STYLE: dict[Any, object] = {
    **dict.fromkeys(("axes.spines.top", "axes.spines.right", "axes.formatter.useoffset"), False),
    **dict.fromkeys(("xtick.color", "ytick.color", "axes.labelcolor", "axes.edgecolor"), SOFT),
    **{"axes.grid": True, "grid.color": "#eceef1", "axes.axisbelow": True, "axes.titlelocation": "left"},
    **{"font.size": 9, "axes.titlesize": 10, "text.color": INK},
    # The browser draws the text, in any script, and a user's dollar signs start no formula.
    **{"svg.fonttype": "none", "text.parse_math": False, "text.usetex": False},
}


class Axis(NamedTuple):
    unit: str
    factor: float
    """A figure of the front times this is in the unit."""


def colours(count: int) -> list[str]:
    """In order, so that a trend shows as one from dark to light."""
    return [to_hex(colour) for colour in mpl.colormaps["viridis"](np.linspace(0.05, 0.85, count))]


def fronts_chart(fronts: Sequence[tuple[pd.DataFrame, str]], cost: Axis, risk: Axis) -> str:
    """Fronts with their colours."""
    with _figure(4.6) as figure:
        axes = figure.subplots()
        for front, colour in fronts:
            # Steps, since no plan lies on the straight line between two others.
            marker = "o" if len(fronts) <= 30 or len(front) == 1 else ""
            x, y = cost.factor * front.cost, risk.factor * front.risk
            axes.step(x, y, where="post", color=colour, marker=marker, ms=2.5, lw=1, alpha=0.85)
        axes.set(xlabel=_short(f"Cost, {cost.unit}", 60), ylabel=f"Risk, {risk.unit}")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(_tick)
        return _image(figure)


def trends_chart(
    key: str, name: str, lines: Sequence[tuple[pd.DataFrame, str]], drawn: Mapping[str, Axis]
) -> str:
    """Rows of the sweep's table with their colours: a dot for each run, and a line through the means.

    `drawn` has the columns of a front that are on one scale in all the runs.
    """
    trends = {column: drawn[of] for column in TRENDS if (of := column.partition("_")[2]) in drawn}
    rows_of_charts = 1 + (len(trends) > 3)
    values = lines[0][0][key].unique().tolist()
    numeric = not any(isinstance(value, str) for value in values)
    places = {value: value if numeric else place for place, value in enumerate(values)}
    with _figure(2.6 * rows_of_charts) as figure:
        for place, (column, axis) in enumerate(trends.items(), 1):
            axes = figure.add_subplot(rows_of_charts, 3, place)
            for rows, colour in lines:
                x, y = rows[key].map(places).astype(float), axis.factor * rows[column].astype(float)
                axes.plot(x, y, "o", color=colour, ms=4, alpha=0.7)
                axes.plot(y.groupby(x).mean(), color=colour, lw=1.4)
            # Values without a front keep their place on the axis.
            axes.update_datalim([(place, 0) for place in places.values()], updatey=False)
            axes.set(title=f"{TRENDS[column]}\n{_short(axis.unit, 45)}", xlabel=_short(name, 45))
            axes.yaxis.set_major_formatter(_tick)
            if not numeric:
                labels = [_short(str(value), 26) for value in values]
                slant: Any = {"rotation": 30, "ha": "right"} if sum(map(len, labels)) > 32 else {}
                axes.set_xticks(range(len(values)), labels, **slant)
        return _image(figure)


def _tick(value: float, _: object) -> str:
    return in_full(float(f"{value:.10g}"))


def _short(text: str, most: int) -> str:
    """The end of a text, where keys and paths differ. XML cannot hold control characters."""
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    return text if len(text) <= most else "…" + text[1 - most :]


@contextmanager
def _figure(height: float) -> Iterator[Figure]:
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield Figure(figsize=(12, height), layout="constrained")


def _image(figure: Figure) -> str:
    figure.savefig(svg := io.BytesIO(), format="svg")
    return "data:image/svg+xml;base64," + b64encode(svg.getvalue()).decode()
