"""All that is known of a scene, as a list for people to read."""

from collections.abc import Iterator

import numpy as np

from ..geometry.locating import crs_of
from .scene import Scene

_CORNERS = "top left", "top right", "bottom right", "bottom left"


def facts_of(scene: Scene) -> Iterator[tuple[str, str]]:
    """Yield what each fact is, and the fact. Notes come first, since they may call for a deed."""
    yield "name", scene.name
    yield from (("note", each) for each in scene.notes)
    yield "values", f"{'×'.join(map(str, scene.shape))} {scene.dtype}, {scene.summary()}"
    if tracks := list(dict.fromkeys(scene._tracks)):
        yield "track", "; ".join(tracks)
    if scene.resolution:
        yield "resolution", f"{scene.resolution[0]:.3g}×{scene.resolution[1]:.3g} m"
    if scene.nodata is not None:
        yield "no-data", f"{scene.nodata:g}"
    if scene.located_by:
        yield "placed", scene.located_by
        if scene.georeference and (crs := crs_of(scene.georeference.crs)):
            yield "CRS", crs.name
        rows, columns = scene.shape[-2:]
        corners = scene.locate(np.array([0, 0, rows, rows]) - 0.5, np.array([0, columns, columns, 0]) - 0.5)
        for corner, longitude, latitude in zip(_CORNERS, *corners, strict=True):
            yield f"footprint, {corner}", f"longitude {longitude:.5f}°, latitude {latitude:.5f}°"
    yield from (("made by", f"{each['job']}, version {each['version']}") for each in scene.provenance)
    yield from (("file", str(each)) for each in dict.fromkeys(scene.sources))
