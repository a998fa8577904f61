"""The commands that run one job with no window."""

from argparse import Namespace
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from .. import io
from ..io.access.atomic import check_target, write_text
from ..io.bands.scenes import Stated
from ..io.export.settings import read_settings
from ..io.export.tables import csv_text
from ..io.formats.phase_history import is_phase_history, read_channels
from ..io.whole_scenes import TILE, for_band, preparing, processing, restoring_band
from ..io.writing import IMAGES, check_suffix
from ..sar.formation import forming
from ..sar.geometry.radar import Radar
from ..sar.image.scene import Scene
from ..sar.jobs.catalogue import JOBS
from ..sar.series import ChangeSettings
from ..sar.simulation import Ship, simulating
from ..sar.simulation.settings import RADARS
from ..sar.statistics import MODELS, fitting, thinning
from .flags import Parser, add_flags, with_flags
from .inputs import chosen_backscatter, chosen_bands, chosen_region, chosen_scenes, read_stated
from .running import for_each, outputs_for, shown
from .series import series_command
from .survey import survey_command

_JOBS = {
    "prepare": "prepare",
    "despeckle": "despeckle",
    "super-resolve": "super_resolve",
    "form": "form_image",
    "series": "despeckle_series",
    "ships": "detect_ships",
    "wakes": "detect_wakes",
    "fit": "fit_amplitude",
    "simulate": "simulate_sea",
}


def run_command(name: str, purpose: str, arguments: Sequence[str]) -> int:
    options = parser_for(name, purpose).parse_intermixed_args(arguments)
    if name == "info":
        return for_each(partial(_describe, options=options), list(map(Path, options.inputs)), options.inputs)
    job = _JOBS[name]
    settings = with_flags(read_settings(options.settings, job) if options.settings else JOBS[job](), options)
    command = {
        "prepare": _prepare,
        "form": _form,
        "series": series_command,
        "ships": survey_command,
        "wakes": survey_command,
        "fit": _fit,
        "simulate": _simulate,
    }.get(name, _restore)
    return command(options, settings)


def parser_for(name: str, purpose: str) -> Parser:
    parser = Parser(prog=f"sarcauchy {name}", description=f"{purpose.capitalize()}.", allow_abbrev=False)
    add = parser.add_argument
    if name != "simulate":
        last = "; a last one that is a .csv file or ends in / takes the table" * (name == "fit")
        add("inputs", nargs="+", metavar="IN", help=f"files or product folders{last}")
    if name not in ("form", "simulate"):
        add_flags(parser, Stated, "the file's numbers")
    if name == "info":
        return parser
    if name != "fit":
        kind = ".geojson or .csv" if name in ("ships", "wakes") else ".tif"
        add("output", metavar="OUT", help=f"a {kind} file" + ", or a folder for many results" * (name != "simulate"))
    add("--settings", type=Path, metavar="FILE", help="saved settings, or a saved result; flags override them")
    if name not in ("form", "simulate"):
        add("--bands", type=int, nargs="+", metavar="N", help="which bands, counted from 1 as info lists them")
        add("--region", type=int, nargs=4, metavar=("TOP", "LEFT", "ROWS", "COLUMNS"), help="a window, in pixels")
    if name in ("prepare", "despeckle", "super-resolve", "ships", "wakes", "series"):
        add("--scheduler", metavar="ADDRESS", help="run on this dask.distributed cluster")
    if name in ("despeckle", "super-resolve", "series"):
        add("--tile", type=int, metavar="N", help=TILE.help)
    if name == "super-resolve":
        add("--psf", type=Path, metavar="FILE", help="the point spread function on the fine grid, as an image file")
    elif name == "series":
        add("--changes", type=Path, metavar="FILE", help="also save where, when and by how much it changed, as a .tif")
        add(
            "--false-alarms",
            type=float,
            default=ChangeSettings().false_alarms,
            metavar="RATE",
            help="of that test (default: %(default)s)",
        )
        add("--least", type=float, default=0, metavar="DB", help="the smallest change that it marks")
    elif name == "form":
        add("--channel", metavar="NAME", help="a polarisation or a CPHD channel (default: the first)")
    elif name in ("ships", "wakes"):
        add("--land", type=Path, metavar="FILE", help="polygons as GeoJSON, or a mask on the image's grid")
        add("--ais", type=Path, metavar="FILE", help="a CSV of AIS reports to pair the ships with")
        add("--time", type=datetime.fromisoformat, metavar="UTC", help="of the image, if its file does not tell")
        if name == "wakes":
            add("--ship", type=float, nargs=2, action="append", metavar=("ROW", "COLUMN"), help="repeat for each ship")
        add("--csv", action="store_true", help="in a folder, write CSV and not GeoJSON")
    elif name == "fit":
        add("--models", nargs="+", choices=list(MODELS), metavar="NAME", help=f"any of {', '.join(MODELS)}")
    elif name == "simulate":
        add("--clean", type=Path, metavar="FILE", help="also save the scene with no speckle")
        add("--radar", choices=list(RADARS), help="a preset, which the radar's flags then alter")
        add("--no-ship", action="store_true", help="simulate the sea alone")
        add_flags(parser, Ship, "the ship", "ship_")
        add_flags(parser, Radar, "the radar")
    add_flags(parser, JOBS[_JOBS[name]])
    return parser


