"""What some measurements say for a reading of the tracks, or against it, in log odds.

A small network judges them. Each measurement's value falls between two knots of its own, and each
knot has a row of weights. The rows add up: the first column is log odds outright, and the others
are hidden units, by which one measurement can change what another means. `benchmarks.fit_odds`
fits the weights to outings with known answers.
"""

import json
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import sparse

from racesim import files
from racesim.arrays import Floats, Integers, Singles

FILE = files.ASSETS / "tracks" / "odds.npz"


class Evidence(NamedTuple):
    """One measurement of each of many readings. Where it is NaN, it says nothing."""

    name: str
    values: Floats
    case: Integers | int = 0
    """Which of that name's sets of knots applies, such as the one for a kind of leg."""


class Odds(NamedTuple):
    knots: dict[str, tuple[int, list[float]]]
    """By name: the row of its first case's first knot, and the value at each knot."""
    weights: Singles


@cache
def fitted() -> Odds:
    with np.load(FILE) as stored:
        return Odds(json.loads(stored["knots"].tobytes()), stored["weights"].astype(np.float32))


def log_odds(evidence: Iterable[Evidence]) -> Floats:
    return output(inputs(evidence) @ fitted().weights)


def inputs(evidence: Iterable[Evidence]) -> sparse.csr_matrix:
    """As `[reading, knot]`: each value's share in the two knots beside it."""
    columns, shares = [], []
    for it in evidence:
        first, knots = fitted().knots[it.name]
        is_said = ~np.isnan(it.values)
        place = np.where(is_said, np.interp(it.values, knots, range(len(knots))), 0)
        below = np.minimum(place.astype(np.int32), len(knots) - 2)
        columns += [column := first + len(knots) * it.case + below, column + 1]
        shares += [is_said - (place - below), place - below]
    data, indices = np.array(shares, np.float32).T, np.array(columns, np.int32).T
    starts = len(columns) * np.arange(len(data) + 1)
    shape = (len(data), len(fitted().weights))
    return sparse.csr_matrix((data.ravel(), indices.ravel(), starts), shape)


def output(sums: Singles) -> Floats:
    return np.asarray((sums * slopes(sums)).sum(axis=1), float)


def slopes(sums: Singles) -> Singles:
    """Of the output, by each sum. A hidden unit counts while above 0; every other one against."""
    is_on = sums > 0
    is_on[:, 0] = True
    return np.asarray(is_on * np.resize(np.array([1, -1], np.float32), sums.shape[1]))
