"""SICD and SIDD, the NITF containers for complex and for detected SAR images."""

import logging
import math
import re
from dataclasses import replace
from functools import partial
from operator import itemgetter
from pathlib import Path
from typing import Any

import jbpy
import numpy as np

from ...core.arrays import Array
from ...core.lazy import LazyImage, stacked_rows, view
from ...core.memory import check_metadata_size
from ...sar.geometry.georeference import ControlPoint, Georeference
from ...sar.geometry.radar import Viewing
from ...sar.image.names import date_in, polarisation_in
from ..access.errors import check_length, is_our_fault
from ..access.raw import raw_image
from ..access.xml import Element, number_of, parse_xml, text_of
from ..bands.band import Band, band_of
from .factors import unapplied
from .raster import as_grey, read_raster
from .sicd_geometry import with_projection

_UNPROJECTED = "Its geometry cannot be projected, so it is placed by its corners, which may be 200 m off between them."
_PIXELS = {"RE32F_IM32F": ">f4", "RE16I_IM16I": ">i2", "AMP8I_PHS8I": "u1"}
logging.getLogger("jbpy").addHandler(logging.NullHandler())  # it remarks on every field that bends the standard


def read_nitf(path: Path) -> list[Band]:
    with path.open("rb") as file:
        if re.fullmatch(rb"\d{12}", length := file.read(354)[342:]) and int(length) != 10**12 - 1:
            check_length(path, int(length))
        file.seek(0)
        try:
            container = jbpy.Jbp().load(file)  # type: ignore[arg-type]
        except Exception as error:  # an older NITF, which GDAL may still read
            if is_our_fault(error):
                raise
            return read_raster(path)
        documents: dict[Element, bytes] = {}
        for segment in container["DataExtensionSegments"]:
            check_metadata_size(size := segment["DESDATA"].get_size())
            file.seek(segment["DESDATA"].get_offset())
            if (text := file.read(size).strip()).startswith((b"<", b"\xef\xbb\xbf<")):
                documents[parse_xml(text)] = text
    sidds, sicds = ([root for root in documents if root.tag == tag] for tag in ("SIDD", "SICD"))
    if sidds:
        return _detected(path, container, sidds)
    return [_complex(path, container, sicds[0], documents[sicds[0]])] if sicds else read_raster(path)


def _calibration_note(root: Element) -> str | None:
    """A SICD or a SIDD may say what turns its power into σ⁰."""
    terms = [float(each.text or 0) for each in root.iterfind(".//SigmaZeroSFPoly/Coef")]
    if terms in ([], [1]) or not any(terms):
        return None
    return unapplied(f"SigmaZeroSFPoly = {terms[0]:g}, a factor of the power")


def _resolution(sicd: Element, slants: tuple[float, float]) -> tuple[float, float] | None:
    down, across = (float(sicd.findtext(f"Grid/{axis}/ImpRespWid") or 0) for axis in ("Row", "Col"))
    return (down / slants[0], across / slants[1]) if down > 0 and across > 0 else None


def _complex(path: Path, container: Any, sicd: Element, text: bytes) -> Band:
    kind, columns = text_of(sicd, "ImageData/PixelType"), int(number_of(sicd, "ImageData/NumCols"))
    pair = np.dtype([("first", _PIXELS[kind]), ("second", _PIXELS[kind])])
    # An image of over 10 GB is split by rows into several segments.
    parts = [
        raw_image(path, each["Data"].get_offset(), (each["subheader"]["NROWS"].value, columns), pair)
        for each in container["ImageSegments"]
        if each["subheader"]["NCOLS"].value == columns and each["subheader"]["IC"].value == "NC"
    ]
    if sum(map(len, parts)) != number_of(sicd, "ImageData/NumRows"):
        raise ValueError("its image segments do not have the size that its SICD metadata gives.")
    amplitudes = np.arange(256, dtype=np.float32)
    for entry in sicd.iterfind("ImageData/AmpTable/Amplitude"):
        amplitudes[int(entry.attrib["index"])] = float(entry.text or 0)

    def converted(pairs: Array) -> Array:
        if kind == "AMP8I_PHS8I":
            return amplitudes[pairs["first"]] * np.exp(np.complex64(2j * math.pi / 256) * pairs["second"])
        return pairs["first"] + np.complex64(1j) * pairs["second"]

    image = view(stacked_rows(parts), slice(None), slice(None), converted)
    graze, twist = (math.radians(number_of(sicd, f"SCPCOA/{name}Ang")) for name in ("Graze", "Twist"))
    slant = text_of(sicd, "Grid/ImagePlane") != "GROUND"
    down, across = (number_of(sicd, f"Grid/{axis}/SS") for axis in ("Row", "Col"))
    velocity = [number_of(sicd, f"SCPCOA/ARPVel/{axis}") for axis in "XYZ"]
    place = with_projection(corners := _corners(sicd, image.shape), text, sicd)
    return band_of(
        image,
        "complex",
        name=path.stem,
        looks=1.0,
        polarisation=polarisation_in((sicd.findtext("ImageFormation/TxRcvPolarizationProc") or "").replace(":", "")),
        date=date_in(sicd.findtext("Timeline/CollectStart") or ""),
        spacing=(down / math.cos(graze), across / math.cos(twist)) if slant else (down, across),
        resolution=_resolution(sicd, (math.cos(graze), math.cos(twist)) if slant else (1, 1)),
        viewing=Viewing.of(90 - math.degrees(graze), number_of(sicd, "SCPCOA/SlantRange"), velocity, azimuth_axis=1),
        georeference=place or corners,
        notes=() if place or not corners else (_UNPROJECTED,),
    ).noting(_calibration_note(sicd))


