"""A small network, worked out by a loop of its own.

A matrix library rounds differently by the size of a batch, and a race must be the same in any.
"""

from typing import NamedTuple

import numpy as np

from racesim.arrays import Bools, Floats, Integers, Singles
from racesim.physics.kernel import inlined_kernel, kernel

VALUE_HEADS = 2
"""The outputs that come after those of the orders: the payoff, and the chance to win."""


class Layer(NamedTuple):
    weights: Singles
    """As `[input, output]`."""
    biases: Singles


class Judgement(NamedTuple):
    """With a row for each race."""

    log_odds: Singles
    """Of giving each order."""
    payoff: Singles
    """What this seat can expect of the race, as training scores it."""
    log_odds_of_winning: Singles


class Network(NamedTuple):
    layers: tuple[Layer, ...]

    def judge(self, features: Singles) -> Judgement:
        values = features
        for layer in self.layers:
            values = dense_layer(values, *layer, layer is not self.layers[-1])
        return Judgement(values[:, :-VALUE_HEADS], values[:, -2], values[:, -1])


@kernel
def dense_layer(inputs: Singles, weights: Singles, biases: Singles, is_hidden: bool) -> Singles:
    """It skips inputs of 0, which are over half, and takes the rest four at a time."""
    outputs = np.empty((len(inputs), len(biases)), np.float32)
    places, values = np.zeros(len(weights) + 4, np.int64), np.zeros(len(weights) + 4, np.float32)
    sums = np.empty(len(biases), np.float32)
    for race in range(len(inputs)):
        count = 0
        for place in range(len(weights)):
            places[count], values[count] = place, inputs[race, place]
            count += inputs[race, place] != 0.0
        values[count : count + 4] = 0.0
        for j in range(len(sums)):
            sums[j] = biases[j]
        for i in range(0, count, 4):
            a, b, c, d = values[i], values[i + 1], values[i + 2], values[i + 3]
            p, q, r, s = places[i], places[i + 1], places[i + 2], places[i + 3]
            for j in range(len(sums)):
                first = a * weights[p, j] + b * weights[q, j]
                sums[j] += first + (c * weights[r, j] + d * weights[s, j])
        for j in range(len(sums)):
            outputs[race, j] = max(sums[j], np.float32(0.0)) if is_hidden else sums[j]
    return outputs


@kernel
def draw(log_odds: Singles, allowed: Bools, dice: Floats, temperature: float) -> Integers:
    """An allowed order's place for each race. The lower the temperature, the likelier the best."""
    chosen, odds = np.zeros(len(dice), np.int64), np.zeros(log_odds.shape[1])
    for race in range(len(dice)):
        most, total = -np.inf, 0.0
        for order in range(len(odds)):
            most = max(most, log_odds[race, order]) if allowed[race, order] else most
        for order in range(len(odds)):
            if allowed[race, order]:
                total += np.exp((log_odds[race, order] - most) / temperature)
            odds[order] = total
        while odds[chosen[race]] <= dice[race] * total and chosen[race] < len(odds) - 1:
            chosen[race] += 1
    return chosen


@inlined_kernel
def squashed(value: float, scale: float) -> float:
    """From −2 to 2, and 1 at `scale`. At two scales, a measure is plain both near and far."""
    return 2.0 * value / (scale + abs(value))


@kernel
def put(row: Singles, at: int, values: tuple[float, ...]) -> int:
    """Returns the place after them."""
    for value in values:
        row[at] = value
        at += 1
    return at
