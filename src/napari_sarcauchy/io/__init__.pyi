"""They load on first use, since writing needs every method's results, and reading does not."""

from .access.errors import UnreadableFileError as UnreadableFileError
from .choosing import is_product as is_product
from .formats.phase_history import read_phase_history as read_phase_history
from .reading import read as read
from .writing import write as write
