"""Polarimetric matrices: making them from bands, despeckling them, and decomposing them."""

from .matrices import Layout, Matrices, band_name, is_fully_polarimetric, matrices_of

__all__ = ["Layout", "Matrices", "band_name", "is_fully_polarimetric", "matrices_of"]
