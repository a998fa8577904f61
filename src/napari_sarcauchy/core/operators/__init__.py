"""Linear operators with exact adjoints. Each takes real and complex arrays and keeps their precision."""

from .band_limit import BandLimit
from .base import Identity, Operator
from .blur import BlurDecimate
from .wavelet import Wavelet

__all__ = ["BandLimit", "BlurDecimate", "Identity", "Operator", "Wavelet"]
