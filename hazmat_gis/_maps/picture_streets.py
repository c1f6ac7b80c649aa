"""The PNG map's streets, drawn as wide as their loaded traffic, and its places. Pages use map/streets.js."""

from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from hazmat_gis._results.assessment.run_traffic import RunTraffic
from hazmat_gis._results.plain_words import rounded

NAMED = 3
PLACE: dict[str, Any] = {
    "linestyle": "",
    "marker": "D",
    "markersize": 3.5,
    "mfc": "#6b3fa0",
    "mec": "white",
    "mew": 0.5,
}
_STREET, _WORST = "#55708d", "#10233b"
_MANY_PLACES = 200
"""More are drawn smaller, or they would hide the map."""
_TAG_GAP = 0.06
"""Between the names of streets, as a share of the map's height."""


def _usual(trucks: np.ndarray) -> float:
    return float(f"{trucks.max(initial=1):.1g}")


def _width_pt(trips: Any, usual: float) -> Any:
    return 0.2 + 3 * np.sqrt(trips / usual)


def street_keys(trucks: np.ndarray) -> dict[str, dict[str, Any]]:
    usual = _usual(trucks)
    return {
        f"{rounded(trips)} trips a year": {"color": _STREET, "linewidth": _width_pt(trips, usual)}
        for trips in (usual / 10, usual)
    } | {"Worst streets": {"color": _WORST, "linewidth": 2}}


def draw_streets(axes: Axes, traffic: RunTraffic, trucks: np.ndarray, ranked: gpd.GeoDataFrame) -> None:
    links, worst = traffic.links, np.isin(traffic.streets.of_link, ranked.index[:NAMED])
    for chosen, colour, wider in ((~worst, _STREET, 0), (worst, "white", 1.2), (worst, _WORST, 0)):
        loaded = np.flatnonzero(chosen & (trucks > 0))
        lines = [links.xy[links.start[link] : links.start[link + 1]] for link in loaded]
        widths = _width_pt(trucks[loaded], _usual(trucks)) + wider
        axes.add_collection(
            LineCollection(lines, color=colour, linewidths=widths, capstyle="round", zorder=3)
        )


def draw_places(axes: Axes, places: gpd.GeoDataFrame) -> None:
    xy = shapely.get_coordinates(places.geometry.representative_point())
    look: dict[str, Any] = PLACE | ({"markersize": 1.8, "mew": 0} if len(xy) > _MANY_PLACES else {})
    axes.plot(*xy.T, zorder=5, **look)


def name_streets(axes: Axes, ranked: gpd.GeoDataFrame) -> None:
    """The names stand at the nearer side of the map, clear of the city and of each other."""
    taken: list[tuple[bool, float]] = []
    for street in ranked[ranked.risk > 0].head(NAMED).itertuples():
        xy = shapely.shortest_line(street.geometry, street.geometry.centroid).coords[0]
        across, up = axes.transLimits.transform(xy)
        left = bool(across < 0.5)
        heights = (up + _TAG_GAP * step for step in (1, -1, 2, -2, 3, -3, 4, -4))
        height = next(
            each
            for each in heights
            if 0.08 < each < 0.97 and all(side != left or abs(each - at) > _TAG_GAP / 2 for side, at in taken)
        )
        taken.append((left, height))
        name = street.name.partition(" (near ")[0]  # The map shows what it is near.
        axes.annotate(
            f"{street.rank}  {name[:39] + '…' if len(name) > 40 else name}: {street.risk_share:.1%}",
            xy,
            (0.02 if left else 0.98, height),
            textcoords="axes fraction",
            ha="left" if left else "right",
            color="white",
            fontsize=7.5,
            fontweight="bold",
            bbox={"boxstyle": "round,pad=0.35", "facecolor": _WORST, "linewidth": 0},
            arrowprops={"arrowstyle": "-", "color": _WORST, "linewidth": 0.7, "shrinkA": 0, "shrinkB": 0},
            zorder=12,
        )
