"""All that a new job takes. Its function, command, form, tiling and provenance come from this."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from napari_sarcauchy.core.progress import Progress, at_once
from napari_sarcauchy.core.settings import setting
from napari_sarcauchy.jobs.declaring import BandJob
from napari_sarcauchy.sar.image.checking import BandSettings
from napari_sarcauchy.sar.image.patches import survey


@dataclass(frozen=True, kw_only=True)
class FlattenSettings(BandSettings):
    side: int = setting(5, "Side", "Of the box that is averaged.", limits=(3, 99), odd=True, unit="px")


@dataclass(frozen=True)
class Level:
    median: float


class Flatten(BandJob[FlattenSettings, Level]):
    """Average over a box, in the unit of the image's median."""

    name, settings, command, purpose, tag = "flatten", FlattenSettings, "flatten", "average over a box", "flattened"

    def measure(self, source, settings):
        return at_once(Level(float(np.median(survey(source.data)))))

    def reach(self, settings, measured):
        return settings.side // 2

    def apply(self, piece, settings, measured):
        yield Progress("Averaging", 0.5)
        return ndimage.uniform_filter(piece.values, settings.side) / measured.median
