"""The sensor model in an image's annotation. Times are seconds from its first line."""

from dataclasses import replace

import numpy as np

from ....core.arrays import Array
from ....sar.geometry.frames import as_tuples, cartesian
from ....sar.geometry.georeference import ControlPoint, Georeference
from ....sar.geometry.radar import LIGHT_SPEED
from ....sar.geometry.sensors import Burst, Orbit, RangeDoppler, Sensor, Track
from ...access.xml import Element, number_of, numbers_of, text_of

IMAGE = "imageAnnotation/imageInformation/"
_POINT = "line", "pixel", "longitude", "latitude", "height"
_FARTHEST = 500  # metres by which a model may miss the product's own grid; past this the orbit is not the image's


def georeference_in(annotation: Element) -> Georeference | None:
    """The control points' numbers are kept as they stand, as they are in the product's own TIFFs."""
    listed = list(annotation.iter("geolocationGridPoint"))
    points = np.array([[number_of(point, name) for name in _POINT] for point in listed]).reshape(-1, 5)
    place = Georeference.from_degrees(ControlPoint(*point) for point in points.tolist())
    if (orbit := orbit_of(annotation)) is None:
        return place if listed else None

    width, line_time = (number_of(annotation, IMAGE + name) for name in ("numberOfSamples", "azimuthTimeInterval"))
    times = np.array([time_of(annotation, point) for point in listed])
    model = RangeDoppler(orbit, line_time, 1, int(width), *_ranges(annotation, width, times))
    sensor = Sensor(model, bursts=_bursts(annotation, line_time))
    if listed:
        lines, columns = sensor.in_model(points[:, 0], points[:, 1])
        lag = np.linalg.lstsq(np.vander(columns / width, 2, True), times - lines * line_time)[0]
        sensor = replace(sensor, model=_with_heights(replace(model, lag=as_tuples(lag)), lines, columns, points[:, 4]))
        misses = cartesian(*sensor.locate(points[:, 0], points[:, 1], points[:, 4])) - cartesian(*points[:, 2:].T)
        if not np.linalg.norm(misses, axis=0).max() < _FARTHEST:
            return place
    rows, columns = np.mgrid[0:1:5j, 0:1:5j].reshape(2, -1) * [
        [number_of(annotation, f"{IMAGE}numberOfLines")],
        [width],
    ]
    return replace(
        place, sensor=sensor, track=Track.abeam(orbit, cartesian(*sensor.locate(rows, columns)), is_timed=True)
    )


def orbit_of(annotation: Element) -> Orbit | None:
    states = annotation.findall("generalAnnotation/orbitList/orbit")
    states = [each for each in states if each.findtext("position/x") and each.findtext("velocity/x")]
    positions, velocities = (
        [[number_of(state, f"{kind}/{axis}") for axis in "xyz"] for state in states]
        for kind in ("position", "velocity")
    )
    return Orbit.of([time_of(annotation, state, "time") for state in states], positions, velocities)


def time_of(annotation: Element, element: Element, name: str = "azimuthTime") -> float:
    first = np.datetime64(text_of(annotation, f"{IMAGE}productFirstLineUtcTime"))
    return float((np.datetime64(text_of(element, name)) - first) / np.timedelta64(1, "s"))


def _ranges(
    annotation: Element, width: float, grid_times: Array
) -> tuple[tuple[float, ...], tuple[tuple[float, ...], ...]]:
    records = annotation.findall("coordinateConversion/coordinateConversionList/coordinateConversion")
    if not records:
        near, rate = number_of(annotation, f"{IMAGE}slantRangeTime"), number_of(annotation, ".//rangeSamplingRate")
        return (0.0,), ((LIGHT_SPEED / 2 * near, LIGHT_SPEED / 2 * width / rate),)
    times = np.array([time_of(annotation, record) for record in records])
    ground = width * number_of(annotation, f"{IMAGE}rangePixelSpacing")
    polynomials = [
        np.polynomial.Polynomial(numbers_of(each, "grsrCoefficients"))(
            np.polynomial.Polynomial([-number_of(each, "gr0"), ground])
        )
        for each in records
    ]
    terms = max(map(len, polynomials))
    if len(grid_times):
        # The product's grid uses the nearest polynomial as it is, where its specification interpolates in time. In
        # mountains the two differ by up to 15 m, and nothing tells which the pixels follow, so we lie half way.
        times += np.median(grid_times - times[np.abs(grid_times[:, None] - times).argmin(1)]) / 2
    return as_tuples(times), as_tuples([np.pad(each.coef, (0, terms - len(each))) for each in polynomials])


def _bursts(annotation: Element, line_time: float) -> tuple[Burst, ...]:
    bursts = []
    for burst in annotation.findall("swathTiming/burstList/burst"):
        first, last = (numbers_of(burst, f"{end}ValidSample").astype(int) for end in ("first", "last"))
        rows = np.flatnonzero(first >= 0)
        valid = (rows[0], rows[-1] + 1, first[rows].max(), last[rows].min() + 1) if len(rows) else (0, 0, 0, 0)
        length = int(number_of(annotation, "swathTiming/linesPerBurst"))
        bursts.append(Burst(time_of(annotation, burst) / line_time, length, *map(int, valid)))
    return tuple(bursts)


def _with_heights(model: RangeDoppler, lines: Array, columns: Array, heights: Array) -> RangeDoppler:
    down, across = np.unique(lines), np.unique(columns)
    if min(len(down), len(across)) < 2:
        return model
    order = np.argsort(columns)
    own = (order[lines[order] == line] for line in down)
    grid = [np.interp(across, columns[each], heights[each]) for each in own]
    return replace(model, height_lines=as_tuples(down), height_columns=as_tuples(across), heights=as_tuples(grid))
