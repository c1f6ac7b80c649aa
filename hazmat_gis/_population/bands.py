"""Finding the residents among the variables and bands of a raster file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import rasterio
from rasterio.enums import ColorInterp
from rasterio.windows import Window

from hazmat_gis._errors import InputError
from hazmat_gis._scenario.problems import listed

_NO_COUNT = 1e30
"""Files often leave their nodata value untagged: −99999, −200, ±3.4e38."""
_COLOURS = {ColorInterp.red, ColorInterp.green, ColorInterp.blue}


@contextmanager
def open_variable(path: Path, layer: str | None, setting: str) -> Iterator[rasterio.DatasetReader]:
    """The raster itself or, where the file holds several as NetCDF and HDF do, the one that is named."""
    with rasterio.open(path) as file:
        if file.count:
            own = file.tags(1).get("NETCDF_VARNAME")
            if layer not in (None, own):
                has = f"only the variable {own}" if own else "no variables or layers"
                raise InputError(f"it has {has}. Remove data.{setting}_layer, which asks for '{layer}'.")
            yield file
            return
        addresses = variables(file)
    if not addresses:
        raise InputError("it holds no raster. Download or export it again.")
    if layer not in addresses:
        found = f"no variable '{layer}', only" if layer else f"{len(addresses)} variables:"
        raise InputError(
            f"it has {found} {listed(addresses)}. Set data.{setting}_layer to the one with the residents."
        )
    with rasterio.open(addresses[layer]) as file:
        yield file


def variables(file: rasterio.DatasetReader) -> dict[str, str]:
    """Their addresses, by name."""
    addresses = [value for key, value in file.tags(ns="SUBDATASETS").items() if key.endswith("_NAME")]
    return {address.rsplit(":", 1)[-1].strip('/"'): address for address in addresses}


def band_names(file: rasterio.DatasetReader, window: Window) -> dict[int, str]:
    """By number, for the bands that may hold the residents."""
    return _names(file, _mask_band(file, window))


def _names(file: rasterio.DatasetReader, mask: int | None) -> dict[int, str]:
    return {n: name or "" for n, name in zip(file.indexes, file.descriptions, strict=True) if n != mask}


def _choose_band(file: rasterio.DatasetReader, band: int | str | None, mask: int | None, setting: str) -> int:
    """The number of the band with the residents. A mask is no candidate, and nothing else is guessed."""
    names = _names(file, mask)
    wanted = str(band).strip().casefold()
    chosen = [n for n, name in names.items() if band is None or wanted in (str(n), name.strip().casefold())]
    if len(chosen) == 1:
        return chosen[0]
    choice = listed([f"{number} ({name})" if name else str(number) for number, name in names.items()])
    found = f"{len(names)} bands:" if band is None else f"no single band '{band}'. Its bands are"
    picture = " If it is a coloured picture, get the counts behind it." * (set(file.colorinterp) >= _COLOURS)
    raise InputError(f"it has {found} {choice}. Set data.{setting}_band to the residents' one.{picture}")


def _mask_band(file: rasterio.DatasetReader, window: Window) -> int | None:
    """The alpha band. A second band may be one without saying so: it holds only 0 and its type's maximum."""
    if ColorInterp.alpha in file.colorinterp:
        return file.colorinterp.index(ColorInterp.alpha) + 1
    if file.count == 2 and file.dtypes[1] in ("uint8", "uint16") and not file.descriptions[1]:
        second = file.read(2, window=window, masked=True).compressed()
        if second.any() and np.isin(second, (0, np.iinfo(second.dtype).max)).all():
            return 2
    return None


def read_band(
    file: rasterio.DatasetReader, wanted: int | str | None, window: Window, setting: str
) -> np.ndarray:
    """The true values, with NaN where there are none. A packed file stores (value − offset) / scale."""
    mask = _mask_band(file, window)
    band = _choose_band(file, wanted, mask, setting)
    stored = file.read(band, window=window, masked=True, out_dtype=float).filled(np.nan)
    stored[np.abs(stored) > _NO_COUNT] = np.nan
    if mask:  # GDAL itself applies it to some types of cell only.
        stored[file.read(mask, window=window) == 0] = np.nan
    scale, offset = file.scales[band - 1], file.offsets[band - 1]
    values = stored * scale + offset
    # Packing may round an empty cell to just below zero.
    values[values < (-0.51 * abs(scale) if offset else 0)] = np.nan
    return np.maximum(values, 0)
