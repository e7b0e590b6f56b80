from condsim.dashboard.first_run import start_from
from condsim.dashboard.state import State
from tests.dashboard.test_state import finish
from tests.study.test_study import small_study


def test_later_tabs_share_the_finished_run_and_outlive_its_tab():
    study, (first, second, other) = small_study(), (State(), State(), State())
    start_from(first, study)
    assert first.run is None
    first.simulate()
    finish(first)
    run = first.run
    start_from(second, study)
    first.close()
    assert second.run is run and not second.stale
    assert run.draws().sizes["draw"] == run.summary.n == study.draws

    second.edit(seed=study.seed + 1)
    second.simulate()
    finish(second)
    start_from(other, study)
    assert other.run is run is not second.run
