"""One value for each year, such as global temperature."""

from pathlib import Path

import pandas as pd

from condsim.core.errors import InputError
from condsim.reading.records import read_files


def read_yearly_series(file: Path | tuple[str, bytes]) -> pd.Series:
    """From a path, or a name and its contents. The series is named after the file."""
    path = Path(file[0] if isinstance(file, tuple) else file)
    found = read_files([file]).records
    if found is None or found.sizes["station"] != 1:
        raise InputError(f"{path.name} must have two columns for a trend: the year, and its value.")
    return found["value"].isel(station=0).to_series().dropna().rename(path.stem)
