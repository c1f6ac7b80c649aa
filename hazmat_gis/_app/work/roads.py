"""Tasks that give the roads to the map."""

from typing import TYPE_CHECKING

import hazmat_gis
from hazmat_gis._app.refusals import Json
from hazmat_gis._app.work.desk import Desk

if TYPE_CHECKING:
    import geopandas as gpd

STEPS_PER_DEGREE = 10**6
"""About a tenth of a metre."""


def roads(desk: Desk, name: str) -> Json:
    return _packed(hazmat_gis.road_layer(desk.scenario(name)), ["name", "highway"])


def barred(desk: Desk, name: str, material: str) -> Json:
    """The roads that are not simply open to a material's truck."""
    layer = hazmat_gis.road_layer(desk.scenario(name), material=material)
    return _packed(layer[layer.access != "open"], ["name", "access", "hours", "reason"])


def _packed(layer: "gpd.GeoDataFrame", columns: list[str]) -> Json:
    """Each vertex as whole steps from the one before, and each text only once, which is quick to parse."""
    vertices = (layer.geometry.get_coordinates() * STEPS_PER_DEGREE).round().astype(int)
    steps = vertices - vertices.shift(fill_value=0)
    texts = {column: layer[column].fillna("").astype(str).factorize() for column in columns}
    return {
        "steps_per_degree": STEPS_PER_DEGREE,
        "steps": steps.to_numpy().ravel().tolist(),
        "counts": layer.geometry.count_coordinates().tolist(),
        "columns": {name: {"codes": own.tolist(), "texts": list(all)} for name, (own, all) in texts.items()},
    }
