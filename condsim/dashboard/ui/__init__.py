"""The parts that views are made of: plain HTML, which one Panel component draws.

Panel's own widgets and layouts are Bokeh models, and Bokeh measures all of them whenever one changes. For a
view of sixty controls that takes seconds. Here only the plots are Bokeh's, and each is laid out on its own.
"""

from condsim.dashboard.ui.controls import Button as Button
from condsim.dashboard.ui.controls import Checkbox as Checkbox
from condsim.dashboard.ui.controls import Checklist as Checklist
from condsim.dashboard.ui.controls import Control as Control
from condsim.dashboard.ui.controls import NumberField as NumberField
from condsim.dashboard.ui.controls import Select as Select
from condsim.dashboard.ui.controls import Slider as Slider
from condsim.dashboard.ui.controls import Switch as Switch
from condsim.dashboard.ui.controls import TextField as TextField
from condsim.dashboard.ui.controls import on_change as on_change
from condsim.dashboard.ui.elements import Box as Box
from condsim.dashboard.ui.elements import Dialog as Dialog
from condsim.dashboard.ui.elements import Element as Element
from condsim.dashboard.ui.elements import Fold as Fold
from condsim.dashboard.ui.elements import Node as Node
from condsim.dashboard.ui.elements import Plot as Plot
from condsim.dashboard.ui.elements import Table as Table
from condsim.dashboard.ui.elements import Text as Text
from condsim.dashboard.ui.elements import card as card
from condsim.dashboard.ui.elements import column as column
from condsim.dashboard.ui.elements import columns as columns
from condsim.dashboard.ui.elements import empty_state as empty_state
from condsim.dashboard.ui.elements import h as h
from condsim.dashboard.ui.elements import row as row
from condsim.dashboard.ui.upload import Files as Files
from condsim.dashboard.ui.upload import Upload as Upload
