"""Which stations are hidden together."""

import numpy as np
from scipy.spatial.distance import cdist

from condsim.core.checks import whole_number
from condsim.core.errors import InputError


def hidden_sets(
    xy: np.ndarray, folds: int, given: np.ndarray | None, blocked: bool, seed: int
) -> list[np.ndarray]:
    """A mask over the stations for each fold."""
    count = len(xy)
    if count < 2 or (given is not None and given.sum() in (0, count)):
        raise InputError(
            "Cross-validation needs at least one station to give and one to hide. Change the choice."
        )
    if given is not None:
        if blocked:
            raise InputError("The given stations already say which are hidden. Leave out given, or blocked.")
        return [~given]
    folds = min(whole_number(folds, "folds", 2), count)
    if blocked:
        return [np.isin(np.arange(count), rows) for rows in spatial_blocks(xy, folds)]
    dealt = np.random.default_rng(seed).permutation(count) % folds
    return [dealt == fold for fold in range(folds)]


def one_patch(
    xy: np.ndarray, given: np.ndarray, hidden: np.ndarray, size: int, random: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Masks of a few hidden stations around a random one, and of the `size` given stations nearest to those."""

    def nearest(candidates: np.ndarray, to: np.ndarray, count: int) -> np.ndarray:
        rows = np.flatnonzero(candidates)
        return np.isin(np.arange(len(xy)), rows[cdist(xy[rows], to).min(axis=1).argsort()[:count]])

    hidden = nearest(hidden, xy[random.choice(np.flatnonzero(hidden), 1)], size // 2)
    return nearest(given, xy[hidden], size), hidden


def spatial_blocks(xy: np.ndarray, count: int) -> list[np.ndarray]:
    """The rows of `count` compact blocks of nearly equal size, by cutting across the longer side in turn."""
    if count == 1:
        return [np.arange(len(xy))]
    ordered = np.argsort(xy[:, np.ptp(xy, axis=0).argmax()], kind="stable")
    first = count // 2
    parts = zip(np.split(ordered, [len(xy) * first // count]), (first, count - first), strict=True)
    return [rows[block] for rows, share in parts for block in spatial_blocks(xy[rows], share)]
