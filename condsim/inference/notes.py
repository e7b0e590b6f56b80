"""What a fit says about itself, in plain sentences."""

from collections.abc import Mapping, Sequence

import numpy as np

from condsim.inference.pairs import Pairs
from condsim.inference.sandwich import Sandwich
from condsim.margins.sample import Sample


def _advice(name: str, value: float, pairs: Pairs) -> str:
    if name == "range":
        if value < np.median(pairs.distance):
            return (
                "The stations look independent. Outliers and poor margins can cause that, so try ranks; "
                "otherwise add stations that are closer together."
            )
        return "The stations look fully dependent; check for copied records, or widen the region."
    if name == "smooth":
        if value < 1:
            return "Dependence hardly changes with distance, often a sign of poor margins; try ranks."
        return "Try another correlation family, or fix smooth."
    if name == "dof":
        return (
            "Brown–Resnick is the limit of many degrees of freedom; use it."
            if value > 1
            else "Try Schlather."
        )
    if name == "nugget" and value > 0:
        return "Dependence hardly changes with distance."
    return (
        f"The data do not call for {'a nugget' if name == 'nugget' else 'this anisotropy'}; fit without it."
    )


def estimate_notes(
    params: Mapping[str, float], names: Sequence[str], converged: bool, errors: Sandwich, pairs: Pairs
) -> list[str]:
    notes = []
    if not converged:
        notes.append(
            "The fit did not converge, so do not trust its estimates or errors. "
            "Try fewer covariates, rank margins, or a fixed smooth."
        )
    for name in np.array(names)[errors.at_bound]:
        advice = _advice(name, params[name], pairs)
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
