"""Compute the exact laws in tests/sampling/conditional_laws.json: `python scripts/make_conditional_laws.py`.

Each case's model, places, values and levels are read from that file, and its probabilities are written back.
They come from the formulas of Dombry, Éyi-Minko and Ribatet (2013), summed over every partition, with SciPy's
quasi-Monte Carlo integrals. Nothing of condsim is used, so that the file checks it independently.
"""

import json
from pathlib import Path

import numpy as np
from scipy import special, stats
from scipy.spatial.distance import cdist

FILE = Path(__file__).parents[1] / "tests" / "sampling" / "conditional_laws.json"
POINTS = 100_000


def brown_resnick_weight(power, z, inside, outside):
    """The intensity of a storm with the values z inside, times its chance to stay below z outside."""
    anchor, rest = inside[0], inside[1:]
    covariance = power[anchor][:, None] + power[anchor] - power
    deviation = np.log(z / z[anchor]) + power[anchor]
    intensity = 1 / (z[anchor] * z[inside].prod())
    if rest:
        intensity *= stats.multivariate_normal(cov=covariance[np.ix_(rest, rest)]).pdf(deviation[rest])
    if not outside:
        return intensity
    mean, spread = conditional(covariance, deviation, rest, outside)
    law = stats.multivariate_normal(mean, spread, seed=0, maxpts=POINTS)
    return intensity * law.cdf(deviation[outside])


def schlather_weight(power, z, inside, outside):
    correlation, dof = np.exp(-power), len(inside) + 1
    among = correlation[np.ix_(inside, inside)]
    square = z[inside] @ np.linalg.solve(among, z[inside])
    intensity = special.gamma(dof / 2) / np.sqrt(np.pi ** (dof - 2) * np.linalg.det(among) * square**dof)
    if not outside:
        return intensity
    mean, spread = conditional(correlation, z, inside, outside)
    law = stats.multivariate_t(mean, spread * square / dof, dof)
    return intensity * law.cdf(z[outside], maxpts=POINTS, random_state=0)


def conditional(covariance, values, given, wanted):
    cross = covariance[np.ix_(given, wanted)]
    slopes = np.linalg.solve(covariance[np.ix_(given, given)], cross)
    return values[given] @ slopes, covariance[np.ix_(wanted, wanted)] - cross.T @ slopes


def partitions(count):
    if not count:
        yield []
        return
    for blocks in partitions(count - 1):
        yield [*blocks, (count - 1,)]
        for n, block in enumerate(blocks):
            yield [*blocks[:n], (*block, count - 1), *blocks[n + 1 :]]


def mass_by_storm_count(case, targets=(), level=None):
    """The density of the stations' values with 1, 2, ... storms, and with the targets below the level."""
    xy = np.array(case["stations"] + [case["targets"][target] for target in targets])
    z, stations = np.array(case["values"] + [level] * len(targets)), len(case["values"])
    power = (cdist(xy, xy) / case["range"]) ** case["smooth"]
    weigh = {"brown-resnick": brown_resnick_weight, "schlather": schlather_weight}[case["model"]]
    blocks = {block for partition in partitions(stations) for block in partition} | {
        (i,) for i in range(len(z))
    }
    weight = {
        block: weigh(power, z, list(block), [i for i in range(len(z)) if i not in block]) for block in blocks
    }
    mass = np.zeros(stations)
    for partition in partitions(stations):
        mass[len(partition) - 1] += np.prod([weight[block] for block in partition])
    return mass * np.exp(-sum(value * weight[i,] for i, value in enumerate(z)))


def solved(case):
    mass = mass_by_storm_count(case)

    def with_probability(event):
        below = mass_by_storm_count(case, event["targets"], event["level"])
        return event | {"probability": round(below.sum() / mass.sum(), 4)}

    law = (mass / mass.sum()).round(4).tolist()
    return case | {"storm_count_law": law, "all_below": list(map(with_probability, case["all_below"]))}


def as_text(case):
    return (
        "{\n"
        + ",\n".join(f"  {json.dumps(name)}: {json.dumps(entry)}" for name, entry in case.items())
        + "\n}"
    )


if __name__ == "__main__":
    FILE.write_text(
        "[\n" + ",\n".join(as_text(solved(case)) for case in json.loads(FILE.read_text())) + "\n]\n"
    )
