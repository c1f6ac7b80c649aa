"""report.html."""

from pathlib import Path
from typing import Any

import jinja2

from hazmat_gis._maps import inlining
from hazmat_gis._maps.folium_map import OfflineMap
from hazmat_gis._maps.history import true_history
from hazmat_gis._maps.inputs import describe_inputs
from hazmat_gis._maps.payload import credits, map_data
from hazmat_gis._maps.week import roster_data
from hazmat_gis._results.exports.wording import title
from hazmat_gis._results.run import RunData


def write_report(run: RunData, file: Path) -> None:
    history = true_history(run)
    data = map_data(run, run.plans.plan.tolist()) | {
        "landmarks": run.landmarks,
        "evaluation": run.evaluation,
        "history": history,
        "roster": roster_data(run),
    }
    # The wheel scrolls the page, until the reader clicks the map.
    drawing = OfflineMap(data, "report/report.js", scroll_wheel_zoom=False)
    drawing.render()
    figure: Any = drawing.get_root()
    page = jinja2.Template(inlining.text("report/report.html"), autoescape=True, trim_blocks=True).render(
        title=title(run),
        credits=credits(run),
        run=run,
        charted=len(history) > 1,
        inputs=describe_inputs(run),
        head=inlining.leaflet_head(),
        style=inlining.text("page.css", "map/map.css", "report/report.css"),
        map=figure.html.render(),
        script=figure.script.render(),
    )
    file.write_text(page, encoding="utf-8")
