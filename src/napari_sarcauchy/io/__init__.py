"""Reading and writing SAR files. Each format has a module."""

from .errors import UnreadableFileError
from .phase_history import read_phase_history
from .reading import is_product, read
from .writing import write

__all__ = ["UnreadableFileError", "is_product", "read", "read_phase_history", "write"]
