"""The shape of a fit in a file, checked before anything is built from it."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, Field, FiniteFloat, PositiveInt, StrictBool, ValidationError, model_validator

from condsim.core.errors import InputError
from condsim.models.correlations import CORRELATIONS


class _Covariance(BaseModel):
    parameters: list[str]
    matrix: list[list[FiniteFloat | None]]

    @model_validator(mode="after")
    def _is_square(self) -> Self:
        if {len(self.matrix), *map(len, self.matrix)} != {len(self.parameters)}:
            raise ValueError("it needs one row and one column for each parameter")
        if any((row[i] or 0) < 0 for i, row in enumerate(self.matrix)):
            raise ValueError("a variance is negative")
        return self


class _Yearly(BaseModel):
    name: str
    values: dict[str, FiniteFloat]


class _Settings(BaseModel):
    model: str
    margins: str
    loc: list[str]
    scale: list[str]
    shape: list[str]
    correlation: Literal[tuple(CORRELATIONS)]  # type: ignore[valid-type]
    nugget: bool
    anisotropy: bool
    fixed: dict[str, FiniteFloat]
    cutoff: FiniteFloat | None
    trend: Literal["year"] | _Yearly | None = None


class _Estimation(BaseModel):
    params: dict[str, FiniteFloat]
    covariance: _Covariance
    loglik: FiniteFloat
    tic: FiniteFloat
    converged: bool
    notes: list[str]
    settings: _Settings
    stations: list[str]
    n_years: PositiveInt
    n_pairs: int
    error_freedom: dict[str, Annotated[FiniteFloat, Field(gt=0)]] = {}

    @model_validator(mode="after")
    def _covariance_matches(self) -> Self:
        if not set(self.covariance.parameters) <= set(self.params):
            raise ValueError("the covariance names a parameter that params lacks")
        return self


class _Margins(BaseModel, extra="allow"):
    kind: str
    units: str = ""
    minima: StrictBool = False
    nonnegative: StrictBool | None = None


class _Fit(BaseModel):
    model: dict[str, Any]
    margins: _Margins
    crs: str | None = None
    estimation: _Estimation | None = None


def check_stored_fit(fields: Mapping[str, Any]) -> dict[str, Any]:
    try:
        stored = _Fit.model_validate(fields)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(str(part) for part in first["loc"]) or "its top level"
        raise InputError(f"The saved model is damaged at {place}: {first['msg']}. Save it again.") from None
    return {"crs": None, "estimation": None} | stored.model_dump(exclude_unset=True)
