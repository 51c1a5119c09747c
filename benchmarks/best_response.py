"""The best response to a given skipper: a lower bound on how beatable that skipper is."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from policies.optimal import Timing
from racesim.arrays import Floats
from racesim.engine.evaluator import Evaluator
from racesim.engine.kind import kind_of
from racesim.engine.observation import BatchObservation, boats_of
from racesim.engine.policy import Policy, SkipperFactory, checked_orders
from racesim.physics.beat.constants import BeatConstants
from racesim.physics.kernel import packed
from racesim.physics.races import Orders
from racesim.physics.state import BOAT_STATE, Boats
from racesim.physics.terms import Action, Seat
from racesim.scenario.settings import Scenario
from racesim.solver.beat.duel import HOLD_S, DuelProblem, SolvedDuel, solve_outward
from racesim.solver.beat.transition import holding_times_s

_ORDERS = (Action.HOLD, Action.TACK)


def best_response(rival: SkipperFactory, scenario: Scenario, fineness: float) -> SkipperFactory:
    """For boats that are alike, and a rival that decides for a batch from what it sees."""
    duel = DuelProblem.of(scenario)._replace(fineness=fineness)
    grid, beat = duel.grid._replace(leaders=2), packed(duel.beat)
    sparring = _Sparring(rival, scenario, beat)
    values, _ = solve_outward(
        grid, beat, sparring.outcomes, f"Solving the best response to {rival.name}"
    )
    solved = SolvedDuel(duel, beat, grid, values)
    return SkipperFactory(f"best response to {rival.name}", partial(_Responder, solved, sparring))


@dataclass(frozen=True)
class _Sparring:
    """Transitions with the responder as A, and the rival itself deciding for B at every step."""

    rival: SkipperFactory
    scenario: Scenario
    beat: BeatConstants

    def outcomes(self, boats: Boats, wind_deg: Floats) -> list[tuple[Boats, Floats]]:
        choices = [self.outcome(boats, order, wind_deg) for order in _ORDERS]
        return 2 * choices  # B has no choice to make

    def outcome(self, boats: Boats, order: Action, wind_deg: Floats) -> tuple[Boats, Floats]:
        """It ends when neither is tacking, or is cut short if B does nothing else."""
        state = kind_of(self.scenario).resume(boats, wind_deg)
        boats, sailing, sailed_s, beat = state.boats, state.racing, state.time_s, self.beat
        policy = self.rival.new_policy()
        policy.start(self.scenario, np.random.default_rng(0))
        until_s = holding_times_s(boats, HOLD_S, beat)
        orders = np.full(len(boats), order.value)
        tacks_before = boats["tacks"][:, Seat.B].copy()
        while sailing.any():
            state.advance(
                Orders.of(orders),
                lambda seen: checked_orders(policy.decide_batch(seen), len(boats)),
            )
            tacking = boats["tacking"]
            sailing &= (sailed_s < until_s) | tacking[:, Seat.A] | tacking[:, Seat.B]
            sailing &= boats["tacks"][:, Seat.B] < tacks_before + 3
            orders[:] = Action.HOLD
        return boats, sailed_s


class _Responder(Policy, Evaluator):
    orders = _ORDERS

    def __init__(self, solved: SolvedDuel, sparring: _Sparring) -> None:
        self._solved, self._sparring, self._timing = solved, sparring, Timing(sparring.scenario)

    def decide_batch(self, seen: BatchObservation) -> ArrayLike:
        thinking = self._timing.is_time_to_think(seen)
        return self.best_orders(seen._replace(seat=Seat.A, racing=thinking))

    def order_values(self, seen: BatchObservation) -> Floats:
        values = np.zeros((len(_ORDERS), len(seen.racing)))
        boats, wind_deg = (
            boats_of(seen, seen.racing.nonzero()[0], BOAT_STATE),
            seen.wind_deg[seen.racing],
        )
        for row, order in enumerate(_ORDERS if len(boats) else ()):
            after, sailed_s = self._sparring.outcome(boats, order, wind_deg)
            values[row, seen.racing] = self._solved.value(after, wind_deg, sailed_s)
        return values
