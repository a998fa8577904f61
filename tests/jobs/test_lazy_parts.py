"""A lazy result under a display, which works out parts of tiles."""

import numpy as np
import pytest

import napari_sarcauchy as sc
from napari_sarcauchy.core.lazy import LazyImage, displaying
from napari_sarcauchy.core.tiling import shape_of
from napari_sarcauchy.jobs.running import kept
from napari_sarcauchy.plugin.layers.levels import Progressive

SHAPE = 520, 1030  # a smaller scene would be read at once


@pytest.fixture
def counted(speckled):
    """Return a lazy scene, and the list of the numbers of pixels that are read from it."""
    values, counts = speckled(2, SHAPE).astype("f4"), []

    def read(*window):
        counts.append(values[window].size)
        return values[window]

    return sc.Scene(LazyImage(SHAPE, "f4", read), "intensity"), counts


def any_window(random, shape, step=1):
    return tuple(slice(*sorted(random.choice(side + 1, 2, replace=False).tolist()), step) for side in shape)


@pytest.mark.parametrize("budget", [256e6, 6e5])
@pytest.mark.parametrize(
    ("job", "settings"), [(sc.despeckle, {"method": "lee"}), (sc.super_resolve, {"method": "cubic", "factor": 3})]
)
def test_any_mix_of_parts_and_tiles_gives_the_whole(job, settings, budget, counted, random, monkeypatch):
    monkeypatch.setattr(kept, "BUDGET", budget)
    whole, lazy = np.asarray(job(counted[0], **settings)), job(counted[0], **settings, lazy=True, tile=192)
    for step in random.integers(1, 5, 6).tolist():
        with displaying():
            shown = lazy[part := any_window(random, whole.shape)]
        np.testing.assert_allclose(shown, whole[part], rtol=1e-3, atol=1e-4)
        window = any_window(random, whole.shape, step)
        np.testing.assert_allclose(lazy[window], whole[window], rtol=1e-3, atol=1e-4)


def test_a_part_costs_only_its_cells_and_parts_add_up_to_a_tile(counted):
    scene, counts = counted
    lazy = sc.despeckle(scene, method="lee", lazy=True, tile=256)
    counts.clear()
    with displaying():
        lazy[250:260, 250:260]  # it lies in four tiles
        assert counts == [(64 + 2 * 32) ** 2]
        lazy[:300, :140], lazy[:300, 140:300]
    counts.clear()
    lazy[:256, :256]
    assert not counts


def test_where_tiles_have_seams_only_whole_ones_are_worked_out(counted):
    with pytest.warns(sc.SarWarning, match="seams"):
        lazy = sc.despeckle(counted[0], method=lambda image, sigma: image - image.std(), iterations=1, lazy=True)
    with displaying():
        shown = lazy[100:110, 100:110]
    assert counted[1][-1] > 256**2
    np.testing.assert_array_equal(shown, lazy[:, :][100:110, 100:110])


def test_a_lazy_series_is_saved_with_each_tile_worked_out_once(counted, tmp_path, monkeypatch):
    monkeypatch.setattr(kept, "BUDGET", 12e6)
    values, counts = np.asarray(counted[0]), []

    def date(number):
        return sc.Scene(
            LazyImage(SHAPE, "f4", lambda *at: counts.append(number) or np.roll(values, 50 * number, 0)[at]),
            "intensity",
        )

    lazy = sc.despeckle_series(list(map(date, range(12))), method="quegan", register=False, lazy=True, tile=256)
    counts.clear()
    sc.write(tmp_path / "a.tif", lazy)
    assert 0 < counts.count(0) <= 3 * 5 * 2  # band by band, each of the 3 × 5 tiles would be read twelve times


def test_a_view_is_due_from_its_middle_and_a_pan_keeps_what_is_done():
    truth = np.arange(3000 * 3000, dtype="f4").reshape(3000, 3000)
    level = Progressive(LazyImage(truth.shape, "f4", lambda *window: truth[window]), np.full((750, 750), -1, "f4"))
    level.hold(window := np.s_[0:1600, 0:1600], level.fetch(window))
    first, *others = level.due_in(view := np.s_[32:1568, 32:1568])
    assert first == np.s_[544:1056, 544:1056]
    assert level.due_in(view, [first]) == others
    for piece in (first, *others):
        level.take(piece, level.work_out(piece))
    level.hold(window := np.s_[0:1600, 320:1920], level.fetch(window))
    assert sum(np.prod(shape_of(each)) for each in level.due_in(np.s_[32:1568, 400:1696])) == 1536 * 128
    np.testing.assert_array_equal(level.held(np.s_[32:1568, 320:1568]), truth[32:1568, 320:1568])
    assert (level.held(np.s_[32:1568, 1568:1920]) == -1).all()
