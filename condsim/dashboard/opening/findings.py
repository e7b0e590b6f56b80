"""What the preview shows of uploaded files: a map, the reader's remarks, and the first rows."""

from typing import Any

from condsim.dashboard.map import Map
from condsim.dashboard.state import State
from condsim.dashboard.ui import Fold, Table, Text, column, columns
from condsim.dashboard.views.data.layers import describe_raster, overview_bounds, show_raster
from condsim.reading.records.result import describe_crs
from condsim.reading.report import Report, short_name
from condsim.study.files import Upload, describe_reading, upload_doubts
from condsim.study.study import Study

LINES_SHOWN, TABLES_SHOWN, COLUMNS_SHOWN = 12, 3, 18


def _new_rasters(upload: Upload, study: Study) -> list[str]:
    return [name for name, raster in study.rasters.items() if any(raster is new for new in upload.rasters)]


def describe_upload(upload: Upload, study: Study) -> str:
    """The facts by which users recognise their own data."""
    sentences = [describe_reading(upload.reading)] if upload.reading is not None else []
    sentences += ["Found an outline."] * bool(upload.outlines)
    return " ".join([*sentences, *(describe_raster(study, name) for name in _new_rasters(upload, study))])


class Findings:
    def __init__(self, state: State) -> None:
        self._suspects, self._remarks, self._place = (
            Text(kind="warning"),
            Text(kind="note"),
            Text(kind="note"),
        )
        self._map = Map(state, "preview-map", 340)
        self.layout = columns(column(self._map, self._place), column(self._suspects, self._remarks))
        self.heads = Fold("The first rows of the files")

    def show(self, upload: Upload, study: Study | None) -> None:
        """`study` is None until the files can be accepted."""
        reading = upload.reading
        report = reading.report if reading else Report()
        doubts = upload_doubts(reading, study) if study else []
        self._suspects.set(_listed("Worth checking", [*doubts, *report.suspects]))
        remarks = _listed("Assumed", report.assumptions), _listed("Left out", report.left_out)
        self._remarks.set("\n\n".join(filter(None, remarks)))
        self._map.visible = self._place.visible = study is not None
        if study is not None:
            self._map.show_area(overview_bounds(study), study.crs, study.region)
            self._map.show_stations(study.stations.drop(columns="included"))
            self._map.show_catchments(study.catchments)
            show_raster(self._map, study, next(iter(_new_rasters(upload, study)), None))
            self._place.set(f"Mapped {describe_crs(study.crs)}. Does everything lie where it should?")
        self._show_heads(reading.tables if reading else [])

    def _show_heads(self, tables: list[Any]) -> None:
        """One table for each set of columns, since an archive may hold hundreds alike."""
        distinct: dict[tuple[str, ...], Any] = {}
        for table in sorted(tables, key=lambda table: (table.kind == "unused", -table.rows)):
            distinct.setdefault(tuple(table.columns), table)
        self.heads.visible = bool(tables)
        self.heads.contents.children = [
            column(
                Text(f"{short_name(table.name)} ({table.kind.replace('unused', 'not used')})", "heading"),
                Table(table.head.iloc[:4, :COLUMNS_SHOWN]),
            )
            for table in list(distinct.values())[:TABLES_SHOWN]
        ]


def _listed(heading: str, lines: list[str]) -> str:
    shown = [f"• {line}" for line in lines[:LINES_SHOWN]]
    if len(lines) > LINES_SHOWN:
        shown.append(f"… and {len(lines) - LINES_SHOWN:,} more; “condsim inspect” lists them all.")
    return "\n".join([f"{heading}:", *shown]) if lines else ""
