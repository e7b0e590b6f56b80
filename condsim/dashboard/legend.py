"""A legend that never hides the data."""

from typing import Any

from bokeh import models
from bokeh.plotting import figure


def legend_below(plot: figure, renderers: dict[str, Any]) -> dict[str, models.LegendItem]:
    """Add a legend in one row under the plot. The items are returned, so that they can be hidden."""
    items = {label: models.LegendItem(label=label, renderers=[shown]) for label, shown in renderers.items()}
    legend = models.Legend(
        items=list(items.values()), orientation="horizontal", location="center", spacing=14, padding=0,
        margin=2, label_text_font_size="13px", border_line_color=None, background_fill_alpha=0,
    )  # fmt: skip
    plot.add_layout(legend, "below")
    return items
