"""Tables and labelled arrays inside a study file: their layout as JSON, their numbers as .npy members."""

import zipfile
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

Json = dict[str, Any]


class ValueWriter:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive

    def array(self, values: Any) -> Json:
        values = np.asarray(values)
        if values.dtype.kind not in "biufMm":
            text = [None if pd.isna(item) else str(item) for item in values.ravel()]
            return {"shape": values.shape, "text": text}
        name = f"arrays/{len(self._archive.namelist())}.npy"
        with self._archive.open(name, "w") as member:
            np.save(member, values, allow_pickle=False)
        return {"file": name}

    def table(self, table: pd.DataFrame) -> Json:
        columns = {str(name): self.array(column) for name, column in table.items()}
        return {"index": self.array(table.index), "columns": columns}

    def dataset(self, dataset: xr.Dataset) -> Json:
        return {
            "variables": self._variables(dataset.data_vars),
            "coordinates": self._variables(dataset.coords),
            "attributes": dict(dataset.attrs),
        }

    def field(self, field: xr.DataArray) -> Json:
        return {**self.dataset(field.to_dataset(name="values")), "name": field.name}

    def _variables(self, variables: Any) -> Json:
        return {
            name: {"dimensions": variable.dims, "attributes": dict(variable.attrs), **self.array(variable)}
            for name, variable in variables.items()
        }


class ValueReader:
    def __init__(self, archive: zipfile.ZipFile, folder: str = "") -> None:
        self._archive = archive
        self._folder = folder

    def array(self, stored: Json) -> np.ndarray:
        if "text" in stored:
            return np.array(stored["text"], dtype=object).reshape(stored["shape"])
        with self._archive.open(self._folder + stored["file"]) as member:
            values = np.lib.format.read_array(member, allow_pickle=False)
            member.read()  # the checksum is tested on reaching the end
        return values

    def table(self, stored: Json) -> pd.DataFrame:
        columns = {name: self.array(column) for name, column in stored["columns"].items()}
        return pd.DataFrame(columns, index=self.array(stored["index"]))

    def dataset(self, stored: Json) -> xr.Dataset:
        variables, coordinates = self._variables(stored["variables"]), self._variables(stored["coordinates"])
        return xr.Dataset(variables, coordinates, stored["attributes"])

    def field(self, stored: Json) -> xr.DataArray:
        field = self.dataset(stored)["values"]
        field.name = stored["name"]
        return field

    def _variables(self, stored: Json) -> Json:
        return {
            name: (tuple(variable["dimensions"]), self.array(variable), variable["attributes"])
            for name, variable in stored.items()
        }
