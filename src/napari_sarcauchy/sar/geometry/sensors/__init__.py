"""Sensor models, which tie a pixel and a height to a place; and tracks, which say from where a place was seen."""

from .fitted import FittedModel
from .orbit import Orbit
from .range_doppler import Burst, RangeDoppler
from .rpcs import RpcModel, Rpcs
from .sensor import Sensor
from .track import Track, sentinel1_heading

__all__ = [
    "Burst",
    "FittedModel",
    "Orbit",
    "RangeDoppler",
    "RpcModel",
    "Rpcs",
    "Sensor",
    "Track",
    "sentinel1_heading",
]
