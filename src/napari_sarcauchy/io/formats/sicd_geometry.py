"""A SICD's sensor model: sarkit's projection, sampled over the image and at several heights."""

import re
from dataclasses import replace

import numpy as np
from lxml import etree

from ...sar.geometry.frames import geodetic
from ...sar.geometry.georeference import DEGREES, Georeference
from ...sar.geometry.sensors import FittedModel, Sensor, Track
from ..access.errors import is_our_fault
from ..access.xml import Element, number_of

_NODES = 12  # along each axis
_LEAST_MARGIN, _MARGIN = 500, 0.15  # pixels, and a share of the image; terrain moves places by about that much
_HEIGHTS = np.array([-0.4, -0.15, 0, 0.3, 0.65, 1])  # of the span, about the scene's own height
_LONGEST_SPAN, _SPAN_OF_ALTITUDE = 5000, 0.25  # metres, and a share; nearer to the platform the geometry bends too much


def with_projection(corners: Georeference | None, text: bytes, sicd: Element) -> Georeference | None:
    """``text`` is the document, whose XML has been checked. None means that it cannot be projected."""
    from sarkit import sicd as sarkit

    known = sorted(sarkit.VERSION_INFO)
    if (version := re.search(rb"urn:SICD:[\d.]+", text)) and (name := version[0].decode()) not in known:
        # Versions project alike, and the next that sarkit knows has the same fields.
        text = text.replace(version[0], next((each for each in known if each > name), known[-1]).encode())
    tree = etree.fromstring(text, etree.XMLParser(resolve_entities=False)).getroottree()

    def numbers(path: str, names: tuple[str, ...] | str) -> list[float]:
        return [number_of(sicd, path + name) for name in names]

    try:
        height = number_of(sicd, "GeoData/SCP/LLH/HAE")
        altitude = geodetic(numbers("SCPCOA/ARPPos/", "XYZ"))[2] - height
        margins = ((side, max(_MARGIN * side, _LEAST_MARGIN)) for side in numbers("ImageData/Num", ("Rows", "Cols")))
        rows, columns = (np.linspace(-margin, side + margin, _NODES) for side, margin in margins)
        heights = height + _HEIGHTS * min(_LONGEST_SPAN, _SPAN_OF_ALTITUDE * altitude)
        pixels = np.stack(np.meshgrid(rows, columns, indexing="ij"), -1) + numbers("ImageData/First", ("Row", "Col"))
        grid = sarkit.rowcol_to_xrowycol(tree, pixels)
        with np.errstate(all="ignore"):
            levels = [
                sarkit.image_to_constant_hae_surface(tree, grid, each, delta_hae_max=0.01, nlim=9)[0]
                for each in heights
            ]
            seen = sarkit.projection.compute_projection_sets(sarkit.projection.MetadataParams.from_xml(tree), grid)
        model = FittedModel.of((rows, columns, heights), np.stack(levels, 2), height)
    except Exception as error:  # the metadata lacks a part, or contradicts itself, and sarkit fails in many ways
        if is_our_fault(error):
            raise
        return None
    ground, track = levels[list(_HEIGHTS).index(0)], None
    if isinstance(seen, sarkit.projection.ProjectionSetsMono):
        track = Track.of(*(each.reshape(-1, 3).T for each in (ground, seen.ARP_COA, seen.VARP_COA)))
    return replace(corners or Georeference(DEGREES), sensor=Sensor(model), track=track) if model else None
