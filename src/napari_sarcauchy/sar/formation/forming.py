"""Choosing the pulses and the grid, forming the image, and projecting it back."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Array
from ...core.memory import require_memory
from ...core.progress import Progress, Work, complete, noting, part, share
from ..image.provenance import recorded
from ..image.scene import Scene
from .autofocus import Focus, focusing
from .far_field import FarField, misplacement
from .grid import Coverage, Grid
from .history import PhaseHistory, seen_from
from .model import modelling
from .projection import Projection
from .published import solved_as_published
from .settings import FormSettings
from .sparse import solved

_QUICK = 1024  # pulses and frequencies, at most, in a quick look
_MATCHED_BYTES = 48, 24  # for each pixel and for each sample
_SOLVED_BYTES = 200, 80  # likewise
_FOCUSING = 0.5  # of the progress
_TAYLOR = (0.2926560, -0.0157838, 0.0021810)  # the cosine terms of the window with n̄ = 4 and sidelobes at −30 dB


def project(image: ArrayLike, history: PhaseHistory, *, spacing: float | None = None) -> Array:
    """Predict the echoes of a formed image. A scene from the published method is projected in the far field.

    Parameters
    ----------
    image : complex, as ``form_image`` gives it.
    history : gives the antenna's positions and the frequencies. Its samples are not used.
    spacing : the image's pixel size in metres. A ``Scene`` brings its own.

    Returns
    -------
    samples : complex [pulse, frequency].
    """
    if spacing is None and isinstance(image, Scene) and image.spacing:
        spacing = image.spacing[0]
    values = np.asarray(image)
    if values.ndim != 2 or values.dtype.kind not in "iufc" or not np.isfinite(values).all():
        raise ValueError(f"The image must be rows and columns of finite numbers; it has shape {values.shape}.")
    checked = FormSettings(shape=values.shape, spacing=spacing)
    if checked.shape is None or checked.spacing is None:
        raise ValueError("An array does not tell its pixel size. Give spacing, in metres.")
    x, y, history = *Grid(checked.shape, checked.spacing).axes, _checked(history)
    settings = checked
    if isinstance(image, Scene) and image.provenance and image.provenance[0]["job"] == "form_image":
        stored = image.provenance[0]["settings"]  # its penalty may be one that this program does not have
        place = image.georeference
        settings = FormSettings.from_plain(
            {name: stored[name] for name in stored.keys() & {"centre", "height", "method"}}
        )
        x, y = Grid(checked.shape, checked.spacing, settings.centre or (0, 0)).axes
        history = seen_from(history, settings.height)
        if place and place.transform:  # a crop has moved the origin
            across, _, left, _, down, top = place.transform
            x, y = left + across * (np.arange(len(x)) + 0.5), top + down * (np.arange(len(y)) + 0.5)
        elif list(image.shape) != image.provenance[0]["chosen"]["shape"]:
            raise ValueError("This image is no longer on the grid that it was formed on. Project it before cropping.")
    return _projection(history, x, y, settings.method).forward(values)


def quick_look(history: PhaseHistory) -> Scene:
    """Return the matched filter, of no more than the middle thousand pulses and frequencies."""
    pulses, frequencies = (slice(max(n // 2 - _QUICK // 2, 0), n // 2 + _QUICK // 2) for n in history.samples.shape)
    middle = history.subset(np.argsort(history.azimuths, kind="stable")[pulses], frequencies)
    settings = FormSettings(penalty="none")
    return complete(forming(middle, settings, complete(choosing_apertures(middle, settings))))


class Apertures(NamedTuple):
    """The pulses as they are used, focused if that was asked for, and the grid that they are formed on."""

    parts: list[PhaseHistory]
    """The sub-apertures, with z counted from the grid."""
    grid: Grid
    chosen: Mapping[str, object]


def forming(history: PhaseHistory, settings: FormSettings, apertures: Apertures) -> Work[Scene]:
    """Its pictures are scenes."""
    chosen = dict(apertures.chosen)
    image = yield from noting(_formed(history, settings, apertures), chosen)
    return recorded(scene_on(apertures.grid, image, history), "form_image", settings, **chosen)


def scene_on(grid: Grid, image: Array, history: PhaseHistory) -> Scene:
    place, spacing = grid.georeference(history.ground), (grid.spacing, grid.spacing)
    return Scene(image, "complex", name=history.name, spacing=spacing, georeference=place, sources=history.sources)


def choosing_apertures(history: PhaseHistory, settings: FormSettings, focus: Focus | None = None) -> Work[Apertures]:
    """``focus`` is what an earlier run with these settings found, which saves estimating it again."""
    history = _checked(history).focused() if settings.autofocus is True else _checked(history)
    history = seen_from(_selected(history, settings), settings.height)
    if not history.samples.any():
        raise ValueError(f"Every sample of {history.name} is zero. Choose other pulses, or another file.")
    angles, frequencies = history.azimuths, history.frequencies
    if settings.subapertures > len(angles):
        raise ValueError(f"{len(angles)} pulses cannot make {settings.subapertures} sub-apertures. Ask for fewer.")
    spans = np.array_split(np.argsort(angles, kind="stable"), settings.subapertures)
    parts = [history.subset(span) for span in spans] if len(spans) > 1 else [history]
    coverage = Coverage(min(Coverage.of(each).resolution for each in parts), Coverage.of(history).cycles)
    spacing = settings.spacing or coverage.spacing
    grid = Grid(settings.shape, spacing) if settings.shape else Grid.covering(coverage, spacing)
    grid = replace(grid, centre=settings.centre or grid.centre, height=settings.height)
    per_pixel, per_sample = _MATCHED_BYTES if settings.penalty == "none" else _SOLVED_BYTES
    needed = per_pixel * math.prod(grid.shape) + per_sample * history.samples.size
    require_memory(needed, f"A grid of {grid.shape[0]}×{grid.shape[1]}", "Use fewer pixels, or fewer pulses.")
    note = None
    if spacing > 1.05 * coverage.resolution and settings.penalty != "none":
        note = f"Pixels of {spacing:g} m miss scatterers, since the resolution is {coverage.resolution:.2g} m."
    if (np.abs(coverage.cycles @ grid.centre) > 0.5).any():
        note = "The centre lies outside the scene that these samples can tell from its ghosts."
    if settings.method == "published" and (moved := misplacement(history, *grid.axes)) > coverage.resolution:
        far = f"The far-field model moves the grid's corners by about {moved:.2g} m. The adaptive method does not."
        yield Progress("Preparing", 0, note=far)
    if settings.share < 1:
        random = np.random.default_rng(settings.seed)
        parts = [_thinned(each, settings.share, random) for each in parts]
    chosen: dict[str, object] = {
        "shape": grid.shape,
        "spacing": spacing,
        "resolution": coverage.resolution,
        "azimuth": (angles.min(), angles.max()),
        "band": (frequencies.min(), frequencies.max()),
        "pulses": sum(len(each.samples) for each in parts),
    }
    yield Progress("Preparing", 0, chosen=chosen, note=note)
    if settings.autofocus != "estimate":
        return Apertures(parts, grid, chosen)
    focus = focus or (yield from _focus_of(parts, grid))
    yield Progress("Focusing", _FOCUSING, chosen=focus._asdict())
    cuts = np.cumsum([len(each.samples) for each in parts])[:-1]
    phases, walks = (np.split(np.asarray(each, float), cuts) for each in focus)
    parts = [Focus(phase, walk).applied(each) for phase, walk, each in zip(phases, walks, parts, strict=True)]
    return Apertures(parts, grid, chosen | focus._asdict())


def _focus_of(parts: list[PhaseHistory], grid: Grid) -> Work[Focus]:
    """Return the errors of all the pulses, rounded as a record holds them."""

    def picture(found: tuple[Array, Grid]) -> Scene:
        image, its_grid = found
        return scene_on(replace(its_grid, height=grid.height), image, parts[0])

    found = []
    for number, each in enumerate(parts):
        if each.samples.any():
            span = share(number, len(parts), (0, _FOCUSING))
            found.append((yield from part(focusing(each, grid.centre), span, picture)))
        else:
            found.append(Focus(*np.zeros((2, len(each.samples)))))
    phase, walk = map(np.concatenate, zip(*found, strict=True))
    return Focus(phase.round(3), walk.round(5))


def _formed(history: PhaseHistory, settings: FormSettings, apertures: Apertures) -> Work[Array]:
    parts, grid, _ = apertures
    method = _matched if settings.penalty == "none" else _reconstructed
    image, start = None, _FOCUSING if settings.autofocus == "estimate" else 0

    def brightest(latest: Array) -> Array:
        return latest if image is None else np.where(np.abs(latest) > np.abs(image), latest, image)

    def picture(latest: Array) -> Scene:
        return scene_on(grid, brightest(latest), history)

    for number, each in enumerate(parts):
        if each.samples.any():
            span = share(number, len(parts), (start, 1))
            image = brightest((yield from part(method(each, grid, settings), span, picture)))
    return np.zeros(grid.shape, np.complex64) if image is None else image


def _reconstructed(history: PhaseHistory, grid: Grid, settings: FormSettings) -> Work[Array]:
    model = yield from modelling(history, grid, settings.method)
    estimate = yield from (solved_as_published if settings.method == "published" else solved)(model, settings)
    yield Progress("Measuring", 1, chosen={"residual_db": model.residual_db(estimate)})
    return model.image(estimate)


def _projection(history: PhaseHistory, x: Array, y: Array, method: str) -> Projection | FarField:
    return (FarField if method == "published" else Projection)(history, x, y)


def _matched(history: PhaseHistory, grid: Grid, settings: FormSettings) -> Work[Array]:
    samples, total = history.samples, float(history.samples.size)
    if settings.window != "none":
        taper = _taper(history.azimuths, settings.window)[:, None] * _taper(history.frequencies, settings.window)
        samples, total = samples * taper, float(taper.sum())
    for done, image in _projection(history, *grid.axes, settings.method).accumulating(samples):
        yield Progress("Back-projecting", done, picture=lambda image=image: image / total)  # type: ignore[misc]
    return np.multiply(image, np.float32(1 / total), out=image)


def _taper(places: Array, window: str) -> Array:
    """Weigh by place and not by index, so that missing pulses leave the window's shape alone."""
    width = np.ptp(places) * (1 + 1 / places.shape[-1]) or 1.0
    angle = 2 * np.pi * (places - (places.min() + places.max()) / 2) / width
    terms = _TAYLOR if window == "taylor" else (0.5,)
    return np.asarray(1 + sum(2 * term * np.cos(order * angle) for order, term in enumerate(terms, 1)), np.float32)


