"""GeoJSON. GDAL is not used, since it drops a damaged part of a shape, and takes an unknown CRS for WGS 84."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import shapely

from .drawing import Drawing, in_degrees, items_of, parsed


def from_geojson(text: str) -> Drawing:
    try:
        root = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"it is not JSON, or is cut short ({error}).") from error
    if not isinstance(root, dict) or "type" not in root:
        raise ValueError("it is JSON, but not GeoJSON.")
    items = [item for number, feature in enumerate(_features(root, {}), 1) for item in items_of(*feature, number)]
    # Before RFC 7946 a file could name its own CRS, and many still do.
    if crs := root.get("crs"):
        about = crs.get("properties") or {} if isinstance(crs, dict) else {"name": crs}
        items = in_degrees(items, str(about.get("name") or about.get("code") or crs))
    return Drawing(items, (root.get("sarcauchy") or {}).get("coordinates") != "column, row")


def _features(node: Any, properties: Mapping[str, Any]) -> Iterator[tuple[shapely.Geometry, Mapping[str, Any]]]:
    kind = node and node["type"]
    if kind == "FeatureCollection":
        for each in node["features"]:
            yield from _features(each, properties)
    elif kind == "Feature":
        listed = (node.get("properties") or {}).items()
        flat = {key: json.dumps(value) if isinstance(value, dict | list) else value for key, value in listed}
        yield from _features(node.get("geometry"), flat)
    elif kind:
        yield parsed(shapely.geometry.shape, node), properties
