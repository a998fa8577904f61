"""Sentinel-1 SAFE products, GRD and SLC."""

from .bands import read_safe

__all__ = ["read_safe"]
