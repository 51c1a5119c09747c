"""Which of a few networks the other boat sails most like, judged by the orders that it gives."""

import numpy as np
from scipy.special import softmax

from racesim.arrays import Floats, Integers
from racesim.engine.observation import BatchObservation
from racesim.engine.state import RaceState
from racesim.network.evaluator import TEMPERATURE, NetworkEvaluator
from racesim.network.network import draw
from racesim.network.weights import NETWORK_1, shipped
from racesim.physics.terms import Action

_PRIOR = np.log([0.8, 0.2])  # of the searcher's own network, and of each other
_SURPRISE = 0.03  # the chance of any order that a network would not have given
_REMEMBERED = 0.97  # of the evidence, from one look to the next


class OpponentModel:
    """For one batch of races, and the seat that is not the searcher's."""

    def __init__(self, own: NetworkEvaluator, races: int) -> None:
        self.networks = (own, NetworkEvaluator(shipped(NETWORK_1), own.kind))
        self._evidence = np.zeros((races, len(self.networks)))
        self._races, self._foreseen = np.zeros(0, np.int64), np.zeros((0, 0, len(Action)))

    def drawn(self, races: Integers, dice: Floats) -> Integers:
        """A network's place for each of those races, by how likely each is."""
        log_odds = (_PRIOR + self._evidence[races]).astype(np.float32)
        return draw(log_odds, np.ones(log_odds.shape, bool), dice, 1.0)

    def foresee(self, state: RaceState, seat: int, races: Integers) -> None:
        """Note what each network would order for that seat. `state` is of those races alone."""
        rows = np.flatnonzero(state.boats["turn_way"][:, seat] == 0)
        self._races = races[rows]
        self._foreseen = np.full((len(rows), len(self.networks), len(Action)), _SURPRISE)
        for place, it in enumerate(self.networks):
            log_odds = it.network.judge(it.encoder.encode_state(state, seat, rows)).log_odds
            chances = softmax(log_odds[:, : Action.PENALTY] / TEMPERATURE, axis=1)
            self._foreseen[:, place, : Action.PENALTY] += chances

    def learn(self, seen: BatchObservation) -> None:
        """Call it at every step, before `foresee`. A race that has begun anew is forgotten."""
        if len(races := self._races):
            chances = self._foreseen[np.arange(len(races)), :, seen.opponent.last_order[races]]
            self._evidence[races] = _REMEMBERED * self._evidence[races] + np.log(chances)
            self._races = races[:0]
        self._evidence[seen.time_s == 0] = 0.0