def _checked(history: object) -> PhaseHistory:
    if not isinstance(history, PhaseHistory):
        raise ValueError(f"A PhaseHistory is needed, not {type(history).__name__}. Use read_phase_history().")
    return history


def _selected(history: PhaseHistory, settings: FormSettings) -> PhaseHistory:
    if settings.azimuth:
        (first, last), angles = settings.azimuth, history.azimuths
        if first > last:  # the shorter way round: across 360°, or just in the other order
            first, last = (first, last + 360) if first - last > 180 else (last, first)
        kept = (angles - first + 1e-6) % 360 <= last - first + 2e-6
        if not kept.any():
            raise ValueError(
                f"No pulse is in that azimuth span. They lie from {angles.min():.4g}° to {angles.max():.4g}°."
            )
        history = history.subset(kept)
    if settings.band:
        centres = np.atleast_2d(history.frequencies).mean(0)
        kept = (centres >= min(settings.band)) & (centres <= max(settings.band))
        if not kept.any():
            raise ValueError(
                f"No frequency is in that band. They lie from {centres.min():.4g} to {centres.max():.4g} Hz."
            )
        history = history.subset(frequencies=kept)
    return history


def _thinned(history: PhaseHistory, kept: float, random: np.random.Generator) -> PhaseHistory:
    count = len(history.samples)
    return history.subset(np.sort(random.permutation(count)[: max(round(kept * count), 2)]))
