"""SICD and SIDD, the NITF containers for complex and for detected SAR images."""

import logging
import math
import re
from dataclasses import replace
from itertools import accumulate
from pathlib import Path
from typing import Any

import jbpy
import numpy as np

from ...core.arrays import Array
from ...core.lazy import LazyImage
from ...sar.geometry.georeference import ControlPoint, Georeference
from ...sar.geometry.radar import Viewing
from ...sar.image.scene import Scene
from ..access.errors import check_length, check_metadata_size
from ..access.raw import raw_image
from ..access.xml import Element, number_of, parse_xml, text_of
from ..bands.scenes import scene_of
from .raster import read_raster

_PIXELS = {"RE32F_IM32F": ">f4", "RE16I_IM16I": ">i2", "AMP8I_PHS8I": "u1"}
logging.getLogger("jbpy").addHandler(logging.NullHandler())  # it remarks on every field that bends the standard


def read_nitf(path: Path) -> list[Scene]:
    with path.open("rb") as file:
        if re.fullmatch(rb"\d{12}", length := file.read(354)[342:]) and int(length) != 10**12 - 1:
            check_length(path, int(length))
        file.seek(0)
        try:
            container = jbpy.Jbp().load(file)  # type: ignore[arg-type]
        except Exception:  # an older NITF, which GDAL may still read
            return read_raster(path)
        documents: dict[str, Element] = {}
        for segment in container["DataExtensionSegments"]:
            check_metadata_size(size := segment["DESDATA"].get_size())
            file.seek(segment["DESDATA"].get_offset())
            if (text := file.read(size).strip()).startswith((b"<", b"\xef\xbb\xbf<")):
                root = parse_xml(text)
                documents.setdefault(root.tag, root)
    if "SIDD" in documents:
        return [_detected(scene, documents["SIDD"]) for scene in read_raster(path)]
    return [_complex(path, container, documents["SICD"])] if "SICD" in documents else read_raster(path)


def _complex(path: Path, container: Any, sicd: Element) -> Scene:
    kind, columns = text_of(sicd, "ImageData/PixelType"), int(number_of(sicd, "ImageData/NumCols"))
    pair = np.dtype([("first", _PIXELS[kind]), ("second", _PIXELS[kind])])
    # An image of over 10 GB is split by rows into several segments.
    parts = [
        raw_image(path, each["Data"].get_offset(), (each["subheader"]["NROWS"].value, columns), pair)
        for each in container["ImageSegments"]
        if each["subheader"]["NCOLS"].value == columns and each["subheader"]["IC"].value == "NC"
    ]
    starts = [0, *accumulate(map(len, parts))]
    if starts[-1] != number_of(sicd, "ImageData/NumRows"):
        raise ValueError("its image segments do not have the size that its SICD metadata gives.")
    amplitudes = np.arange(256, dtype=np.float32)
    for entry in sicd.iterfind("ImageData/AmpTable/Amplitude"):
        amplitudes[int(entry.attrib["index"])] = float(entry.text or 0)

    def read(rows: slice, across: slice) -> Array:
        firsts = (max(rows.start - start, (rows.start - start) % rows.step) for start in starts)
        pairs = np.concatenate(
            [
                part[first : max(rows.stop - start, 0) : rows.step, across]
                for part, start, first in zip(parts, starts, firsts, strict=False)
            ]
        )
        if kind == "AMP8I_PHS8I":
            return amplitudes[pairs["first"]] * np.exp(np.complex64(2j * math.pi / 256) * pairs["second"])
        return pairs["first"] + np.complex64(1j) * pairs["second"]

    image = LazyImage((starts[-1], columns), np.complex64, read)
    graze, twist = (math.radians(number_of(sicd, f"SCPCOA/{name}Ang")) for name in ("Graze", "Twist"))
    slant = text_of(sicd, "Grid/ImagePlane") != "GROUND"
    down, across = (number_of(sicd, f"Grid/{axis}/SS") for axis in ("Row", "Col"))
    velocity = [number_of(sicd, f"SCPCOA/ARPVel/{axis}") for axis in "XYZ"]
    return scene_of(
        image,
        "complex",
        name=path.stem,
        looks=1.0,
        spacing=(down / math.cos(graze), across / math.cos(twist)) if slant else (down, across),
        viewing=Viewing.of(90 - math.degrees(graze), number_of(sicd, "SCPCOA/SlantRange"), velocity, azimuth_axis=1),
        georeference=_corners(sicd, image.shape),
    )


def _detected(scene: Scene, sidd: Element) -> Scene:
    """The values have been remapped for display, so the domain stays a guess."""
    spacing = sidd.find("Measurement/PlaneProjection/SampleSpacing")
    return replace(
        scene,
        spacing=scene.spacing if spacing is None else (number_of(spacing, "Row"), number_of(spacing, "Col")),
        georeference=_corners(sidd, scene.shape) or scene.georeference,
    )


def _corners(root: Element, shape: tuple[int, ...]) -> Georeference | None:
    """The four corners run clockwise from the first pixel."""
    corners = root.findall("GeoData/ImageCorners/ICP") or root.findall("GeographicAndTarget/*/Footprint/Vertex")
    if len(corners) != 4:
        return None
    places = [(0.5, 0.5), (0.5, shape[1] - 0.5), (shape[0] - 0.5, shape[1] - 0.5), (shape[0] - 0.5, 0.5)]
    return Georeference.from_degrees(
        ControlPoint(*place, number_of(corner, "Lon"), number_of(corner, "Lat"))
        for place, corner in zip(places, sorted(corners, key=lambda each: each.get("index", "")), strict=True)
    )
