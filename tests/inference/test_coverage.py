"""Do 95% intervals cover the truth? Run with `-m slow -s` to see the rates."""

import pandas as pd
import pytest

import condsim
from tests.inference.records import TRUE_MARGINS, TRUE_MODEL, as_records, scatter

REPLICATES, YEARS, STATIONS = 500, 50, 25


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::condsim.inference.FitWarning")
@pytest.mark.parametrize("kind", ["trend", "station", "ranks"])
@pytest.mark.parametrize("model", [TRUE_MODEL, condsim.Schlather(40, 1.0)], ids=lambda model: model.name)
def test_intervals_for_range_and_smooth_cover(model, kind):
    sites, truth = scatter(STATIONS), pd.Series({"range": model.range, "smooth": model.smooth})
    values = condsim.simulate(model, sites, n=REPLICATES * YEARS, seed=0, margins=TRUE_MARGINS).field.values
    hits = []
    for replicate in values.reshape(REPLICATES, YEARS, STATIONS):
        table = condsim.fit(as_records(replicate, sites), model.name, kind).table().loc[truth.index]
        plain = (table["estimate"] - truth).abs() <= 1.96 * table["std_error"]
        hits.append(pd.concat({"table": truth.between(table["lower"], table["upper"]), "± 1.96 s.e.": plain}))
    coverage = pd.DataFrame(hits).mean()
    print(f"\n{model.name}, {kind}: {coverage.to_dict()}")
    assert coverage["table"].between(0.88, 0.99).all()
