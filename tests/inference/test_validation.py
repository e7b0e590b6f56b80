import json
import threading
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist
from scipy.stats import norm

import condsim
from condsim.inference import Stopped, Validation, cross_validate
from condsim.inference.kriging import Kriging
from condsim.inference.scores import score_draws
from tests.inference.records import TRUE_MARGINS, TRUE_MODEL, changed, scatter, simulated

QUICK = {"years": [1950, 1951], "n": 40, "folds": 2}


def test_scores_are_unbiased_with_few_draws():
    random, count = np.random.default_rng(0), 40_000
    scores = score_draws(random.normal(size=(40, count)), random.normal(size=count), random)
    assert scores["crps"].mean() == pytest.approx(1 / np.sqrt(np.pi), abs=4 * scores["crps"].std() / 200)
    covered = (scores["lower"] < scores["observed"]) & (scores["observed"] < scores["upper"])
    assert covered.mean() == pytest.approx(0.95, abs=4 * np.sqrt(0.95 * 0.05 / count))
    assert (scores["rank"] < 0.1).mean() == pytest.approx(0.1, abs=4 * np.sqrt(0.09 / count))


def test_the_kriging_baseline_is_calibrated_on_gaussian_data():
    xy, truth, random = scatter(100)[["x", "y"]].to_numpy(), Kriging(40, 1.3, 0.1), np.random.default_rng(0)
    scores = np.linalg.cholesky(truth.matrix(cdist(xy, xy))) @ random.normal(size=(100, 2200))
    training = scores[:, :200].copy()
    training[:10, :50] = np.nan
    mean, deviation = Kriging.fit(xy, training).predict(xy[1:], scores[1:, 200:].T, xy[:1])
    covered = np.abs(scores[0, 200:] - mean[:, 0]) < norm.ppf(0.975) * deviation
    assert covered.mean() == pytest.approx(0.95, abs=4 * np.sqrt(0.95 * 0.05 / 2000))
    assert deviation == pytest.approx(truth.predict(xy[1:], scores[1:, 0], xy[:1])[1], rel=0.05)


def test_the_true_model_is_calibrated_and_beats_the_margins():
    result = cross_validate(
        simulated(stations=12, years=60), TRUE_MODEL, TRUE_MARGINS, given=["S0", "S1", "S2"], n=40
    )
    rows = result.predictions.query("method == 'Conditional simulation'")
    yearly = rows.assign(middle=rows["rank"].between(0.25, 0.75)).groupby("year")[["rank", "middle"]].mean()
    assert (np.abs(yearly.mean() - 0.5) < 4 * yearly.sem()).all()
    assert result.scores["crps"]["Conditional simulation"] < result.scores["crps"]["Margins alone"]
    assert "better than the margins alone." in result.verdict
    assert result.rank_histogram().sum().to_numpy() == pytest.approx(1)


@pytest.fixture(scope="module")
def quick(records):
    return cross_validate(records, TRUE_MODEL, TRUE_MARGINS, workers=1, **QUICK)


def test_every_value_is_hidden_once_and_workers_change_nothing(records, quick):
    assert len(quick.predictions) == 3 * records.value.sel(year=QUICK["years"]).count()
    again = cross_validate(records, TRUE_MODEL, TRUE_MARGINS, workers=2, **QUICK)
    pd.testing.assert_frame_equal(quick.predictions, again.predictions)


def test_a_validation_survives_json(quick):
    copy = Validation.from_dict(json.loads(json.dumps(quick.to_dict(), allow_nan=False)))
    pd.testing.assert_frame_equal(copy.scores, quick.scores)
    with pytest.raises(condsim.InputError, match="damaged"):
        Validation.from_dict(quick.to_dict() | {"predictions": {"year": [1]}})


def test_intervals_that_are_too_narrow_are_warned_of(records, quick):
    too_sure = replace(TRUE_MODEL, range=1e4)
    with pytest.warns(condsim.FitWarning, match="surer than they should be"):
        cross_validate(records, too_sure, TRUE_MARGINS, given=["S0", "S1"], years=range(1950, 1956), n=40)
    assert not quick.caution


def test_a_faulty_gauge_comes_out_worst(records):
    faulty = changed(records, "S7", records.value.sel(station="S7") + 300)
    result = cross_validate(faulty, TRUE_MODEL, TRUE_MARGINS, given=["S0", "S1", "S2"], **QUICK)
    assert result.by_station.index[0] == "S7"
    assert result.by_station["bias"].iloc[0] < -200


@pytest.mark.parametrize(("kind", "refit"), [("station", False), ("ranks", False), ("trend", True)])
@pytest.mark.filterwarnings("ignore::condsim.inference.FitWarning")
def test_a_hidden_record_does_not_leak_into_its_prediction(records, kind, refit):
    def medians(data):
        fit, given = condsim.fit(data, margins=kind), ["S0", "S1", "S2", "S3", "S4"]
        result = cross_validate(
            data, TRUE_MODEL, fit.margins, given=given, refit=fit.settings if refit else None, **QUICK
        )
        return result.predictions.query("method != 'Kriging'")["median"].to_numpy()

    assert medians(changed(records, "S7", records.value.sel(station="S7") + 10)) == pytest.approx(
        medians(records)
    )


def test_stopping_keeps_whole_years(records):
    def run(after):
        stop = threading.Event()

        def progress(done, total):
            if done == after:
                stop.set()

        return cross_validate(records, TRUE_MODEL, TRUE_MARGINS, n=40, folds=2, progress=progress, stop=stop)

    result = run(after=3)
    assert not result.complete
    assert set(result.predictions["year"]) == {1950}
    with pytest.raises(Stopped):
        run(after=1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"folds": 1}, "folds"),
        ({"n": 5}, "n must"),
        ({"given": ["Z"]}, "no station Z"),
        ({"given": []}, "to give"),
        ({"years": [1800]}, "no year 1800"),
    ],
)
def test_bad_settings_are_named(records, options, message):
    with pytest.raises(condsim.InputError, match=message):
        cross_validate(records, TRUE_MODEL, TRUE_MARGINS, **options)
