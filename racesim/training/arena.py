"""A batch of races that never ends, from which a learner gathers experience."""

from typing import NamedTuple

import numpy as np
from scipy.special import log_softmax

from racesim.arrays import Bools, Floats, Integers, Singles
from racesim.engine.callers import SparringPartner
from racesim.engine.evaluator import IS_STEERING, logistic
from racesim.engine.kind import kind_of
from racesim.engine.observation import BatchObservation
from racesim.engine.policy import Policy, SkipperFactory
from racesim.engine.result import SCORE_OF_A, Result
from racesim.engine.seeds import LARGEST_SEED
from racesim.engine.state import RaceState
from racesim.errors import InputError, describe_exception
from racesim.network.evaluator import NetworkEvaluator, payoff_of_a
from racesim.network.network import Network, draw
from racesim.network.weights import Weights
from racesim.physics.races import Orders
from racesim.physics.terms import Action, Seat
from racesim.scenario.settings import Scenario

DECISIONS_A_ROUND = 32
_BOATS = 512  # that the learner sails, in an arena of full size
_LAMBDA, _LAMBDA_OF_WINNING = 0.92, 0.97  # how far a return looks before it trusts the network

# The prestart is the hardest part to learn, and a settled race teaches little.
_FOR_STARTS_ALONE, _A_START_ENDS_S = 0.8, 15.0  # of the races; after the gun
_SETTLED, _SETTLED_RACES_DROPPED = 0.96, 0.35  # a round
_RANDOM_STARTS = 0.6  # of the races of self-play
_PERTURBED = 0.4  # of the races of self-play, a round

# A search tries what the network would not, so the network must know the value of where that leads.
_STRAYS, _STRAYS_FOR = 0.012, (2, 7)  # of the decisions of self-play; and for so many
_STRAY_ORDERS = (Action.HOLD, Action.TACK, Action.LUFF, Action.BEAR_AWAY, Action.EASE, Action.STEER)

_TURNS_BACK_WITHIN_S = 8.0


class RewardShaping(NamedTuple):
    """What it pays for things that a sailor would not do, though the score might not show them."""

    contact: float = 0.0
    """With a boat or a mark."""
    foul: float = 0.0
    turning_back: float = 0.0
    taking_the_helm: float = 0.002


class Experience(NamedTuple):
    """With a row for each decision."""

    features: Singles
    allowed: Bools
    choices: Integers
    teachers_choices: Integers
    """What its teacher would have chosen; −1 with none."""
    log_chances: Singles
    """With which it chose as it did."""
    advantages: Singles
    payoffs: Singles
    wins: Singles
    """What its forecast should have been; NaN against a rival, which is not its equal."""


