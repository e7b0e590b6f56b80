"""Moves that keep a centred normal law restricted to a box."""

import math

import numpy as np

from condsim.core.checks import Floats
from condsim.sampling.compiled import add_multiple, dot, kernel
from condsim.sampling.normal import normal_between


@kernel
def glide(
    point: Floats,
    velocity: Floats,
    covariance: Floats,
    low: Floats,
    high: Floats,
    time: float,
    most_bounces: int,
) -> bool:
    """Exact Hamiltonian motion (Pakman and Paninski 2014): an ellipse that reflects off the walls.

    `time` is at most π/2. The move is refused, by returning False, if it needs too many bounces; its reverse
    would need as many, so the law is kept.
    """
    size = len(point)
    for _ in range(most_bounces):
        step, wall = time, -1
        cos, sin = math.cos(step), math.sin(step)
        for i in range(size):
            x, v = point[i], velocity[i]
            for side in (1.0, -1.0):
                bound = high[i] if side > 0 else -low[i]
                # Most walls are out of reach within the step, which shows without trigonometry.
                if max(side * x, side * x * cos) + max(side * v, 0.0) * sin <= bound:
                    continue
                radius = math.sqrt(x * x + v * v)
                if radius > abs(bound):
                    hit = (math.atan2(side * v, side * x) - math.acos(bound / radius)) % (2 * math.pi)
                    if hit < step:
                        step, wall = hit, i
                        cos, sin = math.cos(step), math.sin(step)
        for i in range(size):
            point[i], velocity[i] = point[i] * cos + velocity[i] * sin, velocity[i] * cos - point[i] * sin
        if wall < 0:
            return bool((low <= point).all() and (point <= high).all())
        add_multiple(velocity, -2 * velocity[wall] / covariance[wall, wall], covariance[wall], size)
        time -= step
    return False


@kernel
def sweep(point: Floats, precision: Floats, low: Floats, high: Floats, rng: np.random.Generator) -> None:
    """A Gibbs sweep, which moves even where a narrow or a rare bound stops every glide."""
    for i in range(len(point)):
        spread = 1 / math.sqrt(precision[i, i])
        mean = point[i] - dot(precision[i], point, len(point)) / precision[i, i]
        point[i] = mean + spread * normal_between((low[i] - mean) / spread, (high[i] - mean) / spread, rng)
