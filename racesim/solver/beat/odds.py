"""From the table's value to a chance to win that comes true as often as it says.

The table plays well but is too unsure as a forecast, since interpolation blurs a lead. So its
value goes through a logistic curve, whose weights are fitted to who won in self-play.
"""

from dataclasses import dataclass

import numpy as np

from racesim.arrays import Floats
from racesim.engine.evaluator import logistic
from racesim.physics.beat import batch as beat_step
from racesim.physics.beat.constants import BeatConstants
from racesim.physics.state import Boats
from racesim.physics.terms import Seat, Tack

_VALUE_KNOTS = np.array([0.0, 0.15, 0.35, 0.55, 0.75, 0.88, 0.96, 1.02, 1.1, 9.0])
# Shares of the course to go. They crowd at the start, where an even opening is on a knife edge
# that the table cannot see, so that its value there says little.
_TO_GO_KNOTS = np.array([0.0, 0.1, 0.33, 0.66, 0.85, 0.92, 0.97])
_PINS_WITHIN_LENGTHS = 5.0


@dataclass(frozen=True)
class Odds:
    weights: Floats
    beat: BeatConstants

    def chance(self, value: Floats, boats: Boats, wind_deg: Floats) -> Floats:
        """A's. `value` is as `[…, race]`, so that several can be asked of each position."""
        share_to_go, *edges = circumstances(boats, wind_deg, self.beat)
        weights = nearness(share_to_go) @ self.weights.reshape(-1, len(_TO_GO_KNOTS)).T
        return logistic(np.sum(terms(value, edges) * weights, axis=-1))


def circumstances(boats: Boats, wind_deg: Floats, beat: BeatConstants) -> list[Floats]:
    """The share of the course to go, then A's edges, each from −1 to 1.

    They are the right-hand side, starboard tack, and lying close to windward on each tack, where
    she pins the other boat.
    """
    to_go_m = beat_step.distances_to_go_m(boats, wind_deg, beat).min(axis=1)
    a, b = boats[:, Seat.A], boats[:, Seat.B]
    apart = (a["x_m"] - b["x_m"]) / beat.specs.a.length_m
    right, starboard = np.tanh(apart), b["tack"] - a["tack"].astype(float)
    close_right = right * np.exp(-((apart / _PINS_WITHIN_LENGTHS) ** 2))
    pins = [close_right * (boats["tack"] == tack).all(axis=1) for tack in Tack]
    return [to_go_m / beat.finish.mark_m.y, right, starboard, *pins]


def terms(value: Floats, edges: list[Floats]) -> Floats:
    """Slopes between the knots of the value, then a bias for each edge, as `[…, term]`.

    The blur hides some of what right of way is worth in a close race, and the biases restore it.
    All change sign with the seats, so that the two boats' chances add up to 1.
    """
    value = value[..., np.newaxis]
    spans = np.clip(np.abs(value) - _VALUE_KNOTS[:-1], 0, np.diff(_VALUE_KNOTS))
    biases = np.maximum(1 - value**2, 0) * np.column_stack(edges)
    return np.concatenate([np.sign(value) * spans, biases], axis=-1)


def nearness(share_to_go: Floats) -> Floats:
    """To each knot of the distance, as `[race, knot]`. Every term has a weight at each."""
    knots = np.arange(len(_TO_GO_KNOTS))
    place = np.interp(share_to_go, _TO_GO_KNOTS, knots)
    return np.asarray(np.maximum(1 - np.abs(place[:, np.newaxis] - knots), 0))
