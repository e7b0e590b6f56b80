"""Small invented files, each of a kind that is easily misread or refused. expected.json says what is right.

`values` lists (station, year, value), which a conversion of units may change by one of `scales`. `says` lists
words of which an error or a warning must have one. `fit` holds keywords of a fit whose messages count too, and
`return_level_at` places at which its margins must take an array as they take a table.
"""

import json
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import condsim

CASES = sorted(path.parent for path in Path(__file__).parent.glob("cases/*/expected.json"))


def run(folder, case):
    stations = folder / case["stations"] if case.get("stations") else None
    records = condsim.read_records(folder / case["path"], stations=stations, **case["options"])
    if "fit" in case:
        margins = condsim.fit(records, **case["fit"]).margins
    if places := case.get("return_level_at"):
        levels = margins.return_level(100, pd.DataFrame(places, columns=["x", "y"], dtype=float))
        np.testing.assert_allclose(margins.return_level(100, np.array(places, float)), levels)
    return records


@pytest.mark.parametrize("folder", CASES, ids=lambda c: c.name)
def test_case(folder):
    case = json.loads((folder / "expected.json").read_text(encoding="utf-8"))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            records, said = run(folder, case), ""
        except condsim.InputError as error:
            records, said = None, str(error)
    if "says" in case:
        said = " ".join([said, *(str(warning.message) for warning in caught)])
        for name in [str(folder), *(path.name for path in folder.rglob("*") if path.is_file())]:
            said = said.replace(name, "FILE")
        assert any(word in said.lower() for word in case["says"]), said
        return
    assert records is not None, said
    table = records["value"].to_pandas()
    assert table.shape[1] == case["n_stations"]
    for station, year, value in case["values"]:
        right = [np.nan if value is None else value * scale for scale in case.get("scales", [1])]
        assert np.isclose(table[station].get(year, np.nan), right, rtol=1e-5, equal_nan=True).any()
