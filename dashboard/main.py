"""The entry script of `panel serve dashboard`. Its globals vanish with the tab, so it holds no logic."""

from condsim.dashboard.startup import create_page

create_page().servable(title="condsim", location=False)
