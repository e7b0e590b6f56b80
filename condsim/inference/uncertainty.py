"""How much the uncertainty of the estimates widens the conditional intervals."""

import warnings
from contextlib import closing
from dataclasses import dataclass
from threading import Event

import numpy as np
import pandas as pd
import xarray as xr

from condsim.core import limits
from condsim.core.checks import whole_number
from condsim.core.errors import ConvergenceWarning, InputError
from condsim.geo.grid import Grid
from condsim.inference.inner_draws import inner_draws, run_in_order
from condsim.inference.result import Fit, event_values
from condsim.margins.base import Margins
from condsim.models import Model
from condsim.parallel.stopping import Progress, check_stop
from condsim.simulation.simulation import Simulation

_TRIES_PER_SET = 200
_UNSETTLED_BY_CHANCE = 0.25  # R-hat is noisy in a run of a few dozen draws


def draw_parameters(
    fit: Fit, count: int, seed: int = 0, event: pd.DataFrame | None = None, sites: pd.DataFrame | None = None
) -> list[tuple[Model, Margins]]:
    """Draw from the estimates' asymptotic normal law, taken in the logarithm for positive parameters.

    A draw is rejected if it passes a bound, rules out the ``event``, or has no margins at the ``sites``.
    Parameters without a standard error keep their estimates.
    """
    names = [name for name, error in fit.std_errors.items() if error > 0]
    if not names:
        raise InputError("This model has no standard errors to draw from. Fit it to records first.")
    estimate, declared = np.array([fit.params[name] for name in names]), fit.model.parameters
    logged = np.array([name in declared and declared[name].logged for name in names])
    error = np.array([fit.std_errors[name] for name in names])
    # Coefficients differ by many orders of magnitude, so factorise their correlation instead.
    values, vectors = np.linalg.eigh(fit.covariance.loc[names, names].to_numpy() / np.outer(error, error))
    root = error[:, None] * vectors * np.sqrt(np.maximum(values, 0))
    smoothest = declared["smooth"].search[1] if "smooth" in declared else np.inf
    random, accepted, refusal = np.random.default_rng(seed), [], ""
    for _ in range(_TRIES_PER_SET * count):
        shift = root @ random.standard_normal(len(names))
        drawn = estimate + shift
        drawn[logged] = estimate[logged] * np.exp(np.clip(shift[logged] / estimate[logged], -50, 50))
        params = dict(zip(names, drawn.tolist(), strict=True))
        if params.get("smooth", 0) > smoothest:
            continue
        try:
            model, margins = fit.at(params)
            if event is not None:
                margins.for_event(event).to_frechet(event["value"], event)
            if sites is not None and margins is not fit.margins:
                margins.quantile(0.5, sites)
        except InputError as problem:
            refusal = str(problem)
            continue
        accepted.append((model, margins))
        if len(accepted) == count:
            return accepted
    raise InputError(
        f"Nearly all parameters drawn from the fit are impossible; fit a simpler model. {refusal}"
    )


@dataclass(frozen=True)
class _Share:
    """The draws to make under one set of parameters."""

    model: Model
    margins: Margins
    grid: Grid
    event: pd.DataFrame
    n: int
    seed: int


def _simulate_share(share: _Share, stop: Event | None) -> tuple[np.ndarray, bool]:
    simulation = Simulation(
        share.model, share.grid, share.event, share.event["value"], share.n, share.seed, margins=share.margins
    )
    fields, converged = inner_draws(simulation, stop)
    return fields[:, share.grid.active.ravel()].astype(np.float32), converged


