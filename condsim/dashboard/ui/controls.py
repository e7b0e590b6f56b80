"""Buttons and fields. Only the user's input calls their actions: setting `value` merely shows it."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from condsim.core.errors import InputError
from condsim.dashboard.ui.elements import Element, Node, h

Action = Callable[[], Any]


def parse_number(text: Any, what: str) -> float:
    """A number as people type or paste it: decimal comma, typographic minus and exponent included."""
    cleaned = str(text).strip().replace("−", "-").replace("–", "-")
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


class Button(Element):
    """`kind` is "", "main" or "quiet". `keys` click it too, as in "Delete" or "Control+Z"."""

    def __init__(self, label: str, action: Action, kind: str = "", hint: str = "", keys: str = "") -> None:
        self.label, self.action, self.kind, self.hint, self.keys = label, action, kind, hint, keys
        self.disabled = False

    def render(self) -> Node:
        return h(
            f"button.{self.kind}", self.label, type="button", data_click="", disabled=self.disabled,
            title=self.hint or None, aria_keyshortcuts=self.keys or None,
        )  # fmt: skip

    def handle(self, value: Any = None, part: str | None = None) -> None:
        if not self.disabled:
            self.action()


class Control(Element):
    """A labelled value. An InputError from its actions is shown beneath it, until the next value."""

    kind = ""

    def __init__(self, label: str, value: Any = None, action: Action | None = None, hint: str = "") -> None:
        self.label, self.hint, self.disabled = label, hint, False
        self.actions = [action] if action else []
        self.value = value

    @property
    def value(self) -> Any:
        return self._value

    @value.setter
    def value(self, value: Any) -> None:
        self._value, self.problem = value, ""

    def admits(self, value: Any) -> bool:
        """Whether a value from a stored study can be shown."""
        return isinstance(value, type(self.value))

    def parse(self, sent: Any) -> Any:
        return sent

    def field(self) -> Node:
        raise NotImplementedError

    def render(self) -> Node:
        label = h(f"label.{self.kind}", h("span", self.label), self.field(), title=self.hint or None)
        return h("div.field", label, self.problem and h("p.problem", self.problem, role="alert"))

    def handle(self, value: Any, part: str | None = None) -> None:
        try:
            self.value = self.parse(value)
            for action in self.actions:
                action()
        except InputError as error:
            self.problem = str(error)


def on_change(controls: Iterable[Control], action: Action) -> None:
    for control in controls:
        control.actions.append(action)


class TextField(Control):
    """`suggest` gets the text as it is typed, and may set `suggestions`. `focus` puts the cursor here."""

    def __init__(
        self, label: str, value: Any = "", action: Action | None = None, hint: str = "", placeholder: str = ""
    ) -> None:
        super().__init__(label, value, action, hint)
        self.placeholder, self._focused = placeholder, 0
        self.suggestions: list[str] = []
        self.suggest: Callable[[str], Any] | None = None

    def focus(self) -> None:
        self._focused += 1

    def parse(self, sent: Any) -> Any:
        return str(sent).strip()

    def text(self) -> str:
        return self.value

    def field(self) -> Node:
        box = h(
            "input", type="text", value=self.text(), placeholder=self.placeholder, disabled=self.disabled,
            list=f"list-{id(self)}" if self.suggestions else None, autocomplete="off", aria_label=self.label,
            aria_invalid=bool(self.problem) and "true", data_focus=self._focused or None,
            data_live=self.suggest is not None,
        )  # fmt: skip
        options = (h("option", value=text) for text in self.suggestions)
        return h("span.box", box, h("datalist", *options, id=f"list-{id(self)}"))

    def handle(self, value: Any, part: str | None = None) -> None:
        if part != "live":
            super().handle(value)
        elif self.suggest:
            self.suggest(str(value))


class NumberField(TextField):
    """Empty, it holds None. A mistake stays on show with what is wrong, and the value stays as it was."""

    kind = "number"

    def __init__(self, label: str, value: float | None = None, *args: Any, **options: Any) -> None:
        super().__init__(label, value, *args, **options)
        self._typed = ""

    def admits(self, value: Any) -> bool:
        return value is None or (isinstance(value, int | float) and math.isfinite(value))

    def filled(self) -> float:
        if self.value is None:
            raise InputError(f"“{self.label}” is empty. Enter a number there.")
        return self.value

    def parse(self, sent: Any) -> float | None:
        self._typed = str(sent).strip()
        return parse_number(sent, self.label) if self._typed else None

    def text(self) -> str:
        if self.problem or self.value is None:
            return self._typed if self.problem else ""
        exact = f"{self.value:.12g}"  # a typed number keeps its digits, and an estimate shows five
        return exact if float(exact) == self.value else f"{self.value:.5g}"


class Select(Control):
    """`options` are labels, or map labels to values. By default the first is chosen."""

    def __init__(self, label: str, options: Any = (), value: Any = None, *args: Any, **more: Any) -> None:
        super().__init__(label, value, *args, **more)
        self.offer(options, value)

    def offer(self, options: Any, value: Any = None) -> None:
        """Choose `value`; failing that, keep the choice or take the first."""
        self.options = dict(options) if isinstance(options, Mapping) else {name: name for name in options}
        self.value = next(filter(self.admits, (value, self.value, *self.options.values())), None)

    def admits(self, value: Any) -> bool:
        return value in self.options.values()

    def parse(self, sent: Any) -> Any:
        return self.options.get(sent, self.value)

    def field(self) -> Node:
        options = (h("option", label, value=label) for label in self.options)
        chosen = next((label for label, value in self.options.items() if value == self.value), "")
        return h("select", *options, value=chosen, disabled=self.disabled, aria_label=self.label)


class Switch(Select):
    """A few choices, all in sight."""

    def render(self) -> Node:
        choices = (
            h("label", h("input", type="radio", name=id(self), value=text, checked=value == self.value), text)
            for text, value in self.options.items()
        )
        group = h("div.switch", *choices, role="radiogroup", aria_label=self.label)
        return h("div.column", group, self.problem and h("p.problem", self.problem, role="alert"))


class Checklist(Select):
    """Any number of the options. `value` is a list."""

    def offer(self, options: Any, value: Any = None) -> None:
        super().offer(options, value or [])

    def admits(self, value: Any) -> bool:
        return isinstance(value, list)

    def handle(self, value: Any, part: str | None = None) -> None:
        ticked = [one for text, one in self.options.items() if (value if text == part else one in self.value)]
        super().handle(ticked)

    def parse(self, sent: Any) -> Any:
        return sent

    def render(self) -> Node:
        boxes = (
            h("label.tick", text, h("input", type="checkbox", data_part=text, checked=value in self.value))
            for text, value in self.options.items()
        )
        return h("fieldset.row", h("legend", self.label), *boxes)


class Checkbox(Control):
    kind = "tick"

    def __init__(self, label: str, value: bool = False, *args: Any, **options: Any) -> None:
        super().__init__(label, value, *args, **options)

    def parse(self, sent: Any) -> bool:
        return bool(sent)

    def field(self) -> Node:
        return h("input", type="checkbox", checked=self.value, disabled=self.disabled)


class Slider(Control):
    """Its actions follow the drag, unless `on_drag` is set: they then wait for its end."""

    kind = "slider"

    def __init__(self, label: str, value: float, start: float, end: float, step: float = 1) -> None:
        super().__init__(label, value)
        self.start, self.end, self.step = start, end, step
        self.on_drag: Callable[[float], Any] | None = None

    def parse(self, sent: Any) -> float:
        value = min(max(parse_number(sent, self.label), self.start), self.end)
        return round(value) if isinstance(self.step, int) else value

    def field(self) -> Node:
        span = {"min": self.start, "max": self.end, "step": self.step, "value": str(self.value)}
        slider = h("input", type="range", **span, data_live=True, aria_label=self.label)
        return h("span.box", slider, h("output", f"{self.value:,.4g}", aria_live="off"))

    def handle(self, value: Any, part: str | None = None) -> None:
        if part == "live" and self.on_drag:
            self.on_drag(self.parse(value))
        elif self.parse(value) != self.value:
            super().handle(value)
