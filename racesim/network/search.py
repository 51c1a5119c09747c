"""Looking ahead: each plan is sailed on copies of the race, and a network judges where it leads.

A plan is an order held for a few seconds, after which the network sails on. Every plan is tried
against the other boat's likeliest reply: that of whichever network it has been sailing like. Near
that boat, the best few also meet other replies, since it need not sail as any network would.
"""

from numbers import Integral
from typing import NamedTuple

import numpy as np

from racesim.arrays import Bools, Floats, Integers
from racesim.engine.evaluator import IS_STEERING
from racesim.engine.observation import BatchObservation, whole_state_of
from racesim.engine.state import RaceState
from racesim.errors import InputError
from racesim.network.evaluator import NetworkEvaluator
from racesim.network.full_encoder import FullEncoder
from racesim.network.network import draw
from racesim.network.opponent import OpponentModel
from racesim.network.rollouts import OWN_PLAY, Plan, Rollouts, Roots
from racesim.physics.races import Keys, keys_from, roll_dice
from racesim.physics.terms import Action, Seat

MOST_THINK = 64

PLANS = {
    "sail on": Plan(OWN_PLAY, 0),
    "hold": Plan(Action.HOLD, 4),
    "tack": Plan(Action.TACK, 2),
    "luff": Plan(Action.LUFF, 2),
    "bear away": Plan(Action.BEAR_AWAY, 2),
    "ease": Plan(Action.EASE, 3),
    "stand on": Plan(Action.STEER, 3),
    "stop": Plan(Action.LUFF, 6),
    "tack later": Plan(Action.TACK, 5, begins=3),
    "take the penalty": Plan(Action.PENALTY, 2),
}
_PLANS, _PENALTY = np.array([*PLANS.values()]), [*PLANS].index("take the penalty")
FIRST_ORDERS = np.where(_PLANS[:, 2] > 0, Action.HOLD, _PLANS[:, 0])
_ON_OPEN_WATER = np.isin([*PLANS], ("sail on", "hold", "tack", "take the penalty"))
_DANGERS = np.array([Plan(Action.LUFF, 3), Plan(Action.BEAR_AWAY, 3), Plan(Action.TACK, 2)])

# When to look, and how far, in decisions.
_EVERY, _ON_OPEN_WATER_EVERY = 2, 4
_DEPTHS = (8, 10, 12)
_CLOSE_LENGTHS, _ALONGSIDE_LENGTHS = 3.0, 1.4
_LAST_APPROACH_S = 40.0
_SETTLED = 1.15  # a payoff

# How to choose. Costs are in payoff, of which a win is 1.
_FINALISTS = 3
_CARRIES_ON, _MOST_DANGEROUS = 0.3, 0.3  # the weights of those replies, beside the likeliest
_CONTACT, _NEAR_MISS, _FOUL, _TURN_UNDONE = 1.5, 0.5, 0.15, 0.45
_NEAR_MISS_BEAMS = 0.5
_UNDONE_WITHIN_S = 5.0  # of the last one's end
_FAITH_IN_OWN_PLAY = 0.04  # with less, two searchers surprise each other, and touch
_NEAR_BEST = 0.005


def checked_think(think: int) -> int:
    if not isinstance(think, Integral) or not 0 <= think <= MOST_THINK:
        raise InputError(f"think must be a whole number from 0 to {MOST_THINK}, not {think!r:.30}")
    return think


