"""The commands that find water, and list a mask's patches."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from .. import io
from ..io.access.atomic import check_target
from ..jobs.running import Options
from ..sar.image.radiometry import PLAIN
from ..sar.masks import RegionSettings, area_text
from .command import Command, TogetherCommand
from .flags import Parser
from .inputs import chosen_bands, chosen_region
from .running import for_each, outputs_for, shown


class WaterCommand(TogetherCommand):
    def add_own_flags(self, parser: Parser) -> None:
        help = "the same place before a flood; repeat it for a file of each polarisation"
        parser.add_argument("--earlier", type=Path, action="append", metavar="FILE", help=help)
        parser.add_argument("--shadow", type=Path, metavar="FILE", help="a mask of radar shadow")

    def others(self, flags: Namespace) -> dict[str, object]:
        earlier = [scene for path in flags.earlier or () for scene in io.read(path)]
        return {"earlier": earlier or None, "shadow": flags.shadow and io.read(flags.shadow)[0]}


class RegionsCommand(Command):
    def add_output(self, parser: Parser) -> None:
        help = "a .geojson, .csv, .gpkg, .shp, .kml or .tif file, or a folder for many results"
        parser.add_argument("output", metavar="OUT", help=help)

    def add_own_flags(self, parser: Parser) -> None:
        parser.add_argument("--image", type=Path, metavar="FILE", help="whose first band gives each patch its level")

    def run_with(self, settings: RegionSettings, options: Options, flags: Namespace) -> int:
        def list_in(path: Path, output: Path) -> None:
            bands = chosen_bands(path, flags)
            masks = [each for each in bands if each.domain == PLAIN and each.kind == "mask"] or bands
            image = flags.image and io.read(flags.image)[0]
            check_target(output, [*masks[0].sources, *(image.sources if image else ())])
            own = replace(options, region=chosen_region(path, masks, flags))
            found = shown(self.job.running(masks, settings, own, image=image), path.name).result
            io.write(output, found)
            print(f"{output}: {area_text(found)}")

        inputs = list(map(Path, flags.inputs))
        return for_each(list_in, inputs, outputs_for(inputs, flags.output, self.job.suffixes, self.job.tag))
