"""The further files that GDAL reads together with a raster."""

import warnings
from pathlib import Path

import rasterio
from rasterio.errors import RasterioIOError


def raster_parts(path: Path) -> list[Path]:
    """The file, and its world files, masks, metadata and tiles, which may have such files too."""
    found = [path]
    for file in found:
        try:
            with warnings.catch_warnings(action="ignore"), rasterio.open(file) as raster:
                found += [part for part in map(Path, raster.files) if part not in found and part.is_file()]
        except RasterioIOError:
            continue
    return found
