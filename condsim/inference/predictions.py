"""One year of one fold: each method predicts the hidden stations from the given ones, and is scored."""

from dataclasses import dataclass
from threading import Event

import numpy as np
import pandas as pd

from condsim.geo.sites import coordinates
from condsim.inference.inner_draws import inner_draws
from condsim.inference.kriging import Kriging, frechet_of_scores, normal_scores
from condsim.inference.regression_kriging import RegressionKriging
from condsim.inference.scores import CONDITIONAL, KRIGING, MARGINS, REGRESSION, score_areas, score_draws
from condsim.margins.base import Margins
from condsim.models import Model
from condsim.simulation.simulation import Simulation


@dataclass(frozen=True)
class Predictors:
    """What was learnt without a fold's hidden stations. The tail is the values past `threshold`."""

    model: Model
    margins: Margins
    kriging: Kriging
    regression: RegressionKriging | None
    threshold: float


@dataclass(frozen=True)
class Prediction:
    """All that a worker needs. `values` are those of the `given` stations, `observed` of the `hidden`."""

    year: int
    predictors: Predictors
    given: pd.DataFrame
    values: np.ndarray
    hidden: pd.DataFrame
    observed: np.ndarray
    n: int
    seed: list[int]


def predict(task: Prediction, stop: Event | None) -> tuple[pd.DataFrame, bool]:
    """A row for each method and hidden station, and whether the chains settled."""
    learnt, random, xy = task.predictors, np.random.default_rng(task.seed), coordinates(task.hidden)
    margins, seed = learnt.margins.in_year(task.year), int(random.integers(2**31))
    simulation = Simulation(learnt.model, task.hidden, task.given, task.values, task.n, seed, margins=margins)
    conditional, converged = inner_draws(simulation, stop)
    noise = random.standard_normal((task.n, len(xy)))
    scores = normal_scores(margins.to_frechet(task.values, task.given))
    kriged = learnt.kriging.draw(coordinates(task.given), scores, xy, noise)
    scatter = margins.scatter(task.hidden, task.given, task.values)
    draws = {
        CONDITIONAL: conditional,
        KRIGING: scatter.from_frechet(frechet_of_scores(kriged), random),
        MARGINS: scatter.from_frechet(frechet_of_scores(noise), random),
    }
    if learnt.regression is not None:
        draws[REGRESSION] = learnt.regression.draw(task.given, task.values, task.hidden, noise)

    places = {"year": task.year, "station": task.hidden.index, "x": xy[:, 0], "y": xy[:, 1]}
    tail = np.minimum if margins.minima else np.maximum
    tables = []
    for method, values in draws.items():
        points = score_draws(values, task.observed, random)
        tails = score_draws(tail(values, learnt.threshold), tail(task.observed, learnt.threshold), random)
        more = {"tail_crps": tails["crps"], "area_rank": score_areas(values, task.observed, xy, random)}
        tables.append(pd.DataFrame({"method": method, **places, **points, **more}))
    return pd.concat(tables), converged
