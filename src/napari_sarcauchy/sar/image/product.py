"""What a Sentinel-1 band has for its preparation, beyond its values and its sensor model."""

from collections.abc import Callable
from typing import NamedTuple, Self

from ...core.lazy import LazyImage, view


class Product(NamedTuple):
    noise: LazyImage | str
    """The power of the thermal noise in each pixel of an image that the scene lies in; or why that is not known."""
    lacks_orbit: bool = False
    corner: tuple[int, int] = (0, 0)
    """Where in that image the scene starts."""
    is_removed: bool = False
    """Whether that noise has been subtracted from the scene."""

    def noise_under(self, shape: tuple[int, ...]) -> LazyImage | str:
        if isinstance(self.noise, str):
            return self.noise
        top, left = self.corner
        part = view(self.noise, slice(top, top + shape[-2]), slice(left, left + shape[-1]))
        return part if part.shape == shape else "its values are no longer on the product's grid"

    def regridded(self, shape: tuple[int, ...], change: Callable[[LazyImage], LazyImage]) -> Self:
        """Return the product of a scene of this ``shape``, once its values have gone through ``change``."""
        noise = self.noise_under(shape)
        return self._replace(noise=noise if isinstance(noise, str) else change(noise), corner=(0, 0))
