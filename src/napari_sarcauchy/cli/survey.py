"""The commands that seek ships and wakes."""

from argparse import Namespace
from datetime import datetime
from pathlib import Path

import numpy as np

from .. import io
from ..io.access.atomic import check_target
from ..io.land import read_land
from ..jobs.match_ais import match_ais
from ..jobs.running import Options
from ..sar.image.scene import Scene
from ..sar.ships import ShipSettings
from ..sar.wakes import Survey, WakeSettings
from .command import Command
from .flags import Parser
from .inputs import chosen_backscatter
from .running import for_each, outputs_for, shown, tell

_MOST_BANDS = 4  # the polarisations that a radar has


class ShipsCommand(Command):
    def add_output(self, parser: Parser) -> None:
        parser.add_argument(
            "output", metavar="OUT", help="a .geojson, .csv, .gpkg, .shp or .kml file, or a folder for many results"
        )

    def add_own_flags(self, parser: Parser) -> None:
        add = parser.add_argument
        add("--land", type=Path, metavar="FILE", help="polygons as GeoJSON, Shapefile, GeoPackage or KML, or a mask")
        add("--ais", type=Path, metavar="FILE", help="AIS reports, as CSV or NMEA, to pair the ships with")
        add("--time", type=datetime.fromisoformat, metavar="UTC", help="of the image, if its file does not tell")
        add("--csv", action="store_true", help="in a folder, write CSV and not GeoJSON")

    def run_with(self, settings: ShipSettings | WakeSettings, options: Options, flags: Namespace) -> int:
        def search(path: Path, output: Path) -> None:
            bands = chosen_backscatter(path, flags)
            scene = next((each for each in bands if each.polarisation in ("VV", "HH")), bands[-1])
            if len({(each.shape, each.date) for each in bands}) > 1 or len(bands) > _MOST_BANDS:
                bands = self.among_unlike_bands(scene)
            check_target(output, [*scene.sources, *filter(None, (flags.land, flags.ais))])
            if flags.ais:  # a bad file fails before the search
                match_ais([], flags.ais, scene=scene, time=flags.time)
            land = read_land(flags.land, scene, (flags.region or (0, 0))[:2]) if flags.land else None
            run = shown(self.job.running(bands, settings, options, land=land, **self.others(flags)), path.name)
            found, report = self.job.returned(run.result, bands, options), self.report(run.result)
            if flags.ais:
                found = match_ais(found, flags.ais, scene=scene, time=flags.time)
                report += (
                    f", {sum(not each.record for each in found)} with no AIS; {len(found.unseen)} AIS with no ship"
                )
            io.write(output, found, source=run.result.scene)
            print(f"{output}: {report}")

        inputs = list(map(Path, flags.inputs))
        suffixes = (".csv", ".geojson", ".json") if flags.csv else self.job.suffixes
        return for_each(search, inputs, outputs_for(inputs, flags.output, suffixes, self.job.tag))

    def among_unlike_bands(self, like_polarised: Scene) -> list[Scene]:
        """Return the bands to search in a file whose bands are not all of one image."""
        raise ValueError("its bands are of different swaths or dates. Choose those of one with --bands.")

    def others(self, flags: Namespace) -> dict[str, object]:
        """Return the job's inputs beside the image and the land."""
        return {}

    def report(self, survey: Survey) -> str:
        return f"{len(survey.wakes)} ships"


class WakesCommand(ShipsCommand):
    def add_own_flags(self, parser: Parser) -> None:
        super().add_own_flags(parser)
        help = "repeat for each ship"
        parser.add_argument("--ship", type=float, nargs=2, action="append", metavar=("ROW", "COLUMN"), help=help)

    def among_unlike_bands(self, like_polarised: Scene) -> list[Scene]:
        tell(f"Only {like_polarised.name} is searched. Choose other bands with --bands.")
        return [like_polarised]

    def others(self, flags: Namespace) -> dict[str, object]:
        corner = flags.region[:2] if flags.region else (0, 0)
        return {"ships": np.subtract(flags.ship, corner) if flags.ship else None}

    def report(self, survey: Survey) -> str:
        count = sum(bool(wake.lines) for wake in survey.wakes)
        return f"wakes behind {count} of {super().report(survey)} in {survey.scene.name}"
