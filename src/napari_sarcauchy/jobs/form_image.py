"""Forming an image from phase history."""

from collections.abc import Callable

from ..core.progress import Work
from ..sar.formation import Apertures, FormSettings, PhaseHistory, choosing_apertures, forming
from ..sar.image.scene import Scene
from .declaring import Argument, WholeJob, function_of


class FormImage(WholeJob[FormSettings, Apertures]):
    """Form the complex image of a phase history, on the plane z = ``height``.

    Pixel (rows // 2, columns // 2) is at the ``centre``. Columns run along +x, and rows along −y. A penalty gives
    amplitudes that ``project`` turns back into the samples. ``penalty=None`` gives the matched filter, scaled so that
    a lone scatterer's peak is its amplitude. ``autofocus="estimate"`` records each pulse's ``phase`` and ``walk``
    among the chosen values.
    """

    name, settings = "form_image", FormSettings
    takes = (Argument("history", PhaseHistory, "As ``read_phase_history`` gives it."),)
    gives = Argument("image", Scene, "Complex, and georeferenced if the history knows its place on the Earth.")
    command, purpose, tag = "form", "form an image from phase history", "formed"

    def measure(self, source: PhaseHistory, settings: FormSettings) -> Work[Apertures]:
        return choosing_apertures(source, settings)

    def apply(self, source: PhaseHistory, settings: FormSettings, measured: Apertures) -> Work[Scene]:
        return forming(source, settings, measured)

    def arguments_of(self, settings: FormSettings) -> dict[str, object]:
        return settings.changed() | ({"penalty": None} if settings.penalty == "none" else {})


FORM_IMAGE = FormImage()
form_image: Callable[..., Scene] = function_of(FORM_IMAGE)
