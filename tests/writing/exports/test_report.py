import re
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np

import condsim
from condsim.writing.exports import report_html
from tests.writing.exports.runs import AWKWARD, small_study


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.addresses, self.text = set(), [], ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.addresses += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def report_of(study):
    simulation = study.simulation()
    summary = condsim.Summary(simulation)
    for batch in simulation.batches(workers=1):
        summary.add(batch)
    return Page(report_html(study, simulation, summary))


def test_it_leads_with_the_answer_and_calls_a_guess_a_guess(run):
    page = Page(report_html(run.study, run.simulation, run.summary, run.draws))
    assert "script" not in page.tags and {address[:14] for address in page.addresses} == {"data:image/png"}
    front, rest = page.text.split("How low or high")
    for words in (AWKWARD, "near Zürich, CH", "averaged about", "above 52 mm", "guessed", "not one storm"):
        assert words in front
    for words in (
        "150 draws with seed 5",
        "Reduction factor",
        "'Elsewhere' lies",
        "EPSG:21781",
        "1,000 years",
    ):
        assert words in rest
    assert "Entered" not in page.text


def test_a_fitted_study_reports_its_fit_and_checks_without_code():
    study = replace(condsim.load_example("colorado"), cells=8, draws=20)
    validation = condsim.cross_validate(
        study.records.isel(station=slice(6)), study.model, study.margins, folds=2, years=[1965, 1966], n=40
    )
    text = report_of(replace(study, validation=validation)).text
    for words in (
        "Model fitted to 50 years",
        f"{study.model.range:.3g} (",
        "of 113 stations",
        validation.verdict,
    ):
        assert words in text
    assert not re.search(r"PROJCRS|brown-resnick|\w_\w|\bnan\b|\bNone\b", text)


def test_one_storm_on_a_plane_with_a_bound_and_no_units():
    study = small_study(crs=None, one_storm=True, margins=condsim.GEV(25, 10, 0.1), catchments={}, draws=40)
    stations = study.stations.assign(value=[40, np.nan, 52], lower=[np.nan, 70, np.nan])
    page = report_of(replace(study, stations=stations, rasters={}))
    assert "This is one storm" in page.text and ">70" in page.text
    assert not re.search(r"\d [,.]|\bnan\b|The storms behind", page.text.split("One storm")[1])
