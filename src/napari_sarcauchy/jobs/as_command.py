"""A job's settings as the command that runs it."""

import shlex
from collections.abc import Sequence

from ..core.settings import Settings
from .catalogue import job_of


def as_command(settings: Settings, inputs: Sequence[str], flags: Sequence[str] = ()) -> str:
    """Return the command for a POSIX shell, or raise a ``ValueError`` if a setting has no flag."""
    job = job_of(settings)
    words = [word for name, value in settings.changed().items() for word in _flag(settings, name, value)]
    return shlex.join(["sarcauchy", str(job.command), *inputs, job.tag + job.suffixes[0], *flags, *words])


def _flag(settings: Settings, name: str, value: object) -> list[str]:
    spec, dashed = settings.specs().get(name), name.replace("_", "-")
    if spec is None or value is None:
        raise ValueError(f"No flag gives this {name}. Save the settings, and use --settings.")
    if isinstance(value, bool):
        return [f"--{dashed}" if value else f"--no-{dashed}"]
    if isinstance(value, tuple):
        return [f"--{dashed}", *map(str, value)]
    return [f"--{dashed}={value}"] if value == spec.word else [f"--{dashed}", str(value)]
