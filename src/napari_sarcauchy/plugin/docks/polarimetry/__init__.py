"""The docks that despeckle polarimetric matrices, and that decompose them."""

from .docks import CovarianceDock, DecomposeDock

__all__ = ["CovarianceDock", "DecomposeDock"]
