"""GIS files, written so that every failure is an OSError.

GDAL writes much of a file as it closes it, and only logs what goes wrong then. So files are made in memory
where the format allows, and are read back where it does not.
"""

from collections.abc import Mapping
from io import BytesIO
from pathlib import Path

import geopandas as gpd
import numpy as np
import pyogrio
import rasterio
from affine import Affine


def write_geotiff(file: Path, values: np.ndarray, transform: Affine, crs: str, **tags: str) -> None:
    """One band, in the array's own type."""
    height, width = values.shape
    with rasterio.MemoryFile() as memory:
        with memory.open(
            "GTiff", width, height, 1, crs, transform, values.dtype, compress="deflate", zlevel=1
        ) as raster:
            raster.write(values, 1)
            raster.update_tags(**tags)
        file.write_bytes(memory.read())


def write_geojson(file: Path, layer: gpd.GeoDataFrame) -> None:
    memory = BytesIO()
    pyogrio.write_dataframe(layer, memory, layer=file.stem, driver="GeoJSON", RFC7946="YES")
    file.write_bytes(memory.getvalue())


def write_geopackage(file: Path, layers: Mapping[str, gpd.GeoDataFrame], kinds: Mapping[str, str]) -> None:
    """`kinds` gives each layer's usual type of geometry, which an empty layer cannot show."""
    try:
        for name, layer in layers.items():
            usual = all(kind in kinds[name] for kind in set(layer.geom_type.dropna()))
            layer.to_file(
                file,
                layer=name,
                geometry_type=kinds[name] if usual else "Unknown",
                promote_to_multi=kinds[name].startswith("Multi"),
                dataset_options={"VERSION": "1.2"},  # Older releases of QGIS warn of any newer version.
            )
        for name, layer in layers.items():
            if len(pyogrio.read_bounds(file, layer=name)[0]) != len(layer):
                raise OSError(f"the layer {name} of {file.name} was cut short")
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise OSError(f"{file.name} could not be completed") from error
