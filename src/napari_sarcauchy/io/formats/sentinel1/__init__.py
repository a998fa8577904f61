"""Sentinel-1 SAFE products, GRD and SLC."""

from .bands import read_safe, with_annotation_beside

__all__ = ["read_safe", "with_annotation_beside"]
