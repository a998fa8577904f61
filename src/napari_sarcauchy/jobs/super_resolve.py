"""Super-resolution."""

from collections.abc import Mapping

import numpy as np

from ..core.arrays import Array
from ..core.progress import Work
from ..sar.image.checking import Image, checked
from ..sar.image.scene import Scene
from ..sar.restoration import RestorationSettings
from ..sar.super_resolution import (
    Blurred,
    Degradation,
    Spectrum,
    SuperResolveSettings,
    measuring_blur,
    super_resolving,
)
from .declaring import BandJob, ImageFunction, function_of
from .declaring.images import scenes_in
from .despeckle import REACH, SEAMS, reach_for
from .running import Piece

_SIDES = {2: 512, 3: 384, 4: 256}  # of a tile, by factor
_PSFS = 4  # widths of the point spread function, over which undoing it has an effect
_NOT_LOCAL = "A complex image's solver is not local, so tiles differ from a run in one piece by about 0.1 dB."


class SuperResolve(BandJob[SuperResolveSettings, Blurred]):
    """Put an image on a grid ``factor`` times as fine, and sharpen it. Complex data stays complex.

    Coarse pixel (i, j) is centred on fine pixel (factor·i, factor·j). The point spread function is estimated unless
    ``psf`` or ``blur`` gives it. The method "adaptive" removes any speckle first; 100 ``looks`` or more say that
    there is none. "published" is the recipe of Karakuş and Achim.
    """

    name, settings, positional = "super_resolve", SuperResolveSettings, ("factor",)
    command, purpose = "super-resolve", "resample on a finer grid, and sharpen"
    tag, stage = "resolved", "Super-resolving"

    def measure(self, source: Scene, settings: SuperResolveSettings) -> Work[Blurred]:
        return measuring_blur(source, settings)

    def reach(self, settings: SuperResolveSettings, measured: Blurred) -> int | None:
        model = measured.model
        despeckling = (
            reach_for(model.grain, RestorationSettings()) if isinstance(model, Degradation) and model.grain else 0
        )
        deblurring = _PSFS * max(model.blur.psf.shape) // settings.factor if model and model.blur else 0
        return max(REACH, despeckling, deblurring)

    def apply(self, piece: Piece, settings: SuperResolveSettings, measured: Blurred) -> Work[Array]:
        return super_resolving(piece.values, piece.corner, settings, measured)

    def factor(self, settings: SuperResolveSettings) -> int:
        return settings.factor

    def usual_side(self, source: Scene, settings: SuperResolveSettings) -> int:
        return _SIDES[settings.factor]

    def seams(self, source: Scene, measured: Blurred) -> str | None:
        model = measured.model
        if isinstance(model, Degradation) and model.grain and not model.grain.is_known_for(source):
            return SEAMS
        return _NOT_LOCAL if isinstance(model, Spectrum) else None

    def checked(self, image: Image, settings: SuperResolveSettings) -> Work[Scene]:
        return checked(image, settings.domain, settings.looks)

    def chosen(self, settings: SuperResolveSettings, measured: Blurred) -> Mapping[str, object]:
        return measured.chosen

    def unread(self, source: Image, settings: SuperResolveSettings, **others: object) -> dict[str, str]:
        unread, scenes = super().unread(source, settings), list(scenes_in(source))
        is_complex = all(each.domain == "complex" for each in scenes) if scenes else np.iscomplexobj(source)
        is_domain_known = settings.domain or (scenes and not any(each.domain_guessed for each in scenes))
        if is_complex:
            unread |= dict.fromkeys(("looks", "refine"), "the image is complex")
        elif settings.method != "adaptive" and is_domain_known:  # or else the looks help to guess it
            unread["looks"] = f"the method {settings.method!r} does not read it"
        return unread


SUPER_RESOLVE = SuperResolve()
super_resolve: ImageFunction = function_of(SUPER_RESOLVE)
