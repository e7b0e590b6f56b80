import numpy as np
import pytest
import shapely

import condsim
from condsim.dashboard.state import State
from condsim.dashboard.views.maps.map_sets import MAP_SETS, UNCERTAINTY
from condsim.dashboard.views.maps.view import MapsView
from condsim.writing.study_file import study_from_bytes
from tests.dashboard.test_state import finish
from tests.study.test_study import small_study
from tests.writing.test_study_file import SAMPLE

STUDIES = {
    "unit Fréchet": small_study(),
    "one draw": small_study(draws=1),
    "masked minima": small_study(
        margins=condsim.GEV(-5, 2, -0.1, units="°C", minima=True),
        region=shapely.box(0, 0, 80, 80).difference(shapely.box(25, 25, 55, 55)),
    ),
}


def simulated(study):
    view = MapsView(State(study))
    view.show()
    view.state.simulate()
    finish(view.state)
    return view


def images(view):
    return [base.field.data["image"] for base in view.maps]


@pytest.mark.parametrize("study", STUDIES.values(), ids=STUDIES)
def test_every_set_fills_three_maps(study):
    view = simulated(study)
    for name in [name for name in MAP_SETS if name != UNCERTAINTY]:
        view.controls.map_set.value = name
        assert view.controls.explanation.text.startswith(MAP_SETS[name].explanation)
        assert all(np.isfinite(image).any() for [image] in images(view)), name
    assert "with 95% probability" in view.point.sentence.text
    assert view.state.message is None


def test_an_impossible_level_is_explained_and_blanks_the_maps_until_corrected():
    view = simulated(small_study())
    view.controls.inputs["high"].value = 150
    assert "between 0 and 100" in view.controls.explanation.text
    assert images(view) == [[], [], []]
    view.controls.inputs["high"].value = None
    assert "“High (%)” is empty" in view.controls.explanation.text
    view.controls.inputs["high"].value = 90
    np.testing.assert_allclose(images(view)[2][0], view.state.run.summary.quantiles([0.9])[0], rtol=1e-6)


def test_parameter_uncertainty_needs_a_fit():
    with pytest.raises(condsim.InputError, match="Only a fitted model"):
        simulated(small_study()).uncertainty.start_or_cancel()


def test_parameter_uncertainty_maps_the_ratio_of_the_widths():
    view = simulated(study_from_bytes(SAMPLE))
    view.controls.map_set.value = UNCERTAINTY
    view.uncertainty.start_or_cancel()
    assert view.uncertainty.job.wait(120)
    view.state.tick()
    [known], [uncertain], [ratio] = images(view)
    assert np.isfinite(ratio).any()
    np.testing.assert_allclose(ratio, uncertain / known, rtol=1e-5)
