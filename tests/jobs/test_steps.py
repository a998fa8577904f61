import numpy as np
import pytest

import napari_sarcauchy as sc


def test_a_script_sees_each_iteration_and_then_the_functions_result(speckled):
    clean = np.kron([[1, 4], [8, 2]], np.ones((48, 48), "f"))
    noisy = sc.Scene(clean * speckled(2, clean.shape), "intensity", spacing=(3, 3))
    *before, last = sc.steps(sc.despeckle, noisy, iterations=12)
    solving = [each for each in before if each.stage == "Solving"]
    assert [each.iteration for each in solving] == list(range(1, 13))
    assert solving[-1].cost < solving[0].cost
    assert solving[-1].change < solving[0].change
    assert sc.smse(clean, solving[-1].estimate) > sc.smse(clean, solving[0].estimate) + 1
    assert solving[0].estimate.spacing == (3, 3)
    assert all(each.result is None for each in before)
    np.testing.assert_array_equal(last.result, sc.despeckle(noisy, iterations=12))
    assert last.stopped_because == "it took all of its 12 iterations"


def test_the_published_rule_says_that_it_ended_the_run(speckled):
    *_, last = sc.steps("despeckle", speckled(), method="published", solver="accelerated", domain="intensity")
    assert last.stopped_because == f"the change fell below the tolerance after {last.iteration} iterations"
    assert isinstance(last.result, np.ndarray)


def test_every_kind_of_job_can_be_iterated_over(speckled):
    def result_of(*call, **settings):
        *before, last = sc.steps(*call, **settings)
        assert before
        return last.result

    sea = result_of("simulate_sea", shape=(200, 200)).speckled
    assert result_of("super_resolve", sea, 3, method="cubic").shape == (600, 600)
    assert result_of("fit_amplitude", sea, models="k")[0].model == "k"
    assert result_of("detect_ships", sea) == sc.detect_ships(sea)
    assert result_of("detect_wakes", sea, ships=[(90, 90)]) == sc.detect_wakes(sea, ships=[(90, 90)])
    assert result_of("prepare", sea, geocode=False, db=True)[0].domain == "db"
    assert result_of("despeckle_series", speckled(4, (2, 40, 40)), domain="intensity").shape == (2, 40, 40)
    assert result_of("detect_changes", speckled(4, (2, 40, 40)), domain="intensity").where.shape == (40, 40)
    assert result_of("form_image", sc.simulate_phase_history((0, 0), pulses=16), shape=(16, 16)).shape == (16, 16)


def test_leaving_the_loop_leaves_no_file_and_a_bad_call_fails_at_once(speckled, tmp_path):
    steps = sc.steps(sc.despeckle, speckled(4, (300, 300)), domain="intensity", output=tmp_path / "a.tif", tile=64)
    next(steps)
    assert len(list(tmp_path.iterdir())) == 1
    steps.close()
    assert list(tmp_path.iterdir()) == []
    with pytest.raises(ValueError, match="job must be one of"):
        sc.steps(np.mean, speckled())
    with pytest.raises(ValueError, match="strength must be"):
        sc.steps(sc.despeckle, speckled(), strength=99)
