from dataclasses import replace

import condsim
from condsim.study.recommended import recommended_validation
from condsim.study.trust import trust_in
from tests.study.network import fitted_study, guessed_study, storm_study

SETTLED = {"converged": 1, "thin": 3}


def test_a_guess_and_a_model_set_by_hand_say_so():
    guess = trust_in(guessed_study(), SETTLED)
    assert (guess.level, guess.validation, guess.chains) == (
        "poor",
        "Not validated.",
        "The chains converged.",
    )
    assert "rough guess" in guess.line
    assert "not fitted" in trust_in(replace(fitted_study(), margins=condsim.GEV(50, 20))).line
    assert "storms is guessed" in trust_in(replace(fitted_study(), model=condsim.Schlather(9, 1))).line


def test_a_validation_counts_until_the_model_changes():
    study = fitted_study()
    assert trust_in(study).line == "Model fitted to 20 years at 6 gauges. Not validated."
    checked = recommended_validation(study, folds=2, years=[1995, 2000, 2005], n=40)
    study = replace(study, **checked)
    assert study.validation.summary.rstrip(".") in trust_in(study).validation
    assert "since it was changed" in trust_in(replace(study, model=condsim.Schlather(9, 1))).line
    assert "yearly maxima only" in trust_in(replace(storm_study(), **checked)).line


def test_chains_that_did_not_converge_spoil_any_answer():
    for diagnostics in (SETTLED | {"converged": 0}, SETTLED | {"map_converged": 0}):
        assert trust_in(fitted_study(), diagnostics)[2:] == ("The chains did not converge.", "poor")
