"""Excel and OpenDocument workbooks: a table for each sheet. Formulas give their saved results."""

import io
import re
import zipfile
from contextlib import suppress

from condsim.core import limits
from condsim.core.errors import InputError
from condsim.reading.sources import Source
from condsim.reading.tables.rows import tables_from_rows
from condsim.reading.tables.table import NotATable, Table
from condsim.reading.tables.typed import cell_text

_OLD_EXCEL = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_BYTES_PER_CELL = 32
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s(?:[^<>]*\s)?r=["']([A-Z]{1,3})(\d+)["'][^<>]*(?<!/)>""")


def is_workbook(source: Source) -> bool:
    """Every other zip has been unpacked by the time this is asked."""
    return source.data.startswith((b"PK\x03\x04", _OLD_EXCEL))


def workbook_tables(source: Source) -> list[Table]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    tables = []
    try:
        _check_extent(source)
        book = CalamineWorkbook.from_filelike(io.BytesIO(source.data))
        visible = [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
        for sheet in visible:
            values = book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
            name = source.name if len(visible) == 1 else f"{source.name}/{sheet}"
            with suppress(NotATable):
                rows = ([cell_text(value) for value in row] for row in values)
                tables += tables_from_rows(name, rows, typed=True, workbook=source.name, sheet=sheet)
    except (CalamineError, zipfile.BadZipFile) as error:
        raise InputError(
            f"{source.name} is not a readable workbook ({error}). Save it again as .xlsx, without a password."
        ) from None
    return tables


def _check_extent(source: Source) -> None:
    """A sheet is read as a full rectangle, so one far-off cell could exhaust the memory."""
    if not source.data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        for item in archive.infolist():
            if not item.filename.startswith("xl/worksheets/"):
                continue
            rows, letters = 0, set()
            for cell in _FILLED_CELL.finditer(archive.open(item).read(item.file_size)):
                rows = max(rows, int(cell[2]))
                letters.add(cell[1])
            last = max(letters, key=lambda name: (len(name), name), default=b"")
            columns = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(last)))
            limits.check_limit(
                rows * columns,
                limits.UNPACKED_BYTES // _BYTES_PER_CELL,
                f"cells in a sheet of {source.name}",
                "Delete stray cells far from the table, or save it as CSV.",
            )
