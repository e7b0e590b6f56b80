"""From any mix of files to stations and records."""

from condsim.reading.records.files import inspect_files, read_files, read_records, read_stations
from condsim.reading.records.result import Reading, TablePreview

__all__ = ["Reading", "TablePreview", "inspect_files", "read_files", "read_records", "read_stations"]