def _detected(path: Path, container: Any, sidds: list[Element]) -> list[Band]:
    """The values have been remapped for display, so the domain stays a guess."""
    # A segment is named SIDD, its image's number and its own. Legends and heights have segments too.
    images: dict[str, list[Any]] = {}
    for segment in sorted(container["ImageSegments"], key=lambda each: each["subheader"]["IID1"].value):
        if (name := segment["subheader"]["IID1"].value).startswith("SIDD") and segment["subheader"][
            "ICAT"
        ].value == "SAR":
            images.setdefault(name[:7], []).append(segment)
    if not images or not all(_is_bare(each["subheader"]) for segments in images.values() for each in segments):
        if sum(map(len, images.values())) > 1:
            raise ValueError("it is a SIDD of several compressed or tiled segments. Convert it to GeoTIFF first.")
        return [_with_sidd(band, sidds[0]) for band in read_raster(path)]
    if len(images) > len(sidds):
        raise ValueError(f"it has {len(images)} images, but SIDD metadata for only {len(sidds)}, so it is damaged.")
    bands = []
    for number, (segments, sidd) in enumerate(zip(images.values(), sidds, strict=False), 1):
        name = path.stem if len(images) == 1 else f"{path.stem} {number}"
        channels = as_grey(
            [Band(each, f"{name} {colour}") for each, colour in zip(_channels(path, segments), "RGB", strict=False)]
        )
        bands += [_with_sidd(replace(each, name=name) if len(channels) == 1 else each, sidd) for each in channels]
    return bands


def _is_bare(header: Any) -> bool:
    """Tell whether a segment holds plain rows of pixels."""
    is_one_block = header["NBPR"].value == header["NBPC"].value == 1 and header["NPPBH"].value in (
        0,
        header["NCOLS"].value,
    )
    return header["IC"].value == "NC" and is_one_block and (header["NBANDS"].value == 1 or header["IMODE"].value == "P")


def _channels(path: Path, segments: list[Any]) -> list[LazyImage]:
    """Return one image for grey, or three for colour, with any look-up table applied."""
    header = segments[0]["subheader"]
    pixel = np.dtype([(f"band {n}", f">u{header['NBPP'].value // 8}") for n in range(header["NBANDS"].value)])
    shapes = ((each["subheader"]["NROWS"].value, each["subheader"]["NCOLS"].value) for each in segments)
    image = stacked_rows(
        [raw_image(path, each["Data"].get_offset(), shape, pixel) for each, shape in zip(segments, shapes, strict=True)]
    )
    whole = partial(view, image, slice(None), slice(None))
    tables: list[Array] = [
        np.frombuffer(header[f"LUTD00001{n + 1}"].value, np.uint8) for n in range(header["NLUTS00001"].value)
    ]
    if len(tables) == 2:  # the high and the low byte of one grey
        tables = [tables[0].astype(np.uint16) << 8 | tables[1]]
    if tables:
        return [whole(partial(lambda table, pixels: table[pixels["band 0"]], table)) for table in tables]
    return [whole(itemgetter(name)) for name in pixel.names or ()]


def _with_sidd(band: Band, sidd: Element) -> Band:
    spacing = sidd.find("Measurement/PlaneProjection/SampleSpacing")
    sent, received = (sidd.findtext(f".//Polarization/{way}Polarization") or "" for way in ("Tx", "Rcv"))
    return band.knowing(
        spacing=None if spacing is None else (number_of(spacing, "Row"), number_of(spacing, "Col")),
        georeference=_corners(sidd, band.stored.shape),
        polarisation=polarisation_in(sent + received),
        date=date_in(sidd.findtext(".//CollectionDateTime") or ""),
    ).noting(_calibration_note(sidd))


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