def _restore(options: Namespace, settings: Any) -> int:
    is_finer = hasattr(settings, "factor")
    if is_finer and options.psf:
        settings = replace(settings, psf=io.read(options.psf)[0][...])

    def task(path: Path, output: Path) -> None:
        everything = chosen_scenes(path, options)
        groups = _by_file(
            output, everything, lambda each: (each.shape, is_finer and each.domain == "complex", each.georeference)
        )
        for target, scenes in groups:
            check_target(target, [*scenes[0].sources, *([options.psf] if is_finer and options.psf else [])])
            if options.scheduler or options.tile or scenes[0].data.size > 4e6:
                shown(processing(scenes, target, settings, options.scheduler, options.tile), path.name)
            else:
                jobs = (
                    restoring_band(each, for_band(settings, each, everything), {}, len(everything) > 1)
                    for each in scenes
                )
                results = [shown(job, scene.name) for job, scene in zip(jobs, scenes, strict=True)]
                if len(groups) == 1 and not any(np.isfinite(each.data).any() for each in results):
                    raise ValueError("No band has a valid pixel: all are NaN or no-data.")
                io.write(target, results)
            print(target)

    inputs = list(map(Path, options.inputs))
    return for_each(task, inputs, outputs_for(inputs, options.output, IMAGES, "resolved" if is_finer else "despeckled"))


def _prepare(options: Namespace, settings: Any) -> int:
    def task(path: Path, output: Path) -> None:
        scenes = chosen_bands(path, options)
        region = chosen_region(path, scenes, options)
        for target, group in _by_file(
            output, scenes, lambda scene: settings.geocode or (scene.shape, scene.georeference)
        ):
            shown(preparing(group, target, settings, region, options.scheduler), path.name)
            print(target)

    inputs = list(map(Path, options.inputs))
    return for_each(task, inputs, outputs_for(inputs, options.output, IMAGES, "prepared"))


def _by_file(output: Path, scenes: list[Scene], grid: Callable[[Scene], Any]) -> list[tuple[Path, list[Scene]]]:
    """Bands on different grids cannot share a file."""
    groups: dict[Any, list[Scene]] = {}
    for scene in scenes:
        groups.setdefault(grid(scene), []).append(scene)
    names = (output.with_stem(f"{output.stem}_part{number + 1}") for number in range(len(groups)))
    return list(zip([output] if len(groups) == 1 else names, groups.values(), strict=True))


