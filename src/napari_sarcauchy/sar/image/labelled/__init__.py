"""Scenes as xarray's labelled arrays, and back. xarray is loaded only when one is made."""

from .attribute import ATTRIBUTE, details_from
from .from_array import in_image_order, is_labelled, scene_of
from .like_source import labelled_like
from .to_array import array_of

__all__ = ["ATTRIBUTE", "array_of", "details_from", "in_image_order", "is_labelled", "labelled_like", "scene_of"]
