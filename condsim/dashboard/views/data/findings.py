"""What the preview shows of uploaded files: facts, a map, the reader's remarks, and the first rows."""

from typing import Any

import panel as pn

from condsim.dashboard.base_map import BaseMap
from condsim.dashboard.state import State
from condsim.dashboard.views.data.layers import describe_raster, describe_region
from condsim.dashboard.views.data.overview import overview_bounds, show_terrain
from condsim.dashboard.widgets import Table, Text, card
from condsim.reading.records import Reading
from condsim.reading.records.result import describe_crs
from condsim.reading.report import Report, short_name
from condsim.study.files import Upload, describe_reading, upload_doubts
from condsim.study.study import Study

LINES_SHOWN, TABLES_SHOWN, COLUMNS_SHOWN = 12, 3, 18


def describe_upload(upload: Upload, study: Study) -> str:
    """The facts by which users recognise their own data."""
    rasters = [name for name, raster in study.rasters.items() if any(raster is new for new in upload.rasters)]
    sentences = [describe_raster(study, name) for name in rasters]
    if upload.outlines:
        sentences.insert(0, describe_region(study))
    if upload.reading is not None:
        sentences.insert(0, describe_reading(upload.reading))
    return " ".join(sentences)


class Findings:
    def __init__(self, state: State) -> None:
        self._suspects, self._remarks, self._place = (
            Text(kind="warning"),
            Text(kind="note"),
            Text(kind="note"),
        )
        self._map = BaseMap(state, height=290)
        self.layout = card("What was found", self._suspects, self._map, self._place, self._remarks)
        self.heads = pn.Column(sizing_mode="stretch_width")

    def show(self, reading: Reading | None, study: Study | None) -> None:
        """`study` is None until the files can be accepted."""
        report = reading.report if reading else Report()
        doubts = upload_doubts(reading, study) if study else []
        self._suspects.set(_listed("Worth checking", [*doubts, *report.suspects]))
        remarks = _listed("Assumed", report.assumptions), _listed("Left out", report.left_out)
        self._remarks.set("\n\n".join(filter(None, remarks)))
        self._map.pane.visible = study is not None
        self._place.set("The map appears once the files can be read.")
        if study is not None:
            self._map.show_area(overview_bounds(study), study.crs, study.region)
            self._map.show_stations(study.stations)
            show_terrain(self._map, study)
            self._place.set(f"Mapped {describe_crs(study.crs)}. Does everything lie where it should?")
        self._show_heads(reading.tables if reading else [])

    def _show_heads(self, tables: list[Any]) -> None:
        """One table for each set of columns, since an archive may hold hundreds alike."""
        distinct: dict[tuple[str, ...], Any] = {}
        for table in sorted(tables, key=lambda table: (table.kind == "unused", -table.rows)):
            distinct.setdefault(tuple(table.columns), table)
        self.heads.objects = [
            card(
                f"{short_name(table.name)} ({'not used' if table.kind == 'unused' else table.kind})",
                Table(table.head.iloc[:4, :COLUMNS_SHOWN], styles={"overflow-x": "auto"}),
            )
            for table in list(distinct.values())[:TABLES_SHOWN]
        ]


def _listed(heading: str, lines: list[str]) -> str:
    shown = [f"• {line}" for line in lines[:LINES_SHOWN]]
    if len(lines) > LINES_SHOWN:
        shown.append(f"… and {len(lines) - LINES_SHOWN:,} more; “condsim inspect” lists them all.")
    return "\n".join([f"{heading}:", *shown]) if lines else ""
