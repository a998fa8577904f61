"""What a job is, the kinds of job there are, and the function that is made from one."""

from .bands import BandJob, ViewJob
from .functions import ImageFunction, Request, function_of, request_for
from .images import ImageJob, LocalJob, TiledJob
from .job import Argument, Job, WholeJob
from .labels import Labels
from .regrouping import regrouped

__all__ = [
    "Argument",
    "BandJob",
    "ImageFunction",
    "ImageJob",
    "Job",
    "Labels",
    "LocalJob",
    "Request",
    "TiledJob",
    "ViewJob",
    "WholeJob",
    "function_of",
    "regrouped",
    "request_for",
]
