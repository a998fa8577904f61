"""The command that despeckles a series, and finds its changes."""

import re
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from ..io.bands.scenes import Stated
from ..io.reading import read_scenes
from ..io.series import read_series
from ..io.whole_scenes.series import processing_series
from ..sar.series import ChangeSettings, Series, SeriesSettings
from ..sar.series.stack import series_of
from .flags import with_flags
from .inputs import chosen_region
from .running import for_each, shown


def _is_a_result(path: Path) -> bool:
    """A wildcard with no OUT after it would make the last date the output."""
    try:
        return any(
            record["job"] == "despeckle_series" for record in read_scenes(path, Stated(), largest=0)[0].provenance
        )
    except (OSError, ValueError):
        return False


def series_command(options: Namespace, settings: SeriesSettings) -> int:
    def task(inputs: list[Path], output: Path) -> None:
        if output.is_file() and not _is_a_result(output):
            raise ValueError(
                f"{output} is there already, and is no result of this command. End with a new name for the result."
            )
        scenes = read_series(inputs, **with_flags(Stated(), options).as_plain())
        if not all(1 <= band <= len(scenes) for band in options.bands or ()):
            raise ValueError(f"The series has {len(scenes)} planes, counted in the order of their dates.")
        scenes = [scenes[band - 1] for band in options.bands] if options.bands else scenes
        own = settings
        if options.region:  # it is of the common grid
            series = shown(series_of(scenes, settings.domain, settings.register), "series")
            region = chosen_region(inputs[0], series.planes, options)
            assert region
            scenes, own = [each.crop(*region, lazy=True) for each in series.planes], replace(settings, register=False)

        def outputs(series: Series) -> list[Path]:
            if not (output.is_dir() or options.output.endswith(("/", "\\"))):
                return [output] * len(series.planes)
            output.mkdir(parents=True, exist_ok=True)
            stems = [re.sub(r"[^\w.-]+", "_", each.name) for each in series.planes]
            numbered = (f"{stem}_{n}" if stems.count(stem) > 1 else stem for n, stem in enumerate(stems, 1))
            return [output / f"{stem}_despeckled.tif" for stem in numbered]

        changes = options.changes and (
            options.changes,
            ChangeSettings(false_alarms=options.false_alarms, least=options.least),
        )
        print(
            *shown(processing_series(scenes, outputs, own, options.scheduler, options.tile, changes), "series"),
            sep="\n",
        )

    return for_each(task, [list(map(Path, options.inputs))], [Path(options.output)])
