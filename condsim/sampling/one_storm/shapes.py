"""A sample of the storms that cross some sites.

Pick a site by its weight, draw a storm through it, and scale that to a weighted mean of 1 on the Fréchet scale.
Storms are such shapes times a size r, and those larger than r come 1/r times a year.
"""

import numpy as np

from condsim.core.checks import Floats
from condsim.models import Model, laws
from condsim.sampling.fields.dense import PointFields
from condsim.sampling.fields.layout import Layout


class StormShapes:
    """`xy` are distinct places; `weights` sum to 1, and may be 0."""

    def __init__(self, model: Model, xy: Floats, weights: Floats) -> None:
        layout = Layout(model, xy, 0)
        self._gamma, self._nu, self._weights = layout.gamma.rows, model.nu, weights
        self._fields = PointFields(layout)

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """(count, site) on the working scale. Each site anchors its share of them, to within one."""
        nu, cumulative = self._nu, self._weights.cumsum()
        anchors = cumulative.searchsorted(cumulative[-1] * (np.arange(count) + rng.random()) / count, "right")
        fields, gamma = self._fields.draw(count, rng), self._gamma[anchors]
        fields -= (1 - laws.anchor_decay(nu) * gamma) * fields[np.arange(count), anchors, None]
        if laws.is_student(nu):
            fields /= np.sqrt(rng.chisquare(nu + 1, (count, 1)))
        storms = laws.storm_mean(laws.to_working(1.0, nu), gamma, nu) + fields
        return resized(storms, 1 / (laws.from_working(storms, nu) @ self._weights), nu)


def resized(storms: Floats, factors: Floats, nu: float) -> Floats:
    """Working-scale storms, each times its factor on the Fréchet scale."""
    change = laws.to_working(factors, nu)[:, None]
    return storms * change if laws.is_student(nu) else storms + change
