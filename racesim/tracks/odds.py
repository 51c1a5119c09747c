"""What a measurement says for a reading of the tracks, or against it, in log odds.

Each kind of measurement has a curve in `assets/tables/odds.json`, and their log odds add up. The
curves are fitted to outings with known answers by `benchmarks.fit_odds`.
"""

import json
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import numpy as np

from racesim import files
from racesim.arrays import Floats, Integers

FILE = files.ASSETS / "tables" / "odds.json"


class Evidence(NamedTuple):
    """One measurement of each of many readings. Where it is NaN, it says nothing."""

    name: str
    values: Floats
    case: Integers | int = 0
    """Which of that name's curves applies, such as the one for a kind of leg."""


class Curves(NamedTuple):
    """Straight between the knots, and level beyond them."""

    knots: Floats
    log_odds: Floats
    """As `[case, knot]`."""

    def places(self, it: Evidence) -> Floats:
        """Among all the cases' knots, laid end to end."""
        count = len(self.knots)
        return np.asarray(np.interp(it.values, self.knots, np.arange(count)) + count * it.case)


@cache
def curves() -> dict[str, Curves]:
    stored = json.loads(FILE.read_text("utf-8"))
    return {name: Curves(np.array(rows[0]), np.array(rows[1:])) for name, rows in stored.items()}


def log_odds(evidence: Iterable[Evidence]) -> Floats:
    total = np.zeros(1)
    for it in evidence:
        curve = curves()[it.name]
        said = np.interp(curve.places(it), np.arange(curve.log_odds.size), curve.log_odds.ravel())
        total = total + np.where(np.isnan(it.values), 0.0, said)
    return total
