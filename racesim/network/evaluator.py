"""A trained network as the judge of a race."""

import math
from functools import cache

import numpy as np

from racesim import progress
from racesim.arrays import Bools, Floats, Integers
from racesim.engine.evaluator import IS_STEERING, Evaluator, FeatureEncoder, logistic
from racesim.engine.kind import RaceKind
from racesim.engine.observation import BatchObservation, ground_wind_deg, whole_state_of
from racesim.engine.result import SCORE_OF_A, Result
from racesim.engine.state import RaceState
from racesim.errors import InputError
from racesim.network.network import VALUE_HEADS, draw
from racesim.network.weights import Weights
from racesim.physics.kernel import kernel
from racesim.physics.races import Orders, Races, roll_dice
from racesim.physics.terms import Action, Seat, SeatName
from racesim.scenario.settings import Scenario

TEMPERATURE = 0.5
"""Sharper than in training, so that exploratory orders are rare in a race."""
_LOOKS_ON_DECISIONS = 5
_A_WIN_LENGTHS, _A_ROUT_LENGTHS, _ROUT_WORTH = 0.3, 15.0, 0.5
_SURE = 6.0  # log odds
_TRUSTED_AT, _TRUST = (0.0, 3.0), (0.75, 1.05)  # log odds, and what they are multiplied by
_TOLERANCE = 0.05  # of a parameter, beyond the range that it was trained on

_notify_once = cache(lambda warning: progress.notify(warning))


class NetworkEvaluator(Evaluator):
    def __init__(self, weights: Weights, kind: RaceKind, name: str = "") -> None:
        """With a `name`, it warns if the race is beyond what the network was trained for."""
        self.network, self.kind = weights.network, kind
        self.encoder = kind.encoder(weights.about.encoder)
        self.orders, self._step_s = self.encoder.orders, kind.scenario.race.step_s
        self._actions = np.array(self.orders)
        require_fit(weights, self.encoder, kind.scenario, name)
        if name and (warning := _beyond_its_training(weights, self.encoder, name)):
            _notify_once(warning)

    def order_values(self, seen: BatchObservation) -> Floats:
        """The log odds of giving each order."""
        values = np.zeros((len(seen.racing), len(self.orders)))
        values[seen.racing] = self.network.judge(self.encoder.encode(seen)).log_odds
        return np.where(self.encoder.allowed(seen), values, -np.inf).T

    def best_orders(self, seen: BatchObservation, least_gain: Floats | float = 0.0) -> Integers:
        """It decides about once a second. With `seen.dice` it draws, so as not to be foreseen."""
        is_due = np.rint(seen.time_s / self._step_s) % self.encoder.steps_a_decision == 0
        return self._orders(seen, is_due, getattr(seen, "dice", None), least_gain)

    def chance(self, seen: BatchObservation) -> Floats:
        return forecast(self._log_odds_of_winning(seen))

    def payoff(self, seen: BatchObservation) -> Floats:
        payoffs = np.zeros(len(seen.racing))
        payoffs[seen.racing] = self.network.judge(self.encoder.encode(seen)).payoff
        return payoffs

    def order_chances(self, seen: BatchObservation) -> Floats:
        """Each order is tried on the engine in a steady wind, beside the likeliest.

        The network is too unsure of one second's worth, so both boats then sail on for a few more.
        """
        races, count = np.flatnonzero(seen.racing), len(self.orders)
        steps = np.rint(seen.time_s[races] / self._step_s).astype(np.int64)
        boats, wind_deg = np.tile(self.encoder.states(seen), (count, 1)), seen.wind_deg[races]
        trials = self.kind.resume(boats, np.tile(wind_deg, count), np.tile(steps, count))
        if real := whole_state_of(seen, races):
            real = real.copy(np.tile(np.arange(len(races)), count))
            trials = trials._replace(legs=real.legs, conditions=real.conditions)
            trials.wind_deg[:] = np.tile(ground_wind_deg(seen, races), count)
        trials.racing[:] &= trials.steps_sailed < trials.scenario.race.steps
        first_orders = np.repeat(self.orders, len(races))
        after = self._after_rollout(trials, seen.seat, first_orders).reshape(count, -1)
        likeliest = self.order_values(seen)[:, races].argmax(axis=0)
        gains = np.zeros((count, len(seen.racing)))
        gains[:, races] = after - after[likeliest, np.arange(len(races))]
        return forecast(self._log_odds_of_winning(seen) + gains)

    def hold_s(self, seen: BatchObservation) -> Floats:
        return np.full(len(seen.racing), self.encoder.steps_a_decision * self._step_s)

    def orders_in(
        self, state: RaceState, seat: int, chosen: Bools, takes_penalties: bool = True
    ) -> Integers:
        """In the full race. It makes no observation, which would take as long as the rest."""
        every = self.encoder.steps_a_decision
        orders, races, allowed = _choices(state, seat, chosen, every, len(self.orders))
        allowed[:, Action.PENALTY] &= takes_penalties
        if len(races):
            judged = self.network.judge(self.encoder.encode_state(state, seat, races))
            dice = roll_dice(state.dice_keys, seat, state.steps_sailed)[races]
            orders[races] = draw(judged.log_odds.copy(), allowed, dice, TEMPERATURE)
        return np.asarray(orders)

    def chance_in(self, state: RaceState) -> Floats:
        _, log_odds = self.by_both_views(state, np.arange(len(state.racing)))
        of_a, of_b = state.boats["has_finished"].T  # the network never sees a finished race
        return np.where(of_a | of_b, 0.5 + (1.0 * of_a - of_b) / 2, forecast(log_odds))

    def by_both_views(self, state: RaceState, races: Integers) -> tuple[Floats, Floats]:
        """A's payoff and log odds. Each seat sees its own wind, so two are better than one."""
        under_way = state._replace(racing=np.ones_like(state.racing))  # or it would see no wind
        views = (self.encoder.encode_state(under_way, seat, races) for seat in range(2))
        of_a, of_b = (np.array(self.network.judge(view)[1:], float) for view in views)
        payoffs, log_odds = (of_a - of_b) / 2
        return payoffs, log_odds

    def _orders(
        self,
        seen: BatchObservation,
        is_due: Bools | bool,
        dice: Floats | None = None,
        least_gain: Floats | float = 0.0,
    ) -> Integers:
        """With no dice, the likeliest."""
        orders, is_due = self.encoder.between_decisions(seen), seen.racing & is_due
        if not np.count_nonzero(is_due):
            return orders
        allowed = self.encoder.allowed(seen)
        chooses = is_due & (allowed.sum(axis=1) > 1)
        races, orders[is_due] = chooses.nonzero()[0], Action.HOLD.value
        judged = self.network.judge(self.encoder.encode(seen, races))
        log_odds, allowed = judged.log_odds.copy(), allowed.take(races, axis=0)
        if np.count_nonzero(least_gain):
            log_odds[:, 0] += np.broadcast_to(least_gain, len(orders))[races]
        if dice is None:
            choices = np.where(allowed, log_odds, -np.inf).argmax(axis=1)
        else:
            choices = draw(log_odds, allowed, dice[races], TEMPERATURE)
        orders[races] = self._actions[choices]
        return orders

    def _log_odds_of_winning(self, seen: BatchObservation) -> Floats:
        log_odds = np.zeros(len(seen.racing))
        log_odds[seen.racing] = self.network.judge(self.encoder.encode(seen)).log_odds_of_winning
        return log_odds

    def _after_rollout(self, trials: RaceState, seat: Seat, first_orders: Integers) -> Floats:
        """This seat's log odds of winning after a rollout, by both seats' estimates."""
        ended: dict[int, SeatName | None] = {}
        every = self.encoder.steps_a_decision
        for step in range(_LOOKS_ON_DECISIONS * every):
            progress.give_way()
            orders = [self._orders(trials.observe(each), step % every == 0) for each in Seat]
            orders[seat] = orders[seat] if step else first_orders
            for race, ending in trials.advance(*map(Orders.of, orders)).items():
                ended[race] = trials.result(race, ending).winner
        of_a, of_b = (self._log_odds_of_winning(trials.observe(each)) for each in Seat)
        for_a = (of_a - of_b) / 2
        for_a[list(ended)] = [_SURE * (2 * SCORE_OF_A[winner] - 1) for winner in ended.values()]
        return np.asarray(-for_a if seat else for_a)


