"""Frames in memory, as cells."""

import geopandas as gpd
import pandas as pd
import shapely

from hazmat_gis._errors import InputError
from hazmat_gis._scenario.tables.cells import Cells, as_cell
from hazmat_gis._scenario.tables.text import trimmed


def frame_cells(frame: pd.DataFrame, name: str) -> Cells:
    """A row's number is its label in the index, or else its position, as `loc` or `iloc` would find it."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"{name}: is a {type(frame).__name__}; give a DataFrame or a GeoDataFrame.")
    labelled = pd.api.types.is_integer_dtype(frame.index) and frame.index.is_unique
    numbers = frame.index.tolist() if labelled else list(range(len(frame)))
    if any(level is not None and level not in frame for level in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)  # Such as the ids, after `set_index("id")`.
    shapes, crs = None, None
    if column := _geometry_column(frame):
        outlines = frame[column]
        shapes = list(shapely.force_2d([each if shapely.is_geometry(each) else None for each in outlines]))
        crs = outlines.crs.to_wkt() if getattr(outlines, "crs", None) else None
    fields = pd.DataFrame(frame).drop(columns=[column] if column else [])
    values = fields.to_numpy(object).tolist()
    rows = [(number, list(map(as_cell, cells))) for number, cells in zip(numbers, values, strict=True)]
    return Cells([trimmed(str(heading)) for heading in fields], rows, shapes=shapes, crs=crs)


def _geometry_column(frame: pd.DataFrame) -> str | None:
    if isinstance(frame, gpd.GeoDataFrame) and frame.active_geometry_name in frame:
        return str(frame.active_geometry_name)
    return "geometry" if "geometry" in frame and any(map(shapely.is_geometry, frame["geometry"])) else None