def parameter_uncertainty(
    fit: Fit,
    grid: Grid,
    event: pd.DataFrame,
    *,
    n: int = 1000,
    sets: int = 40,
    level: float = 0.95,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    stop: Event | None = None,
) -> xr.Dataset:
    """Map the width of the conditional interval with and without the uncertainty of the parameters.

    The dependence varies, and with it trend surfaces or pooled margins. Station-wise and rank margins stay fixed.

    Args:
        fit: A fit to records.
        grid: Where to map.
        event: Stations with x, y (km), the covariates and `value`.
        n: Draws at the estimates, and as many again with uncertainty.
        sets: How many parameter draws share the latter; the paper has `sets = n`.
        level: Of the intervals.
        seed: Fixes the result.
        workers: Threads; by default one for each core.
        scheduler: A Dask scheduler's address, instead.
        progress: Called with the tasks done and their number.
        stop: Setting it from another thread raises `Stopped`.

    Returns:
        Maps of `width`, `width_uncertain`, their `ratio`, and the `lower` and `upper` ends with uncertainty.
        `attrs["ratio_noise"]` is the spread of the ratio that Monte Carlo error alone gives.

    Examples:
        >>> example = condsim.load_example("colorado")
        >>> event = example.event.head(2)
        >>> grid = condsim.Grid.around(event, cells=2)
        >>> condsim.parameter_uncertainty(example.fit, grid, event, n=40, sets=2).ratio.shape
        (2, 2)
    """
    n, seed = whole_number(n, "n", 40), whole_number(seed, "seed", 0)
    sets = min(whole_number(sets, "sets", 2), n)
    if not 0 < level < 1:
        raise InputError(f"level is {level:g}; it must lie between 0 and 1, such as 0.95.")
    if not isinstance(grid, Grid) or event_values(event) is None:
        raise InputError("Parameter uncertainty is mapped on a Grid, for an event. Give both.")
    cells = grid.active
    limits.check_limit(
        8 * n * int(cells.sum()), limits.RESULT_BYTES, "bytes of draws", "Use fewer draws or cells."
    )
    fit.simulation(grid, event, n, seed)  # checks the event and the grid
    drawn = draw_parameters(fit, sets, seed, event, grid.sites()[cells.ravel()])
    # The estimates come first, in a few shares so that every worker has some.
    plans = [[(fit.model, fit.margins.certain())] * min(sets, 8), drawn]
    seeds = iter(np.random.default_rng([seed, 1]).integers(2**31, size=2 * sets).tolist())
    shares = [
        _Share(model, margins, grid, event, part.size, next(seeds))
        for plan in plans
        for (model, margins), part in zip(plan, np.array_split(np.arange(n), len(plan)), strict=True)
    ]
    draws, filled, unsettled = np.empty((2 * n, int(cells.sum())), dtype=np.float32), 0, 0
    with closing(run_in_order(_simulate_share, shares, workers, scheduler, stop)) as results:
        for done, (fields, settled) in enumerate(results, 1):
            draws[filled : filled + len(fields)] = fields
            filled, unsettled = filled + len(fields), unsettled + (not settled) * len(fields)
            if progress is not None:
                progress(done, len(shares))
            check_stop(stop)
    converged = unsettled <= _UNSETTLED_BY_CHANCE * len(draws)
    if not converged:
        warnings.warn(
            "Many chains did not settle, so the widths may be biased.", ConvergenceWarning, stacklevel=2
        )
    maps = _compare(draws[:n], draws[n:], level, grid, fit.margins.units)
    return maps.assign_attrs(level=level, n=n, sets=sets, seed=seed, converged=int(converged))


def _compare(certain: np.ndarray, uncertain: np.ndarray, level: float, grid: Grid, units: str) -> xr.Dataset:
    def ends(draws: np.ndarray) -> np.ndarray:
        return np.quantile(draws, [(1 - level) / 2, (1 + level) / 2], axis=0)

    width, one_half, other_half = (
        np.ptp(ends(part), axis=0) for part in (certain, certain[::2], certain[1::2])
    )
    lower, upper = ends(uncertain)
    # On a station both widths are zero, up to rounding.
    spread = width > 1e-5 * np.nanmax(width)
    ratio = np.divide(upper - lower, width, out=np.where(np.isnan(width), np.nan, 1.0), where=spread)
    # Two halves at the same parameters differ by √2 times the noise of the ratio.
    noise = (
        np.sqrt(np.mean(((one_half - other_half)[spread] / width[spread]) ** 2) / 2) if spread.any() else 0.0
    )
    layers = {"width": width, "width_uncertain": upper - lower, "lower": lower, "upper": upper}
    maps = {name: grid.as_map(values, name, units) for name, values in layers.items()}
    return xr.Dataset({"ratio": grid.as_map(ratio, "ratio", ""), **maps}, attrs={"ratio_noise": float(noise)})
