import pytest

from condsim.dashboard.app import opening_study, view_class
from condsim.dashboard.state import VIEW_NAMES, State
from condsim.study.study import Study


@pytest.mark.parametrize("name", VIEW_NAMES)
def test_a_view_follows_the_study_from_the_example_to_nothing_and_back(name):
    state = State(opening_study())
    view = view_class(name)(state)
    view.read()  # builds it
    first = view.read()
    state.open(Study())
    assert view.read()
    state.undo()
    assert (view.read(), state.message) == (first, None)
    state.close()
