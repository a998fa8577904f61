"""The files of a product, in a folder or in a zip, which is read in place and never unpacked."""

import re
import zipfile
from pathlib import Path, PurePosixPath

from ....core.memory import check_metadata_size
from ...access.gdal import Raster
from ...access.text import number_in
from ...access.xml import Element, parse_xml

_NUMBER = re.compile(r"-\d+\.\w+$")


class Files:
    """The files of a product, by their paths within it."""

    def __init__(self, path: Path) -> None:
        self.path, self._zipped = path, path.is_file()
        if self._zipped:
            if not zipfile.is_zipfile(path):
                raise ValueError("it is cut short, or is not a zip archive. Download it again.")
            with zipfile.ZipFile(path) as archive:
                names = archive.namelist()
        else:
            names = [each.relative_to(path).as_posix() for each in path.glob("[am]*/**/*.*")]
            names += ["manifest.safe"] * (path / "manifest.safe").is_file()
        self._names = {name.lower(): name for name in sorted(names) if not PurePosixPath(name).name.startswith(".")}

    def images(self) -> list[PurePosixPath]:
        paths = map(PurePosixPath, self._names)
        return [each for each in paths if each.parent.name == "measurement" and each.suffix in (".tif", ".tiff")]

    def processor_version(self) -> float | None:
        """Return that of the IPF, such as 2.9."""
        name = next((key for key in self._names if key.endswith("manifest.safe")), None)
        try:
            manifest = None if name is None else self.xml(PurePosixPath(name))
        except ValueError:  # nothing else is taken from it, and the date tells nearly as much
            return None
        listed = () if manifest is None else manifest.iter("software")
        return next((number_in(each.get("version", "")) for each in listed if "IPF" in each.get("name", "")), None)

    def raster(self, name: PurePosixPath) -> Raster:
        found = self._names[str(name)]
        return Raster(self.path, found) if self._zipped else Raster(self.path / found)

    def find(self, name: PurePosixPath) -> str | None:
        """A file that differs only in the image number, which ends each name, will do."""
        alike = (each for key, each in self._names.items() if _NUMBER.sub("", key) == _NUMBER.sub("", str(name)))
        return self._names.get(str(name)) or next(alike, None)

    def xml(self, name: PurePosixPath) -> Element | None:
        if (found := self.find(name)) is None:
            return None
        if not self._zipped:
            return parse_xml(self.path / found)
        with zipfile.ZipFile(self.path) as archive:
            check_metadata_size(size := archive.getinfo(found).file_size)
            return parse_xml(archive.open(found).read(size))
