"""What a dock's Save result button writes."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from napari.layers import Layer

from ..layers.names import SEPARATOR
from ..writer import write_images, write_vectors

NOTHING_YET = "There is no result to save. Press Run first."
VECTOR_KINDS = "GeoJSON (*.geojson);;Table (*.csv);;GeoPackage (*.gpkg);;Shapefile (*.shp);;KML (*.kml)"


class Saveable(NamedTuple):
    name: str
    """For the file, with its suffix."""
    kinds: str
    """Qt's name filters."""
    write: Callable[[Path], Any]


def saveable_images(layers: Sequence[Layer]) -> Saveable:
    return _saveable(layers, ".tif", "GeoTIFF (*.tif);;NetCDF (*.nc);;Zarr (*.zarr)", write_images)


def saveable_vectors(layers: Sequence[Layer]) -> Saveable:
    return _saveable(layers, ".geojson", VECTOR_KINDS, write_vectors)


def file_name(layer: Layer, suffix: str) -> str:
    return re.sub(r'[\\/:*?"<>|]', "_", layer.name.replace(SEPARATOR, " - ")) + suffix


def _saveable(layers: Sequence[Layer], suffix: str, kinds: str, write: Callable[[str, Any], Any]) -> Saveable:
    if not layers:
        raise ValueError(NOTHING_YET)
    return Saveable(
        file_name(layers[0], suffix),
        kinds,
        lambda path: write(str(path), [each.as_layer_data_tuple() for each in layers]),
    )
