"""How any job is run: over its tiles, on threads or on a cluster, into memory, a lazy scene or a file."""

from .executor import executing
from .into_files import check_output, files_for, into_files
from .into_memory import into_memory
from .lazy import lazy_results
from .options import Options
from .plan import Piece, Plan, copying, tiled
from .run import Iteration, Outcome, Run, recording
from .workers import Task, Workers, workers_at

__all__ = [
    "Iteration",
    "Options",
    "Outcome",
    "Piece",
    "Plan",
    "Run",
    "Task",
    "Workers",
    "check_output",
    "copying",
    "executing",
    "files_for",
    "into_files",
    "into_memory",
    "lazy_results",
    "recording",
    "tiled",
    "workers_at",
]
