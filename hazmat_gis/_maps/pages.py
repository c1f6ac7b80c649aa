"""The frame that the report, an assessment and a comparison share: text around one map."""

from importlib.metadata import version
from typing import Any

from hazmat_gis._maps import inlining
from hazmat_gis._maps.folium_map import OfflineMap

_STYLES = ("page.css", "map/map.css", "parts/parts.css")


def page_with_map(name: str, data: dict[str, object], styles: tuple[str, ...] = (), **values: object) -> str:
    """assets/NAME/ has the template NAME.html, which gets `values`, and NAME.js, which gets `data`."""
    # The wheel scrolls the page, until the reader clicks the map.
    drawing = OfflineMap(data, f"{name}/{name}.js", scroll_wheel_zoom=False)
    drawing.render()
    figure: Any = drawing.get_root()
    return inlining.template(f"{name}/{name}.html").render(
        credits=data["credits"],
        version=version("hazmat-gis"),
        head=inlining.leaflet_head(),
        style=inlining.text(*_STYLES, *styles),
        map=figure.html.render(),
        script=figure.script.render(),
        **values,
    )
