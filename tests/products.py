"""Sentinel-1 products for tests: an independent reading of their annotation, and copies with changes."""

import shutil
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pyproj
from scipy import optimize

import napari_sarcauchy as sc
from napari_sarcauchy.core.lazy import LazyImage

TO_EARTH = pyproj.Transformer.from_crs(4979, 4978, always_xy=True).transform
FOLDERS = {
    "rome": "safe_rome/*.SAFE",
    "sea": "safe_grd_real_pixels/*.SAFE",
    "grd": "safe_full_size/*GRD*",
    "slc": "safe_full_size/*SLC*",
}


def product(data, name):
    return next((data.ROOT / "formats").glob(FOLDERS[name]))


def copy_of(data, name, folder):
    return shutil.copytree(product(data, name), folder / f"{name}.SAFE", copy_function=shutil.copyfile)


def rewrite(path, change):
    tree = ElementTree.parse(path)
    change(tree.getroot())
    tree.write(path)


def metres_apart(one, other):
    return pyproj.Geod(ellps="WGS84").inv(*one, *other)[2]


def painted(scene, paint, dtype="float32"):
    """Return a scene, still lazy, whose pixels are ``paint(rows, columns)``."""
    return replace(scene, data=LazyImage(scene.shape, dtype, lambda *window: paint(*np.mgrid[window])))


class Annotation:
    """The range-Doppler equations, solved by a general root finder on a polynomial orbit."""

    def __init__(self, folder, band="vv"):
        self.root = ElementTree.parse(next(folder.glob(f"annotation/s1*{band}*"))).getroot()
        (self.scene,) = (each for each in sc.read(folder) if all(word in each.name.lower() for word in band.split("*")))
        states = list(self.root.iter("orbit"))
        times = [self.time(each, "time") for each in states]
        self.orbit = [np.polynomial.Polynomial.fit(times, self.column(states, f"position/{axis}"), 6) for axis in "xyz"]
        self.points, self.bursts = list(self.root.iter("geolocationGridPoint")), list(self.root.iter("burst"))

    def number(self, name):
        return float(self.root.findtext(f".//{name}"))

    def time(self, element, name="azimuthTime"):
        first = np.datetime64(self.root.findtext(".//productFirstLineUtcTime"))
        return (np.datetime64(element.findtext(name)) - first) / np.timedelta64(1, "s")

    @staticmethod
    def column(elements, name):
        return np.array([float(each.findtext(name)) for each in elements])

    def grid(self, *names):
        return [self.column(self.points, name) for name in names]

    def time_of_row(self, row):
        if not self.bursts:
            return row * self.number("azimuthTimeInterval")
        number, within = np.divmod(row, int(self.number("linesPerBurst")))
        return np.array(list(map(self.time, self.bursts)))[number] + within * self.number("azimuthTimeInterval")

    def locate(self, row, column, height):
        time = self.time_of_row(row)
        if self.bursts:
            distance = 149_896_229 * (
                self.number("imageInformation/slantRangeTime") + column / self.number("rangeSamplingRate")
            )
        else:
            records = self.root.findall(".//coordinateConversionList/coordinateConversion")
            ranges = [
                np.polyval(np.array(each.findtext("grsrCoefficients").split(), float)[::-1], 10 * column)
                for each in records
            ]
            distance = np.interp(time, list(map(self.time, records)), ranges)
        position, velocity = (np.array([axis.deriv(order)(time) for axis in self.orbit]) for order in (0, 1))

        def misfit(place):
            sight = TO_EARTH(*place, height) - position
            return sight @ velocity / 7e3, np.linalg.norm(sight) - distance

        return optimize.fsolve(misfit, np.mean(self.grid("longitude", "latitude"), 1), xtol=1e-11)
