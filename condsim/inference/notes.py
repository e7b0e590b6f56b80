"""What a fit says about itself, in plain sentences."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from condsim.core.wording import number
from condsim.inference.dependence import Dependence
from condsim.inference.sandwich import Sandwich
from condsim.margins.sample import Sample


def estimate_notes(
    params: Mapping[str, float],
    names: Sequence[str],
    converged: bool,
    errors: Sandwich,
    dependence: Dependence,
) -> list[str]:
    notes = []
    if not converged:
        notes.append(
            "The fit did not converge, so do not trust its estimates or errors. "
            "Try fewer covariates, rank margins, or a fixed smooth."
        )
    for name in np.array(names)[errors.at_bound]:
        advice = dependence.advice(name, params[name])
        notes.append(f"{name} sits at its bound, {params[name]:.4g}, and has no standard error. {advice}")
    if errors.undetermined.any():
        notes.append(
            f"The data do not determine {', '.join(np.array(names)[errors.undetermined])}: other values "
            "fit as well, so there is no standard error. Fix a parameter, simplify, or add stations."
        )
    if "range" in names and errors.moves[0] @ errors.moves[0] > 1:
        notes.append("range is poorly determined: its 95% interval spans more than a factor of 50.")
    return notes


def size_notes(sample: Sample, parameters: int) -> list[str]:
    years, stations, notes = sample.years.size, len(sample.sites), []
    if years < max(20, 2 * parameters):
        notes.append(
            f"{years} years are too few for dependable standard errors and TIC with {parameters} parameters; "
            "the true uncertainty is probably larger."
        )
    if stations < 5:
        notes.append(f"{stations} stations are too few to show how dependence changes with distance.")
    return notes


def covariate_lines(table: pd.DataFrame) -> list[str]:
    """`Fit.covariate_table` in words."""
    units = table.attrs.get("units", "")
    unit = units if units == "%" else f" {units}".rstrip()
    return [
        f"{name} {'helps' if row.helped else 'does not clearly help'}: a hidden station's mean is missed by "
        f"{number(row.error_with)}{unit} with it, and by {number(row.error_without)}{unit} without."
        for name, row in table.iterrows()
    ]
