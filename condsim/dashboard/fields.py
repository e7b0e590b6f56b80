"""Typed numbers and uploads, for the views that take input."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import panel_material_ui as pmui

from condsim.core import limits
from condsim.core.errors import InputError
from condsim.dashboard.state import State
from condsim.dashboard.widgets import on_change

Files = list[tuple[str, bytes]]

_AS_TALL_AS_TEXT = {"height": 36}
_CENTRED_LABEL = ".MuiInputLabel-root[data-shrink=false] {transform: translate(14px, 8px) !important}"


def parse_number(text: Any, what: str, blank: float | None = None) -> float:
    """A number as people type or paste it: decimal comma, typographic minus and exponent included."""
    cleaned = "" if text is None else str(text).strip().replace("−", "-").replace("–", "-")
    if not cleaned and blank is not None:
        return blank
    whole, _, decimals = cleaned.partition(",")
    if len(decimals) == 3 and decimals.isdigit() and whole.lstrip("+-0"):
        raise InputError(f"{what}: {cleaned} could be {whole}{decimals} or {whole}.{decimals}. Type which.")
    try:
        value = float(cleaned.replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        found = f"{cleaned[:30]!r} is not a number" if cleaned else "a number is needed"
        raise InputError(f"{what}: {found}. Type one, such as 12.5.")
    return value


class NumberField:
    """A text box for a number. Unlike a numeric input, it keeps a mistake on show and says what is wrong."""

    def __init__(self, label: str, value: float | None = None, blank: float | None = None, **options: Any):
        if "width" not in options:
            options.setdefault("sizing_mode", "stretch_width")
        self.widget = pmui.TextInput(label=label, size="small", **{"margin": (8, 10), **options})
        self._blank = blank
        self._value: float | None = None
        self._text = ""
        self.show(value)

    def show(self, value: float | None) -> None:
        # Writing to a box that already holds the value would wipe what is being typed in it.
        with suppress(InputError):
            if self.widget.value == "" if value is None else self._number() == value:
                return
        self._value, self._text = value, "" if value is None else _shortened(value)
        self.widget.param.update(value=self._text, value_input=self._text, error_state=False)

    def read(self) -> float:
        """The number typed, or the one shown with all of its digits if the text is untouched."""
        try:
            number = self._number()
        except InputError:
            self.widget.error_state = True
            raise
        self.widget.error_state = False
        return number

    def _number(self) -> float:
        if self._value is not None and self.widget.value == self._text:
            return self._value
        return parse_number(self.widget.value, self.widget.label, self._blank)


def _shortened(value: float) -> str:
    """A typed number keeps its digits, and an estimate shows five."""
    return f"{value:.10g}" if float(f"{value:.10g}") == value else f"{value:.5g}"


def select(label: str, options: Any, **layout: Any) -> pmui.Select:
    if "width" not in layout:
        layout.setdefault("sizing_mode", "stretch_width")
    layout = {"margin": (8, 10), "sx": _AS_TALL_AS_TEXT, "styles": {"min-width": "0"}, **layout}
    return pmui.Select(label=label, options=options, size="small", **layout)


class Choice:
    """A list whose entries change. Only the user's choice calls `action`, never `offer`."""

    def __init__(self, state: State, label: str, action: Callable[[], None], **layout: Any) -> None:
        self.widget = select(label, {"–": None}, **layout)
        self._offering = False
        on_change(state, [self.widget], lambda: None if self._offering else action())

    @property
    def value(self) -> Any:
        return self.widget.value

    def offer(self, options: dict[str, Any], value: Any) -> None:
        if (options, value) == (self.widget.options, self.value):
            return
        self._offering = True
        try:
            self.widget.param.update(options=options, value=value)
            # The browser holds the value's label, which is not sent again if only that has changed.
            self.widget.param.trigger("value")
        finally:
            self._offering = False


def multi_select(label: str, **layout: Any) -> pmui.MultiChoice:
    """One line, however many are ticked."""
    layout = {"margin": (8, 10), "sizing_mode": "stretch_width", "styles": {"min-width": "0"}, **layout}
    return pmui.MultiChoice(
        label=label, chip=False, sx=_AS_TALL_AS_TEXT, stylesheets=[_CENTRED_LABEL], **layout
    )


class UploadButton(pmui.FileInput):
    """A button that also takes dropped files, and hands all of them to `action` at once."""

    def __init__(self, state: State, label: str, action: Callable[[Files], None], **options: Any) -> None:
        options = {"multiple": True, "variant": "outlined", "margin": (5, 6), **options}
        limit = limits.UPLOAD_BYTES
        super().__init__(label=label, uploaded_label=label, max_total_file_size=limit, **options)
        self._state, self._action = state, state.guard(action)

    def _handle_msg(self, msg: Any) -> None:
        # The base class raises on the browser's refusal of a file, which the user would never hear of.
        if msg["status"] == "error":
            most = limits.UPLOAD_BYTES // 10**6
            advice = f"An upload can be {most} MB at most: zip or split larger files."
            self._state.tell(f"{msg['error']}. {advice}", "error")
        else:
            super()._handle_msg(msg)

    def _update_file(self, filename: Any, mime_type: Any, value: Any) -> None:
        if value is None:
            self._state.tell("That file is empty. Choose another.", "error")
        else:
            self._action(list(zip(filename, value, strict=True)) if self.multiple else [(filename, value)])
