"""What is in a complex image: its phase, its spectrum, and the images of parts of that."""

from .apertures import REACH
from .baseband import Bands, middle_window, spectrum_of
from .settings import APERTURE_COLOUR, APERTURES, PHASE, SPECTRUM, SUB_BAND, ComplexViewSettings
from .views import Viewed, measuring_view, plain_view_of, view_of, view_planes

__all__ = [
    "APERTURES",
    "APERTURE_COLOUR",
    "PHASE",
    "REACH",
    "SPECTRUM",
    "SUB_BAND",
    "Bands",
    "ComplexViewSettings",
    "Viewed",
    "measuring_view",
    "middle_window",
    "plain_view_of",
    "spectrum_of",
    "view_of",
    "view_planes",
]
