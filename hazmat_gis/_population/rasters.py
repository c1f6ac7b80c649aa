"""Windows of population rasters, as people in each cell."""

import re
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyproj
import rasterio
import shapely
from affine import Affine
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.windows import Window

from hazmat_gis import _cache
from hazmat_gis._errors import InputError
from hazmat_gis._gis.projection import project_box
from hazmat_gis._population.bands import open_variable, read_band
from hazmat_gis._population.population import cell_km2, from_cells, moved, to_cells

MAX_CELLS = 50_000_000
UNIT_WORDS = {"per_cell": "people per cell", "per_km2": "people per km²"}
_NAMED_UNITS = {
    "per_km2": r"^[a-z]{3}_pd_\d{4}",
    "per_cell": r"^([a-z]{3}_)?ppp_|^[a-z]{3}_pop_\d{4}|^ghs_pop_",
}


@dataclass(frozen=True)
class PeopleFile:
    """A file of residents, and what the scenario says about reading it."""

    path: Path
    unit: str | None = None
    layer: str | None = None
    band: int | str | None = None
    setting: str = "population"
    """The key of `[data]` that names it. Its other keys begin with that."""
    usual_unit: str | None = None
    """Holds where neither `unit` nor the file itself gives one."""


@dataclass(frozen=True)
class PeopleGrid:
    """People on a north-up grid, NaN where the source has no data."""

    people: np.ndarray
    transform: Affine
    crs: pyproj.CRS
    footprint: shapely.Geometry
    unit: str
    """In words."""
    sha256: str
    """Of the file, or of the window alone where the file is large."""


def read_raster(source: PeopleFile, box: tuple[float, ...], crs: pyproj.CRS) -> PeopleGrid | None:
    """The window that holds a box, or None where the raster lies elsewhere."""
    path = source.path
    try:
        with (
            warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning),
            open_variable(path, source.layer, source.setting) as file,
        ):
            check_layout(file)
            unit = _unit(source, file.tags().get("population_unit"))
            own_crs = pyproj.CRS.from_user_input(file.crs)
            window = _window(file, project_box(box, crs, own_crs))
            if window is None:
                return None
            values = read_band(file, source.band, window, source.setting)
            transform = moved(file.transform, window.col_off, window.row_off)
    except (RasterioError, pyproj.exceptions.ProjError) as error:
        raise InputError(f"it cannot be read as a raster ({error}). Download or export it again.") from None
    if transform.e > 0:
        north = transform.f + transform.e * len(values)
        values, transform = values[::-1], Affine(transform.a, 0, transform.c, 0, -transform.e, north)
    km2 = cell_km2(transform, values.shape, own_crs)
    people = values * km2 if unit == "per_km2" else values
    if ((people > 30_000) & (people > 1e6 * km2)).any():
        raise InputError(
            f"a cell of {km2.mean():.2g} km² holds {np.nanmax(people):,.0f} people, which cannot be. "
            f"Check data.{source.setting}_unit, and that the file declares its nodata value."
        )
    small = path.stat().st_size <= _cache.HASH_WHOLE_BYTES
    sha256 = _cache.file_digest(path) if small else _cache.digest(values, tuple(transform))
    outline = shapely.box(*from_cells(transform, [(0, len(values)), (values.shape[1], 0)]).ravel())
    words = UNIT_WORDS[unit]
    return PeopleGrid(
        people, transform, own_crs, shapely.segmentize(outline, outline.length / 200), words, sha256
    )


def check_cells(rows: int, columns: int) -> None:
    """Refuse a window that would exhaust the memory."""
    if rows * columns > MAX_CELLS:
        raise InputError(
            f"the roads need {rows * columns:,} of its cells, and the limit is {MAX_CELLS:,}. "
            "Use a coarser raster (100 m is fine), or plan a smaller area."
        )


def check_layout(file: rasterio.DatasetReader) -> None:
    if not file.crs or file.transform.is_identity:
        raise InputError("it has no coordinate system. Assign one, for example with `gdal_edit -a_srs`.")
    if file.transform.b or file.transform.d or file.transform.a < 0:
        raise InputError(
            "its grid is rotated. Warp it north-up with `gdalwarp -r sum`, which keeps the people."
        )


def own_unit(path: Path, tag: str | None) -> tuple[str | None, str]:
    """What the file itself says of its unit, if anything, and where it says so."""
    named = next((unit for unit, form in _NAMED_UNITS.items() if re.search(form, path.name.lower())), None)
    return (tag, "its population_unit tag") if tag in _NAMED_UNITS else (named, "its name")


def _unit(file: PeopleFile, tag: str | None) -> str:
    setting, (own, source) = file.unit, own_unit(file.path, tag)
    if setting and own and setting != own:
        raise InputError(
            f"data.{file.setting}_unit is {setting}, but {source} says {own}. Correct or remove the setting; "
            "if you converted the file yourself, save it afresh under another name."
        )
    unit = setting or own or file.usual_unit
    if not unit:
        raise InputError(f'its unit is unknown. Set data.{file.setting}_unit to "per_cell" or "per_km2".')
    return unit


def _window(file: rasterio.DatasetReader, box: tuple[float, ...]) -> Window | None:
    if not np.isfinite(box).all():
        return None
    corners = to_cells(file.transform, [box[:2], box[2:]])
    left, top = np.maximum(np.floor(corners.min(axis=0)), 0).astype(int).tolist()
    right, bottom = np.minimum(np.ceil(corners.max(axis=0)), (file.width, file.height)).astype(int).tolist()
    if left >= right or top >= bottom:
        return None
    check_cells(bottom - top, right - left)
    return Window(left, top, right - left, bottom - top)
