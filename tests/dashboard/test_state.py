import threading

import pytest

from condsim import InputError
from condsim.dashboard.state import State
from condsim.dashboard.ui import NumberField
from condsim.study.study import Study
from tests.study.test_study import small_study

ENDLESS = 200_000


def finish(state):
    """Wait for all the work in the background, and for what follows from it."""
    while state.running or state.jobs.long:
        for job in [*(entry[0] for entry in state.jobs.long), *filter(None, [state.run])]:
            assert job.wait(300)
        state.tick()


@pytest.fixture
def state():
    state = State(small_study())
    yield state
    state.close()


def test_results_are_stale_only_while_the_inputs_differ(state):
    state.simulate()
    finish(state)
    assert (state.run.done, state.running, state.stale) == (40, False, False)
    state.edit(stations=state.study.stations.assign(value=9.0))
    assert state.stale
    state.undo()
    assert not state.stale
    state.redo()
    assert state.stale


def test_a_watcher_hears_only_of_its_own_fields(state):
    heard = []
    state.watch(heard.append, "seed", "draws", "dark")
    state.update(title="Other")
    state.update(title="Another", seed=7)
    state.dark = True
    assert heard == [{"seed"}, {"dark"}]


def test_bad_input_leaves_the_last_run(state):
    state.simulate()
    finish(state)
    state.edit(stations=state.study.stations.assign(value=[1, -1, 1]))
    state.simulate()
    assert "must be positive" in state.problem
    assert state.run.draws().sizes["draw"] == 40


@pytest.mark.parametrize("end", [State.close, State.simulate, lambda state: state.open(Study())])
def test_a_run_that_is_left_behind_stops_and_drops_its_draws(state, end):
    state.update(draws=ENDLESS)
    state.simulate()
    run = state.run
    end(state)
    assert run.wait(120) and run.state == "stopped"
    with pytest.raises(InputError, match="not kept"):
        run.draws()


def test_closing_stops_other_work_too(state):
    job = state.jobs.start(threading.Event.wait, pytest.fail)
    state.close()
    assert job.wait(120) and job.state == "stopped"


def test_opening_a_study_can_be_undone_with_the_views_choices(state):
    level = state.remember("level", NumberField("Level", 2.5))
    level.handle("10")
    state.open(Study(title="Other", settings={"level": "not a number"}))
    assert (state.study.title, level.value) == ("Other", 2.5)
    state.undo()
    assert (len(state.study.stations), level.value) == (3, 10)


def test_an_unexpected_failure_is_logged_and_kept_off_the_page(state, caplog):
    state.guard(lambda: {}["secret"])()
    assert "secret" in caplog.text
    assert state.message[0] == "error" and "secret" not in state.message[1]
