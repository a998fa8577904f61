"""Reading and writing SAR files. It knows nothing of napari."""

from .access.errors import UnreadableFileError
from .choosing import is_product
from .formats.phase_history import read_phase_history
from .reading import read
from .writing import write

__all__ = ["UnreadableFileError", "is_product", "read", "read_phase_history", "write"]
