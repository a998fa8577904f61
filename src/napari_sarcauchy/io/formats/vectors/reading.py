"""Choosing the reader of vectors for a path."""

import re
from pathlib import Path

import numpy as np

from ....core.memory import check_metadata_size
from ...access.errors import naming
from ...access.text import decoded
from .drawing import Drawing, with_gaps_empty
from .geojson import from_geojson
from .kml import read_kml
from .ogr import SIGNATURES, has_features, read_ogr
from .table import from_table, is_table

_HEAD = 4096  # bytes that hold a table's header


def is_vectors(path: Path) -> bool:
    suffix = path.suffix.lower()
    if suffix not in (".csv", ".json", ".gpkg") or not path.is_file():
        return suffix in (".geojson", ".shp", ".kml", ".kmz")
    if suffix == ".gpkg":
        return has_features(path)
    with path.open("rb") as file:
        start = decoded(file.read(_HEAD))
    return is_table(start) if suffix == ".csv" else bool(re.search(r'"(Feature\w*|features|coordinates)"', start))


def read_vectors(path: Path) -> Drawing:
    with naming(path):
        drawing = _drawing_in(path)
        if not drawing.items:
            raise ValueError("it holds no point, line or polygon.")
        for number, (kind, points, _) in enumerate(drawing.items, 1):
            if len(points) < {"point": 1, "line": 2, "polygon": 3}[kind] or not np.isfinite(points).all():
                raise ValueError(f"its feature {number} is a {kind} with too few positions, or one that is no number.")
            if drawing.in_degrees and (np.abs(points) > (360, 90)).any():
                raise ValueError(
                    f"its feature {number} is not in degrees of longitude and latitude. Save it in WGS 84."
                )
        return with_gaps_empty(drawing)


def _drawing_in(path: Path) -> Drawing:
    if (suffix := path.suffix.lower()) in SIGNATURES:
        return read_ogr(path)
    if suffix in (".kml", ".kmz"):
        return read_kml(path)
    check_metadata_size(path.stat().st_size)
    return (from_table if suffix == ".csv" else from_geojson)(decoded(path.read_bytes()))
