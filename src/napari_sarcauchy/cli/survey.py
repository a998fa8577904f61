"""The commands that seek ships and wakes."""

from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np

from .. import io
from ..io.access.atomic import check_target
from ..io.whole_scenes import match_ais, read_land, surveying
from ..io.writing import FEATURES, check_suffix
from ..sar.ships import ShipSettings
from ..sar.wakes.settings import WakeSettings
from .inputs import chosen_backscatter
from .running import for_each, outputs_for, shown, tell


def survey_command(options: Namespace, settings: ShipSettings | WakeSettings) -> int:
    seeks_wakes = isinstance(settings, WakeSettings)

    def task(path: Path, output: Path) -> None:
        scenes = chosen_backscatter(path, options)
        scene = next((each for each in scenes if each.polarisation in ("VV", "HH")), scenes[-1])
        if len({(each.shape, each.date) for each in scenes}) > 1 or len(scenes) > 4:
            if not seeks_wakes:
                raise ValueError("its bands are of different swaths or dates. Choose those of one with --bands.")
            tell(f"Only {scene.name} is searched. Choose other bands with --bands.")
            scenes = [each for each in scenes if each is scene]
        check_suffix(output, FEATURES, "Wakes" if seeks_wakes else "Ships")
        check_target(output, [*scene.sources, *filter(None, (options.land, options.ais))])
        if options.ais:  # a bad file fails before the search
            match_ais([], options.ais, scene=scene, time=options.time)
        land, ships = options.land and read_land(options.land, scene), getattr(options, "ship", None)
        ships = ships and np.subtract(ships, (options.region or (0, 0))[:2])
        survey = shown(surveying(scenes, land, settings, options.scheduler, ships), path.name)
        found: Any = survey.wakes if seeks_wakes else [wake.vessel for wake in survey.wakes]
        report = f"{len(found)} ships"
        if seeks_wakes:
            report = f"wakes behind {sum(bool(wake.lines) for wake in found)} of {report} in {scene.name}"
        if options.ais:
            found = match_ais(found, options.ais, scene=scene, time=options.time)
            report += f", {sum(not each.record for each in found)} with no AIS; {len(found.unseen)} AIS with no ship"
        io.write(output, found, source=survey.scene)
        print(f"{output}: {report}")

    inputs, kinds = list(map(Path, options.inputs)), FEATURES[:: -1 if options.csv else 1]
    return for_each(task, inputs, outputs_for(inputs, options.output, kinds, "wakes" if seeks_wakes else "ships"))
