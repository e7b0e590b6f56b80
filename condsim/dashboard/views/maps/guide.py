"""The way from data to an answer, shown until the first run."""

import panel as pn

from condsim.dashboard.state import State
from condsim.dashboard.widgets import Text, card, go_to

STEPS = (
    (
        "1. Data",
        "The dots are stations, coloured by their value. Keep these, or bring your own.",
        "Data",
        "Choose data",
    ),
    (
        "2. Model",
        "It knows each place's climate and how wide storms are. Records can fit it for you.",
        "Model",
        "See the model",
    ),
    (
        "3. Simulate",
        "The yellow button draws many possible maps that all agree with the stations.",
        "Learn",
        "How it works",
    ),
    (
        "4. Catchment",
        "Draw your catchment to learn how much fell on it, and how sure that is.",
        "Catchment",
        "Draw a catchment",
    ),
)


def guide(state: State) -> pn.Row:
    cards = [
        card(
            title,
            Text(text, min_height=44),
            go_to(state, view, label, variant="text", margin=(0, 2)),
        )
        for title, text, view, label in STEPS
    ]
    return pn.Row(*cards, sizing_mode="stretch_width")
