from dataclasses import replace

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
    "unit Fréchet": small_study(settings={"errors": True}),
    "one draw": small_study(draws=1),
    "masked minima": small_study(
        margins=condsim.GEV(-5, 2, -0.1, units="°C", minima=True),
        region=shapely.box(0, 0, 80, 80).difference(shapely.box(25, 25, 55, 55)),
    ),
}


def simulated(study):
    view = MapsView(State(study))
    view.state.simulate()
    finish(view.state)
    view.render()
    return view


def shown(view):
    view.render()
    return view.maps[0].field.data["image"]


@pytest.mark.parametrize("study", STUDIES.values(), ids=STUDIES)
def test_every_map_of_every_set_is_drawn(study):
    view = simulated(study)
    assert "With 95% probability" in view.read()
    for name in [name for name in MAP_SETS if name != UNCERTAINTY]:
        view.map_set.handle(name)
        view.render()
        assert view.explanation.text == MAP_SETS[name].explanation
        for choice in view.switch.options:
            view.switch.handle(choice)
            assert np.isfinite(shown(view)[0]).any(), (name, choice)
    assert view.state.message is None


def test_an_impossible_level_is_explained_and_blanks_the_map_until_corrected():
    view = simulated(small_study())
    view.switch.handle("High")
    view.state.set_setting("maps.high", 150)
    assert shown(view) == [] and "between 0 and 100" in view.read()
    view.state.set_setting("maps.high", 90)
    np.testing.assert_allclose(shown(view)[0], view.state.run.summary.quantiles([0.9])[0], rtol=1e-6)


def test_a_points_return_levels_are_the_librarys():
    study = replace(condsim.load_example("colorado"), cells=8, draws=20)
    view = simulated(study)
    [x], [y] = view._marked
    sites = study.grid().sites()
    levels = condsim.return_levels(study.fit, sites[(sites["x"] == x) & (sites["y"] == y)], [100]).isel(
        site=0, years=0
    )
    estimate, lower, upper = (float(levels[name]) for name in ("estimate", "lower", "upper"))
    assert f"100 years {estimate:.0f} {lower:.0f} to {upper:.0f}" in view.read()


def test_the_errors_of_the_fit_need_a_fit():
    with pytest.raises(condsim.InputError, match="fitted model"):
        simulated(small_study()).compute.handle()


def test_the_errors_of_the_fit_are_mapped_as_a_ratio_of_widths():
    view = simulated(study_from_bytes(SAMPLE))
    view.map_set.handle(UNCERTAINTY)
    view.compute.handle()
    finish(view.state)
    assert np.isfinite(shown(view)[0]).any()
    ratio, known, uncertain = (layer.field for layer in view.layers)
    np.testing.assert_allclose(ratio, uncertain / known, rtol=1e-5)