@kernel
def _choices(
    state: Races, seat: int, chosen: Bools, steps_a_decision: int, orders: int
) -> tuple[Integers, Integers, Bools]:
    """The orders that go on, the chosen races that are due a decision, and what each may order."""
    repeated, races, count = np.zeros(len(chosen), np.int64), np.zeros(len(chosen), np.int64), 0
    allowed = np.ones((len(chosen), orders), np.bool_)
    for race in range(len(chosen)):
        boat = state.boats[race, seat]
        if state.steps_sailed[race] % steps_a_decision:
            repeated[race] = boat.last_order * IS_STEERING[boat.last_order]
        elif chosen[race] and state.racing[race] and not (boat.tacking or boat.penalty_left_s):
            allowed[count, Action.PENALTY.value] = boat.penalties_owed * boat.leg > 0
            races[count] = race
            count += 1
    return repeated, races[:count], allowed[:count]


def forecast(log_odds: Floats) -> Floats:
    """The chance to win. A network learns it without searching, and is too sure of a small edge."""
    return logistic(log_odds * np.interp(np.abs(log_odds), _TRUSTED_AT, _TRUST))


def payoff_of_a(result: Result, length_m: float) -> float:
    """What a network is paid: for winning, and a little for the margin, so that it races on."""
    if result.margin_m is None:
        return (1 + _ROUT_WORTH) * (2 * SCORE_OF_A[result.winner] - 1)
    lengths = result.margin_m / length_m
    return math.tanh(lengths / _A_WIN_LENGTHS) + _ROUT_WORTH * math.tanh(lengths / _A_ROUT_LENGTHS)


def require_fit(weights: Weights, encoder: FeatureEncoder, scenario: Scenario, name: str) -> None:
    about, layers = weights.about, weights.network.layers
    if about.kind != scenario.kind:
        raise InputError(
            f"{name} was trained for the kind of race {about.kind!r:.30},"
            f" and {scenario.name} is of the kind {scenario.kind!r}"
        )
    shape = (len(layers[0].weights), len(layers[-1].biases) - VALUE_HEADS)
    if about.encoder != encoder.name or shape != (encoder.size, len(encoder.orders)):
        raise InputError(f"{name} was trained on features that this racesim does not have")


def _beyond_its_training(weights: Weights, encoder: FeatureEncoder, name: str) -> str | None:
    outside = {}
    for seat in Seat:
        for parameter, value in encoder.parameters(seat).items():
            least, most = weights.about.ranges.get(parameter, (value, value))
            spare = _TOLERANCE * max(most - least, abs(value)) + 1e-9
            if not least - spare <= value <= most + spare:
                outside[parameter] = f"{parameter} {value:.3g}, for {least:.3g} to {most:.3g}"
    warning = f"warning: {name} was not trained for this, and may sail worse: "
    return warning + "; ".join(outside.values()) if outside else None