class Search:
    """A skipper's search, for one batch of races and one seat.

    `think` is how many times over it tries each plan. With 0, the network sails alone.
    """

    def __init__(self, evaluator: NetworkEvaluator, think: int) -> None:
        if checked_think(think) and not isinstance(evaluator.encoder, FullEncoder):
            raise InputError("only the full race can be searched, so think must be 0 here")
        self._evaluator, self._encoder, self._think = evaluator, evaluator.encoder, think
        self._scenario = evaluator.kind.scenario
        self._orders, self._chosen_at = np.zeros((2, 0), np.int64)
        self._opponent: OpponentModel
        self._turned_at_s = np.array(-np.inf)

    def best_orders(self, seen: BatchObservation) -> Integers:
        """Call it at every step. It follows the plan that it chose until it may look again."""
        own_play = self._evaluator.best_orders(seen)
        if not self._think:
            return own_play
        self._make_room_for(seen)
        self._opponent.learn(seen)
        steps = np.rint(seen.time_s / self._scenario.race.step_s).astype(np.int64)
        decision, part = np.divmod(steps, self._encoder.steps_a_decision)
        self._turned_at_s = np.where(seen.me.tacking, seen.time_s, self._turned_at_s)
        is_due = self._is_due(seen, decision) | self._is_rash(seen, self._next(own_play, decision))
        if len(races := np.flatnonzero(is_due & _is_free(seen) & (part == 0))):
            self._orders[races], self._chosen_at[races] = self._chosen(seen, races), decision[races]
        orders = self._next(own_play, decision)
        return np.asarray(orders * (IS_STEERING[orders] | (part == 0)))

    def _next(self, own_play: Integers, decision: Integers) -> Integers:
        age = decision - self._chosen_at
        follows = (self._orders != OWN_PLAY) & (age >= 0) & (age < _EVERY)
        return np.where(follows, self._orders, own_play)

    def _make_room_for(self, seen: BatchObservation) -> None:
        if len(self._orders) != len(seen.racing):
            self._orders, self._chosen_at = np.full((2, len(seen.racing)), OWN_PLAY)
            self._opponent = OpponentModel(self._evaluator, len(seen.racing))

    def _is_due(self, seen: BatchObservation, decision: Integers) -> Bools:
        """The seats take turns, so that the window seldom waits for both."""
        every = np.where(self._is_close(seen), _EVERY, _ON_OPEN_WATER_EVERY)
        return np.asarray((decision + seen.seat) % every == 0)

    def _is_rash(self, seen: BatchObservation, orders: Integers) -> Bools:
        """Orders that need a look first. The helm does not keep a boat clear while she is steered.

        On open water the risk is a mark, since looks are seldom there.
        """
        is_exposed = (self._apart_lengths(seen) < _ALONGSIDE_LENGTHS) | ~self._is_close(seen)
        turns_back = (orders == Action.TACK) & self._has_just_turned(seen)
        return np.asarray(turns_back | (is_exposed & IS_STEERING[orders]))

    def _has_just_turned(self, seen: BatchObservation) -> Bools:
        since_s = seen.time_s - self._turned_at_s
        return np.asarray((since_s > 0) & (since_s < _UNDONE_WITHIN_S))

    def _is_close(self, seen: BatchObservation) -> Bools:
        """To the other boat, or to the gun."""
        is_starting = (seen.me.leg == 0) & (seen.to_gun_s < _LAST_APPROACH_S)
        return np.asarray(is_starting | (self._apart_lengths(seen) < _CLOSE_LENGTHS))

    def _apart_lengths(self, seen: BatchObservation) -> Floats:
        apart_m = np.hypot(seen.me.x_m - seen.opponent.x_m, seen.me.y_m - seen.opponent.y_m)
        return np.asarray(apart_m / self._scenario.boat[seen.seat].length_m)

    def _chosen(self, seen: BatchObservation, races: Integers) -> Integers:
        """For each of those races, the first order of a plan that is drawn among the near-best."""
        values = self.plan_values(seen, races)
        dice = _shares(seen.dice[races].view(np.uint64), 0)
        return FIRST_ORDERS[draw(values.astype(np.float32), np.isfinite(values), dice, _NEAR_BEST)]

    def plan_values(self, seen: BatchObservation, races: Integers) -> Floats:
        """This seat's payoff less its costs, as `[race, plan]`; −∞ for a plan that was dropped."""
        state = whole_state_of(seen, races)
        assert state
        self._make_room_for(seen)
        self._opponent.foresee(state, 1 - seen.seat, races)
        keys = seen.dice[races].view(np.uint64)
        look = _Look(state, seen.seat, races, keys, self._has_just_turned(seen)[races])
        is_tried = self._plans_to_try(seen, races)

        values = np.where(is_tried, 0.0, -np.inf)
        rows, plans = np.nonzero(is_tried & is_tried[:, 1:].any(axis=1, keepdims=True))
        values[rows, plans] = self._tried(look, rows, _PLANS[plans], _PLANS[0 * plans])
        values[:, 0] += _FAITH_IN_OWN_PLAY

        rows = np.flatnonzero(self._apart_lengths(seen)[races] < _CLOSE_LENGTHS)
        plans = np.argsort(-values[rows], axis=1, kind="stable")[:, :_FINALISTS]
        likeliest = np.take_along_axis(values[rows], plans, axis=1)
        carried_on, attacked = self._replied(look, rows, plans) + _FAITH_IN_OWN_PLAY * (plans == 0)
        worst = np.minimum.reduce([likeliest, carried_on, attacked])
        values[rows] = -np.inf
        values[rows[:, np.newaxis], plans] = (
            likeliest
            + _CARRIES_ON * (carried_on - likeliest)
            + _MOST_DANGEROUS * (worst - likeliest)
        )
        return values

    def _plans_to_try(self, seen: BatchObservation, races: Integers) -> Bools:
        is_open = self._is_close(seen)[races, np.newaxis] | _ON_OPEN_WATER
        is_open[:, _PENALTY] = (seen.me.penalties_owed * seen.me.leg)[races]
        looking = seen._replace(racing=np.isin(np.arange(len(seen.racing)), races))
        is_settled = np.abs(self._evaluator.payoff(looking)[races]) > _SETTLED
        is_open[is_settled & (self._apart_lengths(seen)[races] >= _CLOSE_LENGTHS), 1:] = False
        return np.asarray(is_open)

    def _replied(self, look: "_Look", rows: Integers, plans: Integers) -> Floats:
        """As `[reply, race, plan]`: if the other boat carries on, and if it turns as it may."""
        last_orders = look.state.boats["last_order"][rows, 1 - look.seat]
        replies = np.empty((2, *plans.shape, 3), np.int64)
        replies[0] = PLANS["hold"]
        replies[0, ..., 0] = (last_orders * IS_STEERING[last_orders])[:, np.newaxis]
        drawn = (len(_DANGERS) * _shares(look.keys[rows], 2)).astype(np.int64)
        replies[1] = _DANGERS[drawn, np.newaxis]
        rows, own = np.tile(rows.repeat(_FINALISTS), 2), _PLANS[np.tile(plans.ravel(), 2)]
        return self._tried(look, rows, own, replies.reshape(-1, 3)).reshape(replies.shape[:3])

    def _tried(self, look: "_Look", rows: Integers, plans: Integers, replies: Integers) -> Floats:
        """The mean of its tries. In each, all of a race's plans meet the same luck and depth."""
        if not len(rows):
            return np.zeros(0)
        looked_at, places = np.unique(rows, return_inverse=True)
        root_of = np.add.outer(self._think * places, np.arange(self._think)).ravel()
        both = np.stack([plans, replies]).repeat(self._think, axis=1)
        roots = self._roots(look, looked_at)
        after = Rollouts(self._opponent.networks, look.seat, roots, root_of, both).sail()

        undone = np.maximum(after.turns - 1 + look.has_just_turned[rows].repeat(self._think), 0)
        near_m = _NEAR_MISS_BEAMS * self._scenario.boat[look.seat].beam_m
        costs = _CONTACT * after.contacts + _FOUL * after.fouls + _TURN_UNDONE * undone
        costs += _NEAR_MISS * np.clip(1 - after.least_gap_m / near_m, 0, 1)
        return np.asarray((after.payoff - costs).reshape(-1, self._think).mean(axis=1))

    def _roots(self, look: "_Look", rows: Integers) -> Roots:
        """For each try of each of those races."""
        seeds = keys_from(look.keys[rows], self._think).ravel()
        return Roots(
            look.state.copy(rows, self._think).reroll(seeds),
            np.take(_DEPTHS, (len(_DEPTHS) * _shares(seeds, 1)).astype(np.int64)),
            self._opponent.drawn(look.races[rows].repeat(self._think), _shares(seeds, 2)),
        )


class _Look(NamedTuple):
    """The races that are being thought about."""

    state: RaceState
    seat: Seat
    races: Integers
    """Their places in the skipper's batch."""
    keys: Keys
    has_just_turned: Bools


def _is_free(seen: BatchObservation) -> Bools:
    return np.asarray(seen.racing & ~seen.me.tacking & (seen.me.penalty_left_s == 0))


def _shares(keys: Keys, number: int) -> Floats:
    """That draw of each key's, from 0 to 1."""
    return roll_dice(keys[:, np.newaxis].copy(), 0, np.full(len(keys), number))
