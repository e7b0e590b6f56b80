"""What the uploaded files were read as, to be corrected and accepted before it replaces anything."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import PurePath
from typing import Any

import panel as pn
import panel_material_ui as pmui

from condsim import limits
from condsim.errors import InputError
from condsim.io.options import AmbiguityError
from condsim.io.reading import inspect_files
from condsim.margins import UnitFrechet
from condsim.projection import parse_crs
from condsim.severity import rank_years
from condsim.study import Study, bounds_around
from condsim.study_setup import lies_within, study_from_data, with_event

from ...base_map import BaseMap
from ...fields import Files, select
from ...state import State
from ...widgets import Table, Text, button, card, on_change
from .read_options import LABELS, OptionsForm

GUESS, KEEP, FRECHET = "guess", "keep", "frechet"
STARTS = {
    "Start anew, in real units": GUESS,
    "Keep the present model": KEEP,
    "Start anew, unit Fréchet": FRECHET,
}
ANSWERS_SHOWN, LINES_SHOWN, TABLES_SHOWN, COLUMNS_SHOWN = 6, 12, 3, 14


def describe_reading(reading: Any) -> str:
    """The facts by which users recognise their own data."""
    if reading.records is None:
        values = reading.stations.get("value")
        if values is None or values.isna().all():
            return f"Found {len(reading.stations):,} stations, without values."
        return f"Found {len(values):,} stations, with values from {values.min():g} to {values.max():g}."
    records, years = reading.records, rank_years(reading.records)
    minima = records.attrs.get("minima")
    year = years["extreme"].idxmin() if minima else years["extreme"].idxmax()
    extreme = f"{years.at[year, 'extreme']:g} {records.attrs.get('units', '')}".strip()
    return (
        f"Found {years['stations'].sum():,} yearly values at {records.sizes['station']:,} stations, "
        f"{years.index.min()}–{years.index.max()}. The {'lowest' if minima else 'highest'} is {extreme}, "
        f"at {years.at[year, 'station']} in {year}."
    )


class Preview:
    def __init__(self, state: State, on_close: Callable[[], None]) -> None:
        self.state, self._on_close = state, on_close
        self._files: dict[str, bytes] = {}
        self._reading: Any = None
        self._request = 0
        self.options = OptionsForm(state, self._read)
        self._chosen = pmui.MultiChoice(
            label="Files", size="small", sizing_mode="stretch_width", margin=(8, 6)
        )
        on_change(state, [self._chosen], self._read)
        self._headline = Text(align="center")
        self._answers = pn.FlexBox(margin=(0, 6), sizing_mode="stretch_width")
        self._start = select("Model for this event", STARTS, width=230, visible=False)
        self._accept = button(state, "Use these data", self._use, variant="contained", align="center")
        discard = button(state, "Discard", self.close, align="center")
        self._suspects, self._left_out, self._assumed = (
            Text(kind="warning"),
            Text(kind="note"),
            Text(kind="note"),
        )
        self._map, self._place = BaseMap(state, height=270), Text(kind="note")
        self._heads = pn.Column(sizing_mode="stretch_width")
        more = "Leave a setting alone unless it was misread. Upload again to add files."
        self.layout = pn.Column(
            pn.Row(self._headline, self._start, self._accept, discard, sizing_mode="stretch_width"),
            self._answers,
            pn.Row(
                card("How to read the files", self._chosen, self.options.layout, note=more, width=520),
                card("What was found", self._suspects, self._map, self._place, self._left_out, self._assumed),
                sizing_mode="stretch_width",
            ),
            self._heads,
            sizing_mode="stretch_width",
        )

    def add(self, files: Files) -> None:
        kept = {name: self._files[name] for name in self._chosen.value} | dict(files)
        size = sum(map(len, kept.values()))
        limits.check_limit(size, limits.UPLOAD_BYTES, "bytes of files", "Remove some, or zip them.")
        self._files, unchanged = kept, self._chosen.value == list(kept)
        self._chosen.param.update(options=list(kept), value=list(kept))
        if unchanged:
            self._read()

    def close(self) -> None:
        self._files, self._reading = {}, None
        self._chosen.param.update(options=[], value=[])
        self.options.reset()
        self._on_close()

    def _read(self) -> None:
        self._request += 1
        self._accept.disabled, self._answers.objects = True, []
        files = [(name, self._files[name]) for name in self._chosen.value]
        if not files:
            self._headline.set("No file is chosen. Upload some, or discard this preview.", "info")
            return
        try:
            options = self.options.read()
        except InputError as error:
            self._headline.set(str(error), "error")
            return
        self._headline.set("Reading the files…", "info")
        request = self._request

        def read() -> Any:
            try:
                return inspect_files(files, options)
            except Exception as error:
                return error

        self.state.jobs.compute("preview", read, partial(self._show, request))

    def _show(self, request: int, reading: Any) -> None:
        if request != self._request:
            return
        if isinstance(reading, Exception):
            self._headline.set("These files could not be read. Try saving them as CSV.", "error")
            raise reading
        self._reading, report = reading, reading.report
        self.options.show(reading)
        self._show_outcome(reading)
        self._suspects.set(_listed("Worth checking", report.suspects))
        self._left_out.set(_listed("Left out", report.left_out))
        self._assumed.set(_listed("Assumed", report.assumptions))
        self._map.pane.visible = placed = reading.error is None and reading.stations is not None
        if placed:
            self._map.show_area(bounds_around(reading.stations), reading.crs)
            self._map.show_stations(reading.stations)
        self._place.set(_describe_place(reading.crs) if placed else "")
        self._show_heads(reading.tables)

    def _show_outcome(self, reading: Any) -> None:
        error = reading.error
        self._accept.disabled = error is not None
        self._start.visible = error is None and reading.records is None
        if isinstance(error, AmbiguityError) and error.option in LABELS:
            self._headline.set(f"{error.cause} Set “{LABELS[error.option]}” below.", "warning")
            self._answers.objects = [
                button(
                    self.state,
                    choice,
                    partial(self.options.answer, error.option, choice),
                    size="small",
                    margin=4,
                )
                for choice in error.choices[:ANSWERS_SHOWN]
            ]
        elif error is not None:
            self._headline.set(str(error), "error")
        else:
            self._headline.set(describe_reading(reading), "success")
        if self._start.visible:
            study = self.state.study
            self._start.value = KEEP if lies_within(study, reading.stations, reading.crs) else GUESS

    def _show_heads(self, tables: list[Any]) -> None:
        """One table for each set of columns, since an archive may hold hundreds alike."""
        distinct = {tuple(table.columns): table for table in reversed(tables)}.values()
        shown = sorted(distinct, key=lambda table: table.kind == "unused")[:TABLES_SHOWN]
        self._heads.objects = [
            card(
                f"{table.name} ({'not used' if table.kind == 'unused' else table.kind})",
                Table(table.head.iloc[:4, :COLUMNS_SHOWN], styles={"overflow-x": "auto"}),
            )
            for table in shown
        ]

    def _use(self) -> None:
        study = self._study()
        self.close()
        self.state.open(study)

    def _study(self) -> Study:
        reading, names = self._reading, self._chosen.value
        title = PurePath(names[0]).stem + (f" and {len(names) - 1} more" if len(names) > 1 else "")
        start = self._start.value if reading.records is None else GUESS
        if start == KEEP:
            return with_event(self.state.study, title, reading.stations, reading.crs)
        units = self.options.read().units or ""
        study = study_from_data(title, reading.stations, reading.records, reading.crs, units)
        return replace(study, margins=UnitFrechet()) if start == FRECHET else study


def _listed(heading: str, lines: list[str]) -> str:
    shown = [f"• {line}" for line in lines[:LINES_SHOWN]]
    more = [f"… and {len(lines) - len(shown):,} more; “condsim inspect” lists them all."] * (
        len(lines) > len(shown)
    )
    return "\n".join([f"{heading}:", *shown, *more]) if lines else ""


def _describe_place(crs: str | None) -> str:
    if crs is None:
        return "A plane in km, with no geography."
    name = parse_crs(crs).name if crs.startswith("EPSG:") else "a local projection"
    return f"Mapped in {name}. Do the stations lie where they should?"
