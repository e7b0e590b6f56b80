import numpy as np
import pytest

from tests.reading.records.samples import MAXIMA, read

HEADINGS = [
    ["5 min", "1 h", "24 h"],
    ["1 day", "2 days", "10 days"],
    ["Max 1 h", "Max 6 h", "Max 24 h"],
    ["Gauge 1", "Gauge 2", "Gauge 10"],
    ["Bad Ragaz", "St Gallen", "La Dôle"],
    ["1 h (mm)", "6 h (mm)", "24 h (mm)"],
]


@pytest.mark.parametrize("headings", HEADINGS, ids=lambda names: names[0])
@pytest.mark.parametrize("align", "<>")
@pytest.mark.parametrize("gap", [1, 3])
@pytest.mark.parametrize("under", ["", "-", "(mm)"])
def test_a_heading_with_spaces_is_one_column(headings, align, gap, under):
    width = max(map(len, headings))

    def line(*cells):
        return (" " * gap).join(f"{cell:{align}{width}}" for cell in cells) + "\n"

    second = {"": "", "-": "-" * 4 * width + "\n", "(mm)": line("", *["(mm)"] * 3)}[under]
    text = "Table 1 : Yearly maxima\n\n" + line("Year", *headings) + second
    text += "".join(line(*row) for row in MAXIMA.itertuples())
    reading = read({"Harlow.txt": text}, value_column=headings[2])
    assert reading.tables[0].columns == ["Year", *headings]
    np.testing.assert_array_equal(reading.records["value"][:, 0], MAXIMA.iloc[:, 2])


def test_durations_need_no_alignment():
    text = "year 1 h 6 h 24 h\n" + MAXIMA.to_csv(sep=" ", header=False)
    np.testing.assert_array_equal(read(text, value_column="6 h").records["value"][:, 0], MAXIMA.iloc[:, 1])


def test_a_list_of_stations_with_narrow_gaps():
    rows = "".join(f"      107{n}  8.{n}1 47.{n}0      4{n}.5\n" for n in range(3))
    assert list(read("Station no   lon   lat Rain 24 h\n" + rows).stations["value"]) == [40.5, 41.5, 42.5]
