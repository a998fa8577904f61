"""Image formation: accuracy, speed beside fastsar, and the prediction of dropped pulses."""

import math
import time
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

import napari_sarcauchy as sc
from napari_sarcauchy.core.arrays import Array

from . import data
from .tools import peak_bytes, seconds, table

GRID = {"shape": (501, 501), "spacing": 0.2}


def direct_sum(history: Any, shape: tuple[int, int], spacing: float, pixels: Iterable[tuple[int, ...]]) -> Array:
    """Return the matched filter at these (row, column), by its definition in double precision."""
    values = []
    for row, column in pixels:
        place = [(column - shape[1] // 2) * spacing, (shape[0] // 2 - row) * spacing, 0]
        ranges = np.linalg.norm(history.antenna - place, axis=1) - history.reference_range
        values.append(
            np.mean(history.samples * np.exp(4j * np.pi / 299_792_458 * history.frequencies * ranges[:, None]))
        )
    return np.array(values)


def error_db(estimate: Any, truth: Array) -> float:
    return 10 * math.log10(np.sum(np.abs(np.asarray(estimate) - truth) ** 2) / np.sum(np.abs(truth) ** 2) + 1e-30)


def halves(history: Any) -> tuple[Any, Any]:
    kept = np.random.default_rng(0).permutation(len(history.samples)) % 2 == 0
    return history.subset(kept), history.subset(~kept)


def speed(history: Any) -> Iterator[list[str]]:
    import fastsar

    start, step, count = history.frequencies[0], np.diff(history.frequencies).mean(), len(history.frequencies)
    former = fastsar.ExactFormer(
        history.antenna, start, step, count, 501, 501, 0.2, 0.2, ref=history.reference_range, window=False
    )
    peer = seconds(partial(former, history.samples), 7)
    yield ["fastsar, one back-projection", f"{peer:.3f} s", ""]
    for name, penalty in (("matched filter, with set-up", None), ("Cauchy, all of it", "cauchy")):
        taken = seconds(partial(sc.form_image, history, penalty=penalty, **GRID), 3 if penalty else 7)
        yield [name, f"{taken:.3f} s", f"{taken / peer:.2f}× fastsar"]
    targets = np.random.default_rng(0).uniform(-25, 25, (12, 2))
    few, many = (sc.simulate_phase_history(targets, pulses=count, snr=0) for count in (469, 4690))
    for name, penalty in (("matched filter", None), ("Cauchy", "cauchy")):
        jobs = [partial(sc.form_image, each, penalty=penalty, shape=(351, 351), spacing=0.16) for each in (few, many)]
        times, peaks = [seconds(job, 2) for job in jobs], [peak_bytes(job) for job in jobs]
        growth = f"{times[1] / times[0]:.1f}× the time, {peaks[1] / peaks[0]:.1f}× the memory"
        yield [f"{name}, 10× the pulses", f"{times[1]:.2f} s", growth]


def predictions(history: Any) -> Iterator[list[Any]]:
    kept, dropped = halves(history)

    def attempt(kept: Any = kept, dropped: Any = dropped, **settings: Any) -> list[Any]:
        start = time.perf_counter()
        image = sc.form_image(kept, shape=(751, 751), spacing=0.2, **settings)
        taken, chosen = time.perf_counter() - start, image.provenance[0]["chosen"]
        echo = sc.project(image, dropped)
        if settings.get("penalty", "") is None:  # at the scale that best fits the kept pulses
            own = sc.project(image, kept)
            echo *= np.vdot(own, kept.samples).real / np.vdot(own, own).real
        return [error_db(echo, dropped.samples), chosen.get("iterations", ""), f"{taken:.1f} s"]

    yield ["**Cauchy, default**", *attempt()]
    unrounded = halves(replace(history, reference_range=np.linalg.norm(history.antenna, axis=1)))
    yield ["Cauchy, with the antenna's distance as every reference range", *attempt(*unrounded)]
    for name, settings in (
        ("Cauchy", {}),
        ("Cauchy, not pooled", {"pooled": False}),
        ("L1", {"penalty": "l1"}),
        ("TV", {"penalty": "tv"}),
        ("GMC", {"penalty": "gmc"}),
    ):
        yield [f"{name}, at its best", *min(attempt(strength=each, **settings) for each in (0.5, 0.7, 1, 1.4))]
    yield ["matched filter", *attempt(penalty=None)]


def main() -> None:
    history = sc.read_phase_history(data.ROOT / "gotcha")
    image, spread = sc.form_image(history, penalty=None, **GRID), np.linspace(0, 500, 21).astype(int)
    corners = [(i + down, j + across) for i in (0, 495) for j in (0, 495) for down, across in np.ndindex(6, 6)]
    rows = (
        [name, error_db(image[tuple(np.transpose(pixels))], direct_sum(history, (501, 501), 0.2, pixels))]
        for name, pixels in (("all over", [(i, j) for i in spread for j in spread]), ("the corners", corners))
    )
    table("The matched filter against a direct sum", ("pixels", "error (dB)"), rows, 1)
    table("Speed", ("task", "time", "ratio"), speed(history))
    table("Predicting dropped pulses", ("method", "error (dB)", "iterations", "time"), predictions(history))
