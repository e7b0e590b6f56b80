import json
import threading
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist
from scipy.stats import norm

import condsim
from condsim.inference import Stopped, Validation, cross_validate, validate_fit
from condsim.inference.folds import hidden_sets, one_patch
from condsim.inference.kriging import Kriging
from condsim.inference.regression_kriging import RegressionKriging
from condsim.inference.scores import score_areas, score_draws
from condsim.margins.sample import Sample
from tests.inference.records import TRUE_MARGINS, TRUE_MODEL, changed, scatter, simulated
from tests.tolerance import assert_uniform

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
    mean, variance = Kriging.fit(xy, training).predict(xy[1:], scores[1:, 200:].T, xy[:1])
    covered = np.abs(scores[0, 200:] - mean[:, 0]) < norm.ppf(0.975) * np.sqrt(variance[0])
    assert covered.mean() == pytest.approx(0.95, abs=4 * np.sqrt(0.95 * 0.05 / 2000))
    assert variance**0.5 == pytest.approx(truth.predict(xy[1:], scores[1:, 0], xy[:1])[1] ** 0.5, rel=0.05)


def test_regression_kriging_is_calibrated_on_a_log_normal_field_with_a_trend():
    sites, random, years = scatter(40)[["x", "y"]], np.random.default_rng(0), 1000
    sites["elevation"], xy = random.uniform(0, 2000, 40), sites.to_numpy()
    field = np.linalg.cholesky(Kriging(40, 1, 0.1).matrix(cdist(xy, xy))) @ random.normal(
        size=(40, 2 * years)
    )
    rain = np.exp(3 + 4e-4 * sites[["elevation"]].to_numpy() + 0.4 * field)
    given, hidden = sites.iloc[4:], sites.iloc[:4]
    baseline = RegressionKriging.fit(Sample(rain[4:, :years], given, np.arange(years), "mm", False, None))
    assert baseline.logged
    draws = (baseline.draw(given, event, hidden, random.normal(size=(40, 4))) for event in rain[4:, years:].T)
    pairs = zip(draws, rain[:4, years:].T, strict=True)
    assert_uniform([score_areas(drawn, true, xy[:4], random)[0] for drawn, true in pairs])


def test_blocked_folds_hide_each_station_once_and_far_from_the_given():
    xy = scatter(103)[["x", "y"]].to_numpy()
    blocked, dealt = (hidden_sets(xy, 5, None, choice, 0) for choice in (True, False))
    assert (np.sum(blocked, axis=0) == 1).all()
    assert {fold.sum() for fold in blocked} == {20, 21}
    gap = [np.mean([cdist(xy[f], xy[~f]).min(axis=1).mean() for f in folds]) for folds in (blocked, dealt)]
    assert gap[0] > 2 * gap[1]


def test_a_patch_keeps_the_hidden_stations_nearest_neighbours():
    xy, hidden = scatter(150)[["x", "y"]].to_numpy(), np.arange(150) % 3 == 0
    given, few = one_patch(xy, ~hidden, hidden, 28, np.random.default_rng(0))
    assert (given.sum(), few.sum()) == (28, 14)
    assert not (given & hidden).any()
    assert not (few & ~hidden).any()
    assert np.median(cdist(xy[few], xy[given]).min(axis=1)) == np.median(
        cdist(xy[few], xy[~hidden]).min(axis=1)
    )


def test_the_recommended_validation_refits_and_compares_with_regression_kriging(records, fits):
    result = validate_fit(records, fits["trend"], years=[1950, 1951, 1952], folds=2, n=40)
    assert result.refitted
    assert list(result.scores.index) == list(result.rank_histogram()) == list(result.methods)
    assert "than regression kriging" in result.verdict
    assert Validation.from_dict(json.loads(json.dumps(result.to_dict()))).verdict == result.verdict

    table = result.predictions.copy()
    ours = table.loc[table["method"] == "Conditional simulation", "crps"].to_numpy()
    for factor, words in ((1, "kriging as good"), (2, "50% smaller than"), (0.5, "100% larger than")):
        table.loc[table["method"] == "Regression kriging", "crps"] = ours + (factor - 1) * ours.mean()
        assert words in replace(result, predictions=table).summary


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


@pytest.mark.parametrize(
    ("kind", "refit"), [("station", False), ("ranks", False), ("trend", True), ("pooled", True)]
)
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


def test_each_year_is_predicted_in_its_own_climate(records):
    rising = records.assign(value=records["value"] + 1.5 * (records["year"] - records["year"].min()))
    fit, years = condsim.fit(rising, margins="pooled", trend="year"), rising["year"].values[[0, -1]]
    result = cross_validate(rising, fit.model, fit.margins, years=years, folds=2, n=40)
    usual = result.predictions.query("method == 'Margins alone'").groupby("year")["median"].mean()
    assert usual.diff().iloc[-1] > 1.5 * np.ptp(years) / 2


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
        ({"given": ["S0"], "blocked": True}, "already say"),
        ({"given": []}, "to give"),
        ({"years": [1800]}, "no year 1800"),
    ],
)
def test_bad_settings_are_named(records, options, message):
    with pytest.raises(condsim.InputError, match=message):
        cross_validate(records, TRUE_MODEL, TRUE_MARGINS, **options)
