"""Joining the bursts of a Sentinel-1 SLC."""

from ..sar.image.scene import Scene
from ..sar.preparation import joined
from .declaring import ImageFunction, ViewJob, function_of


class JoinBursts(ViewJob):
    """Return a swath of an IW or EW SLC with each moment of the flight on one row.

    Neighbouring bursts meet in the middle of their overlap. The values are copied, so their phase is kept. Columns
    stay as they are, with NaN where a burst has no valid sample.
    """

    name = "join_bursts"

    def view(self, scene: Scene) -> Scene:
        return joined(scene)


JOIN_BURSTS = JoinBursts()
join_bursts: ImageFunction = function_of(JOIN_BURSTS)