def _form(options: Namespace, settings: Any) -> int:
    """Into a file, the inputs are one aperture. Into a folder, each is formed apart."""

    def task(paths: Any, output: Path) -> None:
        history = io.read_phase_history(paths, channel=options.channel)
        io.write(output, shown(forming(history, settings), history.name))
        print(output)

    inputs, joined = list(map(Path, options.inputs)), Path(options.output).suffix.lower() in IMAGES
    outputs = outputs_for(inputs[:1] if joined else inputs, options.output, IMAGES, "formed")
    return for_each(task, [inputs] if joined else inputs, outputs)


def _fit(options: Namespace, settings: Any) -> int:
    settings = replace(settings, models=options.models or settings.models)

    def task(path: Path, output: Path | None) -> None:
        rows, sources = [], [path]
        for scene in chosen_backscatter(path, options):
            if (stride := thinning(scene.data.size)) > 1:
                print(f"{scene.name}: fitting one pixel in {stride} along each axis")
                scene = replace(scene, data=scene[::stride, ::stride])
            fits = shown(fitting(scene, settings), scene.name).fits
            rows += [{"band": scene.name} | fit.as_row() for fit in fits]
            sources += scene.sources
            print(f"{scene.name}\n  {'model':18}{'AICc - least':>13}{'KS':>8}  parameters")
            for fit in fits:
                values = fit.message or ", ".join(f"{name} {value:.4g}" for name, value in fit.params.items())
                print(f"  {fit.model:18}{fit.aicc - fits[0].aicc:13.1f}{fit.ks:8.4f}  {values}")
        if output:
            write_text(output, csv_text(rows), sources)

    *first, last = options.inputs
    is_table = first and (
        last.lower().endswith((".csv", "/", "\\")) or (Path(last).is_dir() and not io.is_product(Path(last)))
    )
    if first and not is_table and not Path(last).exists():
        raise FileNotFoundError(f"{last} does not exist. If it is meant for the table, end its name in .csv.")
    inputs = list(map(Path, first if is_table else options.inputs))
    return for_each(task, inputs, outputs_for(inputs, last, (".csv",), "fits") if is_table else [None] * len(inputs))


def _simulate(options: Namespace, settings: Any) -> int:
    ships = () if options.no_ship else tuple(with_flags(ship, options, "ship_") for ship in settings.ships)
    settings = replace(settings, ships=ships, radar=with_flags(RADARS.get(options.radar, settings.radar), options))

    def task(_: None, output: Path) -> None:
        for path in filter(None, (output, options.clean)):
            check_suffix(path, IMAGES, "Images")
            check_target(path)
        if options.clean and options.clean.resolve() == output.resolve():
            raise ValueError("The clean scene needs a file of its own. Give --clean another name.")
        simulation = shown(simulating(settings), output.name)
        for path, scene in ((output, simulation.speckled), (options.clean, simulation.clean)):
            if path:
                io.write(path, scene)
                print(path)

    return for_each(task, [None], [Path(options.output)])


def _describe(path: Path, _: str, options: Namespace) -> None:
    lines = []
    if path.exists() and is_phase_history(path):
        for name, history in read_channels([path]).items():
            (pulses, count), angles, band = history.samples.shape, history.azimuths, history.frequencies / 1e9
            lines.append(
                f"  phase history {name}: {pulses} pulses from {angles.min():.2f}° to {angles.max():.2f}°, "
                f"{count} frequencies from {band.min():.4g} to {band.max():.4g} GHz"
            )
    else:
        for number, scene in enumerate(read_stated(path, options), 1):
            lines.append(
                f"  {number}. {scene.name}: {scene.shape[0]}×{scene.shape[1]} {scene.dtype}, {scene.summary()}"
            )
            lines += [f"     placed {scene.located_by}"] if scene.located_by else []
            lines += [f"     made by {each['job']}, version {each['version']}" for each in scene.provenance]
    print(path, *lines, sep="\n")
