from dataclasses import replace
from html.parser import HTMLParser

import condsim
from condsim.writing.exports import report_html
from tests.writing.exports.runs import AWKWARD, finished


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


def test_users_text_stays_text_and_nothing_is_fetched(run):
    page = Page(report_html(run.study, run.simulation, run.summary, run.draws))
    assert "script" not in page.tags
    assert page.text.count(AWKWARD) == 8  # title twice, credit, catchment, one id and three names
    assert [address[:14] for address in page.addresses] == ["data:image/png"] * 3
    for words in (
        "150 draws",
        "Seed5",
        "Entered, not fitted",
        "Areal mean",
        "'Elsewhere' lies",
        "EPSG:21781",
    ):
        assert words in page.text


def test_a_fitted_study_reports_its_fit_and_checks():
    study = replace(condsim.load_example("colorado"), cells=8, draws=20)
    validation = condsim.cross_validate(
        study.records.isel(station=slice(6)), study.model, study.margins, folds=2, years=[1965, 1966], n=40
    )
    study = replace(study, validation=validation)
    run = finished(study)
    page = Page(report_html(study, run.simulation, run.summary))
    assert len(page.addresses) == 4
    for words in (
        "Fitted to the records",
        f"{study.model.range:.4g}",
        "of 113 stations",
        study.validation.verdict,
    ):
        assert words in page.text