class Arena:
    def __init__(
        self,
        scenario: Scenario,
        rng: np.random.Generator,
        shaping: RewardShaping,
        rival: SkipperFactory | None = None,
        own_seat: int = Seat.A,
        encoder: str = "",
        size: float = 1.0,
        judge: Weights | None = None,
    ) -> None:
        """With no rival it sails both boats. The first races all have random starts.

        With a `judge`, a start is an episode of its own, which is paid by that network's estimate.
        """
        kind, self._rng, self._shaping = kind_of(scenario), rng, shaping
        self.encoder, self.rounds, self._boats = kind.encoder(encoder), 0, round(size * _BOATS)
        self._judge = judge and NetworkEvaluator(judge, kind)
        self.scores: list[float] = []
        """Its own against a rival, in races that were sailed whole."""
        self._seats = [Seat(own_seat)] if rival else list(Seat)
        seeds = self._seeds(self._boats // len(self._seats))
        self._state = kind.batch(seeds)
        self._rival = rival and SparringPartner(rival, Seat(1 - self._seats[0]), kind, seeds)
        kind.random_start(self._state, rng)
        self._is_for_starts = rng.random(len(seeds)) < _FOR_STARTS_ALONE * (kind.gun_s > 0)
        self._is_whole = np.zeros(len(seeds), bool)
        self._last_orders = np.zeros((len(self._seats), len(seeds)), np.int64)
        self._turned_at_s = np.full(self._last_orders.shape, -np.inf)
        self._strays = 0.0 if rival or not kind.course.has_legs else _STRAYS
        self._stray_orders, self._strays_left = np.zeros((2, self._boats), np.int64)

    def play(self, network: Network, teacher: SkipperFactory | None = None) -> Experience:
        decisions, values, outcomes, strayed = [], [], [], []
        teaching = teacher.new_policy() if teacher else None
        if teaching:
            teaching.start(self._state.scenario.without_log, self._rng)
        for turn in range(DECISIONS_A_ROUND + 1):
            views = [self._state.observe(seat) for seat in self._seats]
            features = np.concatenate([self.encoder.encode(seen) for seen in views])
            judged = network.judge(features)
            values.append(self._shared(judged.payoff, judged.log_odds_of_winning))
            if turn == DECISIONS_A_ROUND:
                break
            allowed = np.concatenate([self.encoder.allowed(seen) for seen in views])
            choices = draw(np.array(judged.log_odds), allowed, self._rng.random(self._boats), 1.0)
            teachers_choices = self._teachers_choices(teaching, views, allowed)
            decisions.append((features, allowed, choices, teachers_choices, judged.log_odds))
            strayed.append(self._stray())
            orders = np.where(
                strayed[-1], self._stray_orders, np.take(self.encoder.orders, choices)
            )
            outcomes.append(self._sail(orders))

        self.rounds += 1
        columns = map(np.concatenate, zip(*decisions, strict=True))
        features, allowed, choices, teachers_choices, log_odds = columns
        log_chances = log_softmax(np.where(allowed, log_odds, -np.inf), axis=1)
        expected, forecasts = np.moveaxis(np.array(values), 1, 0)
        rewards, scores, is_over = np.moveaxis(np.array(outcomes), 1, 0)
        is_cut = np.array(strayed)
        payoffs = _returns(rewards, expected, is_over, is_cut, _LAMBDA)
        # A forecast is of a race between equals.
        is_cut |= np.roll(is_cut, self._boats // 2, axis=1)
        wins = _returns(scores, forecasts, is_over, is_cut, _LAMBDA_OF_WINNING)
        targets = (payoffs - expected[:-1], payoffs, wins + (np.nan if self._rival else 0))
        chosen = log_chances[np.arange(len(choices)), choices]
        if not self._rival:
            chosen_races = self._rng.random(len(self._state.racing)) < _PERTURBED
            self._state.kind.perturb(self._state, chosen_races, self._rng)
        self._cut_some_short(forecasts[-1, : len(self._state.racing)])
        singles = (it.ravel().astype(np.float32) for it in targets)
        return Experience(features, allowed, choices, teachers_choices, chosen, *singles)

    def _stray(self) -> Bools:
        """Which boats give an order drawn at random, whatever the network chose."""
        self._strays_left -= 1
        begins = (self._strays_left <= 0) & (self._rng.random(self._boats) < self._strays)
        count = np.count_nonzero(begins)
        self._stray_orders[begins] = orders = self._rng.choice(_STRAY_ORDERS, count)
        lasts = self._rng.integers(*_STRAYS_FOR, count)
        self._strays_left[begins] = np.where(orders == Action.TACK, 1, lasts)
        return self._strays_left > 0

    def _teachers_choices(
        self, teacher: Policy | None, views: list[BatchObservation], allowed: Bools
    ) -> Integers:
        if not teacher:
            return np.full(self._boats, -1)
        orders = np.concatenate([np.asarray(teacher.decide_batch(seen)) for seen in views])
        return np.asarray((allowed & np.equal.outer(orders, self.encoder.orders)).argmax(axis=1))

    def _shared(self, payoff: Singles, log_odds_of_winning: Singles) -> Floats:
        """One boat's gain is the other's loss, so in self-play two views make a better estimate."""
        both = np.array([payoff, log_odds_of_winning], float)
        if not self._rival:
            both = (both - np.roll(both, self._boats // 2, axis=1)) / 2
        return np.array([both[0], logistic(both[1])])

    def _sail(self, orders: Integers) -> Floats:
        """Until the next decision. Returns each boat's reward, score, and 1 if the race ended."""
        state, orders = self._state, orders.reshape(len(self._seats), -1)
        shaping = self._shaping
        costs = shaping.taking_the_helm * (IS_STEERING[orders] & (orders != self._last_orders))
        self._last_orders, fouls = orders, state.boats["penalties"].T[self._seats]
        touches = _touches(state)
        results: dict[int, Result] = {}
        for _ in range(self.encoder.steps_a_decision):
            own = dict(zip(self._seats, map(Orders.of, orders), strict=True))
            ended = state.advance(own.get(Seat.A, self._answer), own.get(Seat.B, self._answer))
            results |= {race: state.result(race, ending) for race, ending in ended.items()}
            orders = orders * IS_STEERING[orders]
        boats = state.boats.T[self._seats]
        touches = _touches(state) - touches
        costs += shaping.contact * (touches[:, 0] + touches[:, 1:].T[self._seats])
        costs += shaping.foul * (boats["penalties"] - fouls)
        turns = (self._last_orders == Action.TACK) & boats["tacking"]
        is_soon = np.abs(state.time_s - self._turned_at_s) < _TURNS_BACK_WITHIN_S
        costs += shaping.turning_back * (turns & is_soon)
        self._turned_at_s = np.where(turns, state.time_s, self._turned_at_s)

        outcome = np.array([-costs, np.zeros_like(costs), np.zeros_like(costs)])
        for race, result in results.items():
            payoff, score = (
                payoff_of_a(result, state.scenario.boat.a.length_m),
                SCORE_OF_A[result.winner],
            )
            for place, seat in enumerate(self._seats):
                outcome[:, place, race] += (-payoff, 1 - score, 1) if seat else (payoff, score, 1)
            if self._rival and self._is_whole[race]:
                self.scores.append(outcome[1, 0, race])
        self._restart(np.array([*results, *self._judge_the_starts(outcome[:, 0])], np.int64))
        return outcome.reshape(3, -1)

    def _judge_the_starts(self, outcome: Floats) -> list[int]:
        """Pay for those that have just ended. Returns the races that were only for that."""
        state, decision_s = self._state, self.encoder.steps_a_decision * self._state.kind.step_s
        since_s = state.time_s - state.kind.gun_s - _A_START_ENDS_S
        races = np.flatnonzero(state.racing & (since_s >= 0) & (since_s < decision_s))
        if not (self._judge and state.kind.gun_s and len(races)):
            return []
        outcome[0, races] += self._judge.by_both_views(state, races)[0] * (1 - 2 * self._seats[0])
        outcome[2, races] = 1.0
        return [*races[self._is_for_starts[races]].tolist()]

    def _answer(self, seen: BatchObservation) -> Orders:
        assert self._rival
        try:
            return self._rival.orders(seen)
        except Exception as error:
            cause = error if isinstance(error, InputError) else describe_exception(error, None)
            raise InputError(f"{self._rival.name} failed: {cause}") from None

    def _cut_some_short(self, chances: Floats) -> None:
        """It loses nothing, since a round's returns already end on the network's estimate."""
        gun_s = self._state.kind.gun_s
        is_cut = self._is_for_starts & (self._state.time_s > gun_s + _A_START_ENDS_S)
        if not self._rival:  # or it would bias the scores
            is_settled = np.maximum(chances, 1 - chances) > _SETTLED
            is_cut |= is_settled & (self._rng.random(len(chances)) < _SETTLED_RACES_DROPPED)
        self._restart(np.flatnonzero(is_cut))

    def _restart(self, races: Integers) -> None:
        if not len(races):
            return
        seeds = self._seeds(len(races))
        self._state.restart(races.tolist(), seeds)
        if self._rival:
            self._rival.restart(races.tolist(), seeds)
        share = 0.0 if self._rival else _RANDOM_STARTS
        if len(moved := races[self._rng.random(len(races)) < share]):
            self._state.kind.random_start(later := self._state.copy(moved), self._rng)
            self._state.put(moved, later)
        self._is_whole[races] = ~self._is_for_starts[races] & ~np.isin(races, moved)

    def _seeds(self, count: int) -> list[int]:
        """Far above any that a person would type, so that those are fresh for judging it."""
        seeds: list[int] = self._rng.integers(2**40, LARGEST_SEED, count).tolist()
        return seeds


def _touches(state: RaceState) -> Integers:
    """So far in each race: between the boats, and of each with marks."""
    return np.array(state.scoresheets["touches"])


def _returns(
    rewards: Floats, values: Floats, is_over: Floats, is_cut: Bools, lambda_: float
) -> Floats:
    """λ-returns with no discount, as `[decision, boat]`. `values` has one more row.

    Where one `is_cut`, the order was not the network's, so its value stands in for what followed.
    """
    returns, later = np.empty_like(rewards), values[-1]
    for turn in reversed(range(len(rewards))):
        to_come = lambda_ * later + (1 - lambda_) * values[turn + 1]
        later = rewards[turn] + (1 - is_over[turn]) * to_come
        returns[turn] = later = np.where(is_cut[turn], values[turn], later)
    return returns
