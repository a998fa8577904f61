"""Saving a figure as a page, as an animation, or as a picture on the globe."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import TYPE_CHECKING
from xml.etree import ElementTree

from ...core.arrays import Array
from ...sar.image.scene import Scene
from ..access.atomic import replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PAGES, ANIMATION, GLOBE = (".png", ".pdf", ".svg"), ".gif", ".kmz"
_LONGEST_FRAME, _ROUND = 700, 8000  # ms, of a frame and of all of them, unless they are very many
_SHORTEST_FRAME = 80


def write_page(path: Path, figure: Figure, inputs: Collection[Path] = ()) -> None:
    from ...sar.figures.drawing import own_style

    with replacing(path, inputs) as scratch, own_style():
        figure.savefig(scratch, format=path.suffix[1:].lower(), dpi="figure")


def write_animation(path: Path, frames: Sequence[Array], inputs: Collection[Path]) -> None:
    """Each frame is [row, column, (red, green, blue)]."""
    from PIL import Image

    first, *rest = (Image.fromarray(each).quantize(dither=Image.Dither.NONE) for each in frames)
    duration = min(max(_ROUND // len(frames), _SHORTEST_FRAME), _LONGEST_FRAME)
    with replacing(path, inputs) as scratch:
        first.save(scratch, "GIF", save_all=True, append_images=rest, duration=duration, loop=0)


def write_kmz(
    path: Path, sheet: Scene, pictures: Sequence[tuple[str, Array]], credit: str, inputs: Collection[Path]
) -> None:
    """Each picture has a name, and colours on a ``sheet`` of degrees. The last lies on top."""
    from PIL import Image

    assert sheet.georeference is not None
    assert sheet.georeference.transform is not None
    across, _, west, _, down, north = sheet.georeference.transform
    edges = {
        "north": north,
        "south": north + down * sheet.shape[0],
        "east": west + across * sheet.shape[1],
        "west": west,
    }
    root = ElementTree.Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = _added(root, "Document", name=path.stem, Snippet=credit)
    for number, (name, _) in enumerate(pictures):
        overlay = _added(document, "GroundOverlay", name=name, drawOrder=number)
        _added(overlay, "Icon", href=f"{number}.png")
        _added(overlay, "LatLonBox", **edges)
    with replacing(path, inputs) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        archive.writestr("doc.kml", ElementTree.tostring(root, "utf-8", xml_declaration=True))
        for number, (_, colours) in enumerate(pictures):
            Image.fromarray(colours).save(file := io.BytesIO(), "png")
            archive.writestr(f"{number}.png", file.getvalue())


def _added(parent: ElementTree.Element, tag: str, **children: object) -> ElementTree.Element:
    element = ElementTree.SubElement(parent, tag)
    for name, value in children.items():
        ElementTree.SubElement(element, name).text = "".join(filter(str.isprintable, str(value)))
    return element
