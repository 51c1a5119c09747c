"""The compiled step of the full race and `optimal`'s network, in one loop with nothing else."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from racesim import Scenario
from racesim.engine.kind import kind_of
from racesim.physics.full import batch
from racesim.physics.kernel import kernel
from racesim.physics.terms import Action
from racesim.trained import network
from racesim.trained.evaluator import SHARPNESS
from racesim.trained.full_features import describe
from racesim.trained.weights import shipped

_ORDERS, _TACK, _PENALTY = len(Action), Action.TACK.value, Action.PENALTY.value


def sail_bare(scenario: Scenario, seeds: Sequence[int]) -> int:
    """`optimal` against itself. Returns the steps that were sailed in all."""
    kind: Any = kind_of(scenario)
    races, layers = kind.batch(seeds), tuple(map(tuple, shipped().network.layers))
    skipper = (layers, kind.senses()._parameters, scenario.wind.speed_mps)
    wind = (races.wind_waves, races.winds_deg)
    return int(_sail(races.boats, *wind, *skipper, kind.constants))


@kernel
def _sail(
    boats: Any, waves: Any, winds_deg: Any, layers: Any, parameters: Any, mean_mps: float, race: Any
) -> int:
    count, steps = len(boats), 0
    racing, orders = np.ones(count, np.bool_), np.zeros((2, count), np.int64)
    legs_began_s = np.zeros((count, 2, int(race.layout.last_leg) + 1))
    for step in range(winds_deg.shape[1] - 1):
        if not racing.any():
            break
        time_s, steps = np.full(count, step * race.step_s), steps + racing.sum()
        for seat in range(2):
            if step * race.step_s % 1:
                orders[seat] *= (orders[seat] != _TACK) & (orders[seat] != _PENALTY)
                continue
            chooses = racing & (boats["turn_way"][:, seat] == 0)
            wind = (waves, time_s, winds_deg[:, step], mean_mps)
            speeds_mps, ways_deg = batch.wind_to_windward(boats, seat, chooses, *wind)
            seen = (boats[chooses], seat, time_s[chooses], (speeds_mps[chooses], ways_deg[chooses]))
            values = describe(*seen, parameters[seat], race)
            for depth, (weights, biases) in enumerate(layers):
                values = network._through(values, weights, biases, depth < len(layers) - 1)
            allowed = np.ones((len(values), _ORDERS), np.bool_)
            allowed[:, _PENALTY] = boats["penalties_owed"][:, seat][chooses] > 0
            dice = np.random.random(len(values))  # noqa: NPY002 - numba's own
            orders[seat] = 0
            orders[seat][chooses] = network.draw(values[:, :_ORDERS], allowed, dice, SHARPNESS)
        batch.take_orders(boats, racing, orders, time_s, race)
        batch.sail(boats, racing, waves, time_s, winds_deg[:, step + 1], legs_began_s, race)
    return steps
