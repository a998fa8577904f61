"""List the public interface, a promise a line. To release it: ``python -m scripts.interface``."""

import argparse
import dataclasses
import inspect
import pkgutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import npe2

import napari_sarcauchy as sc
from napari_sarcauchy.cli.commands import commands
from napari_sarcauchy.cli.main import viewer_parser

RELEASED = Path(__file__).parent.parent / "tests" / "released.txt"
RESULTS = (
    "core.inverse:Solution",
    "jobs.experiments:Report",
    "sar.wakes:RadonAxes",
    "sar.wakes:WakeScore",
    "jobs.sample_posterior:Posterior",
    "jobs.steps:JobStep",
    "sar.geometry.georeference:ControlPoint",
    "sar.geometry.georeference:Georeference",
    "sar.geometry.ground:LocalGeometry",
    "sar.geometry.radar:Viewing",
    "sar.series:Changes",
    "sar.ships:AisRecord",
    "sar.ships:Match",
    "sar.ships:Vessel",
    "sar.simulation.ships:ShipTruth",
    "sar.simulation:Simulation",
    "sar.statistics.metropolis:Chain",
    "sar.statistics:Fit",
    "sar.wakes:Line",
    "sar.wakes:Views",
    "sar.wakes:Wake",
)


def interface() -> set[str]:
    return {*_names(), *_toolkit(), *_results(), *_flags(), *_manifest()}


def _names() -> Iterator[str]:
    for name in sc.__all__:
        yield f"name {name}"
        item = getattr(sc, name)
        if inspect.isfunction(item) or dataclasses.is_dataclass(item):
            yield from _arguments(name, item)
        if dataclasses.is_dataclass(item):
            yield from _members(name, item)


def _toolkit() -> Iterator[str]:
    for name in sc.toolkit.__all__:
        yield from _arguments(f"toolkit.{name}", getattr(sc.toolkit, name))


def _arguments(name: str, function: Any) -> Iterator[str]:
    parameters = inspect.signature(function).parameters.values()
    needed = [each.name for each in parameters if each.default is each.empty and each.kind != each.VAR_KEYWORD]
    yield f"call {name}({', '.join(needed)})"
    for place, each in enumerate(parameters):
        if each.name.startswith("_"):
            continue
        yield f"argument {name} {each.name}"
        if each.kind == each.POSITIONAL_OR_KEYWORD:
            yield f"argument {name} {each.name} at {place}"


def _members(name: str, kind: type) -> Iterator[str]:
    declared = [each.name for each in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    inherited = dir(tuple) if issubclass(kind, tuple) else []
    for member in {*declared, *dir(kind)} - set(inherited):
        if not member.startswith("_"):
            yield f"member {name} {member}"
            if inspect.isroutine(method := getattr(kind, member, None)):
                yield from _arguments(f"{name}.{member}", method)


def _results() -> Iterator[str]:
    """The classes that callers are handed, though they never name them."""
    for home in RESULTS:
        yield from _members(home.partition(":")[2], pkgutil.resolve_name(f"napari_sarcauchy.{home}"))


def _flags() -> Iterator[str]:
    parsers: dict[str, argparse.ArgumentParser] = {name: each.parser() for name, each in commands().items()}
    for command, parser in (parsers | {"(viewer)": viewer_parser({})}).items():
        for action in parser._actions:
            for flag in action.option_strings or [action.dest]:
                yield f"flag {command} {flag}"
                yield from (f"flag {command} {flag} {choice}" for choice in action.choices or ())


def _manifest() -> Iterator[str]:
    offered = npe2.PluginManifest.from_distribution("napari-sarcauchy").contributions
    yield from (f"command {each.id}" for each in offered.commands or ())
    yield from (f"dock {each.display_name}" for each in offered.widgets or ())
    yield from (f"sample {each.key}" for each in offered.sample_data or ())
    yield from (f"reads {pattern}" for each in offered.readers or () for pattern in each.filename_patterns)
    yield from (f"writes {suffix}" for each in offered.writers or () for suffix in each.filename_extensions)


if __name__ == "__main__":
    kept = RELEASED.read_text(encoding="utf-8").splitlines() if RELEASED.exists() else []
    RELEASED.write_text("".join(f"{line}\n" for line in sorted({*kept, *interface()})), encoding="utf-8")
