"""A job's settings as the call that runs it."""

from collections.abc import Mapping

import numpy as np

from ..core.settings import Settings
from .catalogue import job_of


def as_python(settings: Settings, *inputs: str, **extras: object) -> str:
    """``inputs`` are the code of the first arguments, and ``extras`` the values of any others."""
    job = job_of(settings)
    return _call(job.name, inputs, extras | job.arguments_of(settings))


def _call(name: str, inputs: tuple[str, ...], arguments: Mapping[str, object]) -> str:
    named = (f"{key}={_literal(value)}" for key, value in arguments.items())
    return f"sc.{name}({', '.join([*inputs, *named])})"


def _literal(value: object) -> str:
    if isinstance(value, Settings):
        return _call(type(value).__name__, (), value.changed())
    if isinstance(value, list):
        return f"[{', '.join(map(_literal, value))}]"
    return repr(value.tolist() if isinstance(value, np.ndarray) else value)
