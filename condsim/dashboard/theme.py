"""Colours. Every accent is safe for colour-blind readers, and shows on light and on dark."""

# Okabe and Ito's palette
BLUE, ORANGE, GREEN, PINK = "#0072b2", "#e69f00", "#009e73", "#cc79a7"
SKY, VERMILION, YELLOW, GREY = "#56b4e9", "#d55e00", "#f0e442", "#8a8f98"
ACCENT = "#2b8cc4"
CATEGORIES = (ACCENT, ORANGE, GREEN, PINK, VERMILION, SKY, YELLOW, "#7e5bc2")


def category(index: int) -> str:
    return CATEGORIES[index % len(CATEGORIES)]


def ink(dark: bool) -> str:
    """The colour of text, for lines and labels that must stand out from the page."""
    return "#e8eaed" if dark else "#202124"
