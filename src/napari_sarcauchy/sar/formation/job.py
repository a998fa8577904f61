"""The formation job, and the functions that run it."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Array, inner
from ..image.scene import Scene
from ..jobs.memory import require_memory
from ..jobs.progress import Job, Progress, noting, part, run
from ..jobs.provenance import provenance
from .autofocus import Focus, focusing
from .grid import Coverage, Grid
from .history import PhaseHistory, seen_from
from .projection import Projection
from .settings import FormSettings
from .sparse import reconstructing

_DEFAULT = FormSettings()
_QUICK = 1024
_FOCUSING = 0.5  # of the progress
_TAYLOR = (0.2926560, -0.0157838, 0.0021810)  # the cosine terms of the window with n̄ = 4 and sidelobes at −30 dB


def form_image(
    history: PhaseHistory,
    *,
    shape: tuple[int, int] | None = _DEFAULT.shape,
    spacing: float | None = _DEFAULT.spacing,
    penalty: str | None = _DEFAULT.penalty,
    strength: float = _DEFAULT.strength,
    window: str | None = _DEFAULT.window,
    azimuth: tuple[float, float] | None = _DEFAULT.azimuth,
    band: tuple[float, float] | None = _DEFAULT.band,
    share: float = _DEFAULT.share,
    seed: int = _DEFAULT.seed,
    subapertures: int = _DEFAULT.subapertures,
    autofocus: bool | str = _DEFAULT.autofocus,
    centre: tuple[float, float] | None = _DEFAULT.centre,
    height: float = _DEFAULT.height,
    gamma: float | None = _DEFAULT.gamma,
    weight: float | None = _DEFAULT.weight,
    pooled: bool = _DEFAULT.pooled,
    iterations: int | None = _DEFAULT.iterations,
) -> Scene:
    """Return the complex image of a phase history, on the plane z = ``height``.

    Pixel (rows // 2, columns // 2) is at the ``centre``, by default the scene's origin. Columns run along +x, and rows
    along −y.

    Parameters
    ----------
    shape, spacing : the grid, in pixels and metres. None follows from the data's extent and resolution.
    penalty : "cauchy", "l1", "tv" or "gmc" give amplitudes that ``project`` turns back into the samples. None
        gives the matched filter, scaled so that a lone scatterer's peak is its amplitude.
    strength : above 1 is sparser; below 1 keeps more clutter.
    window : "taylor" or "hann", for the matched filter.
    azimuth, band : use only the pulses between two angles in degrees, and the frequencies between two in Hz.
    share, seed : use only this share of the pulses, drawn at random.
    subapertures : form this many spans apart, and keep the brightest at each pixel.
    autofocus : "estimate" finds each pulse's error from the data, and records its ``phase`` and ``walk`` among the
        chosen values. True applies the file's own corrections.
    centre, height : the grid's middle as (x, y), and its plane, in metres.
    gamma, weight, iterations : the Cauchy scale γ in units of the clutter's amplitude, the weight, and the steps.
    pooled : whether Cauchy judges each pixel with its 3×3 neighbours.
    """
    settings = FormSettings(
        shape=shape,
        spacing=spacing,
        penalty=penalty or "none",
        strength=strength,
        window=window or "none",
        azimuth=azimuth,
        band=band,
        share=share,
        seed=seed,
        subapertures=subapertures,
        autofocus=autofocus,
        centre=centre,
        height=height,
        gamma=gamma,
        weight=weight,
        pooled=pooled,
        iterations=iterations,
    )
    return run(forming(history, settings))


def project(image: ArrayLike, history: PhaseHistory, *, spacing: float | None = None) -> Array:
    """Return the samples [pulse, frequency] that a formed image predicts for a history's geometry.

    ``spacing`` is the image's pixel size in metres. A ``Scene`` brings its own.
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
    if isinstance(image, Scene) and image.provenance and image.provenance[0]["job"] == "form_image":
        place, settings = image.georeference, FormSettings.from_plain(image.provenance[0]["settings"])
        x, y = Grid(checked.shape, checked.spacing, settings.centre or (0, 0)).axes
        history = seen_from(history, settings.height)
        if place and place.transform:  # a crop has moved the origin
            across, _, left, _, down, top = place.transform
            x, y = left + across * (np.arange(len(x)) + 0.5), top + down * (np.arange(len(y)) + 0.5)
        elif list(image.shape) != image.provenance[0]["chosen"]["shape"]:
            raise ValueError("This image is no longer on the grid that it was formed on. Project it before cropping.")
    return Projection(history, x, y).forward(values)


def quick_look(history: PhaseHistory) -> Scene:
    """Return the matched filter, of no more than the middle thousand pulses and frequencies."""
    pulses, frequencies = (slice(max(n // 2 - _QUICK // 2, 0), n // 2 + _QUICK // 2) for n in history.samples.shape)
    middle = history.subset(np.argsort(history.azimuths, kind="stable")[pulses], frequencies)
    return form_image(middle, penalty=None)


def relative_error(image: Array, matched: Array) -> float:
    """Return the RE of Karakuş and Achim in dB: how far the energies of two images differ."""
    energies = inner(image, image), inner(matched, matched)
    return abs(10 * math.log10(energies[0] / energies[1])) if all(energies) else math.inf


def forming(history: PhaseHistory, settings: FormSettings, known: Mapping[str, Any] | None = None) -> Job[Scene]:
    chosen: dict[str, Any] = {}
    image, grid = yield from noting(_formed(history, settings, known), chosen)
    record = provenance("form_image", settings, chosen)
    return replace(scene_on(grid, image, history), provenance=(record,))


def scene_on(grid: Grid, image: Array, history: PhaseHistory) -> Scene:
    place, spacing = grid.georeference(history.ground), (grid.spacing, grid.spacing)
    return Scene(image, "complex", name=history.name, spacing=spacing, georeference=place, sources=history.sources)


def planning(
    history: PhaseHistory, settings: FormSettings, known: Mapping[str, Any] | None = None
) -> Job[tuple[list[PhaseHistory], Grid]]:
    """Return the sub-apertures to form, with z counted from the grid, and that grid.

    ``known`` is what an earlier run with these settings chose, which saves focusing again.
    """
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
    sizes = (48, 24) if settings.penalty == "none" else (200, 80)
    needed = sizes[0] * math.prod(grid.shape) + sizes[1] * history.samples.size
    require_memory(needed, f"A grid of {grid.shape[0]}×{grid.shape[1]}", "Use fewer pixels, or fewer pulses.")
    note = None
    if spacing > 1.05 * coverage.resolution and settings.penalty != "none":
        note = f"Pixels of {spacing:g} m miss scatterers, since the resolution is {coverage.resolution:.2g} m."
    if (np.abs(coverage.cycles @ grid.centre) > 0.5).any():
        note = "The centre lies outside the scene that these samples can tell from its ghosts."
    chosen = {"shape": grid.shape, "spacing": spacing, "resolution": coverage.resolution}
    chosen |= {"azimuth": (angles.min(), angles.max()), "band": (frequencies.min(), frequencies.max())}
    if settings.share < 1:
        random = np.random.default_rng(settings.seed)
        parts = [_thinned(each, settings.share, random) for each in parts]
    yield Progress("Preparing", 0, chosen=chosen | {"pulses": sum(len(each.samples) for each in parts)}, note=note)
    if settings.autofocus == "estimate":
        parts = yield from _focused(parts, grid, known)
    return parts, grid


def _focused(parts: list[PhaseHistory], grid: Grid, known: Mapping[str, Any] | None) -> Job[list[PhaseHistory]]:
    def picture(found: tuple[Array, Grid]) -> Scene:
        return scene_on(replace(found[1], height=grid.height), found[0], parts[0])

    if known is None:
        found = []
        for number, each in enumerate(parts):
            span = _FOCUSING * number / len(parts), _FOCUSING * (number + 1) / len(parts)
            empty = Focus(*np.zeros((2, len(each.samples))))
            found.append((yield from part(focusing(each, grid.centre), span, picture)) if each.samples.any() else empty)
        phase, walk = map(np.concatenate, zip(*found, strict=True))
        known = {"phase": phase.round(3), "walk": walk.round(5)}
    yield Progress("Focusing", _FOCUSING, chosen={name: known[name] for name in Focus._fields})
    cuts = np.cumsum([len(each.samples) for each in parts])[:-1]
    focuses = map(Focus, *(np.split(np.asarray(known[name], float), cuts) for name in Focus._fields))
    return [focus.applied(each) for focus, each in zip(focuses, parts, strict=True)]


def _formed(history: PhaseHistory, settings: FormSettings, known: Mapping[str, Any] | None) -> Job[tuple[Array, Grid]]:
    parts, grid = yield from planning(history, settings, known)
    method = _matched if settings.penalty == "none" else reconstructing
    image, start = None, _FOCUSING * (settings.autofocus == "estimate")

    def brightest(latest: Array) -> Array:
        return latest if image is None else np.where(np.abs(latest) > np.abs(image), latest, image)

    for number, each in enumerate(parts):
        span = start + (1 - start) * number / len(parts), start + (1 - start) * (number + 1) / len(parts)
        if each.samples.any():
            job = part(method(each, grid, settings), span, lambda latest: scene_on(grid, brightest(latest), history))
            image = brightest((yield from job))
    return (np.zeros(grid.shape, np.complex64) if image is None else image), grid


def _matched(history: PhaseHistory, grid: Grid, settings: FormSettings) -> Job[Array]:
    samples, total = history.samples, float(history.samples.size)
    if settings.window != "none":
        taper = _taper(history.azimuths, settings.window)[:, None] * _taper(history.frequencies, settings.window)
        samples, total = samples * taper, float(taper.sum())
    for done, image in Projection(history, *grid.axes).accumulating(samples):
        yield Progress("Back-projecting", done, picture=lambda image=image: image / total)  # type: ignore[misc]
    return np.multiply(image, np.float32(1 / total), out=image)


def _taper(places: Array, window: str) -> Array:
    """Weigh by place and not by index, so that missing pulses leave the window's shape alone."""
    width = np.ptp(places) * (1 + 1 / places.shape[-1]) or 1.0
    angle = 2 * np.pi * (places - (places.min() + places.max()) / 2) / width
    terms = _TAYLOR if window == "taylor" else (0.5,)
    return np.asarray(1 + sum(2 * term * np.cos(order * angle) for order, term in enumerate(terms, 1)), np.float32)


def _checked(history: Any) -> PhaseHistory:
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


def _thinned(history: PhaseHistory, share: float, random: np.random.Generator) -> PhaseHistory:
    count = len(history.samples)
    return history.subset(np.sort(random.permutation(count)[: max(round(share * count), 2)]))
