"""Reading and writing SAR files. It knows nothing of napari."""

from .access.errors import UnreadableFileError
from .formats.phase_history import read_phase_history
from .reading import is_product, read
from .writing import write

__all__ = ["UnreadableFileError", "is_product", "read", "read_phase_history", "write"]
