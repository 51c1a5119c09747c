"""Looking ahead: each plan is sailed on copies of the race, and a network judges where it leads.

A plan is an order held for a few seconds, after which the network sails on. Every plan is first
tried against the other boat's likeliest reply. In close quarters, the best few are then tried
against other replies, since that boat need not sail as the network would.

All the copies of one look are a batch, which the race's own compiled step sails.
"""

from numbers import Integral
from typing import NamedTuple

import numpy as np

from racesim.arrays import Bools, Floats, Integers
from racesim.engine.evaluator import IS_STEERING
from racesim.engine.observation import BatchObservation, whole_state_of
from racesim.engine.state import RaceState
from racesim.errors import InputError
from racesim.network.evaluator import TEMPERATURE, NetworkEvaluator, payoff_of_a
from racesim.network.full_encoder import FullEncoder
from racesim.network.network import draw
from racesim.physics.races import Keys, Orders, keys_from, roll_dice
from racesim.physics.terms import Action, Seat

MOST_THINK = 64
OWN_PLAY = -1
"""In place of an order: whatever the network would do."""


class Plan(NamedTuple):
    """Times are in decisions, which are about a second apart."""

    order: int
    until: int
    begins: int = 0
    """Until then, the boat is left to the helm."""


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
_PLANS, _NUMBER_OF = np.array([*PLANS.values()]), {name: n for n, name in enumerate(PLANS)}
_ON_OPEN_WATER = np.isin([*PLANS], ("sail on", "hold", "tack", "take the penalty"))
_DANGERS = np.array([Plan(Action.LUFF, 3), Plan(Action.BEAR_AWAY, 3), Plan(Action.TACK, 2)])

# When to look, in decisions.
_EVERY, _ON_OPEN_WATER_EVERY = 2, 4
_DEPTHS = (6, 8, 10)
_CLOSE_LENGTHS, _AT_RISK_LENGTHS = 5.0, 3.0
_LAST_APPROACH_S = 40.0
_SETTLED = 1.15  # a payoff

# How to choose. Costs are in payoff, of which a win is 1.
_FINALISTS = 3
_CARRIES_ON, _MOST_DANGEROUS = 0.25, 0.2  # the weights of those replies, beside the likeliest
_CONTACT, _FOUL, _TURN_UNDONE = 0.6, 0.15, 0.15
_UNDONE_WITHIN_S = 8.0
_FAITH_IN_OWN_PLAY = 0.02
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
        self._turned_at_s = np.array(-np.inf)

    def best_orders(self, seen: BatchObservation) -> Integers:
        """Call it at every step. It follows the plan that it chose until it looks again."""
        own_play = self._evaluator.best_orders(seen)
        if not self._think:
            return own_play
        if len(self._orders) != len(own_play):
            self._orders, self._chosen_at = np.full((2, len(own_play)), OWN_PLAY)
        steps = np.rint(seen.time_s / self._scenario.race.step_s).astype(np.int64)
        decision, part = np.divmod(steps, self._encoder.steps_a_decision)
        self._turned_at_s = np.where(seen.me.tacking, seen.time_s, self._turned_at_s)
        if len(races := np.flatnonzero(self._is_due(seen, decision) & (part == 0))):
            self._orders[races], self._chosen_at[races] = self._chosen(seen, races), decision[races]
        age = decision - self._chosen_at
        follows = (self._orders != OWN_PLAY) & (age >= 0) & (age < _EVERY)
        return np.where(follows, self._orders * (IS_STEERING[self._orders] | (part == 0)), own_play)

    def _is_due(self, seen: BatchObservation, decision: Integers) -> Bools:
        """The seats take turns, so that no frame of the window waits for both."""
        every = np.where(self._is_close(seen), _EVERY, _ON_OPEN_WATER_EVERY)
        is_free = ~seen.me.tacking & (seen.me.penalty_left_s == 0)
        return np.asarray(seen.racing & is_free & ((decision + seen.seat) % every == 0))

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
        values[:, 0] += _FAITH_IN_OWN_PLAY
        dice = _shares(seen.dice[races].view(np.uint64), 0)
        plans = _PLANS[draw(values.astype(np.float32), np.isfinite(values), dice, _NEAR_BEST)]
        return np.asarray(np.where(plans[:, 2] > 0, Action.HOLD, plans[:, 0]))

    def plan_values(self, seen: BatchObservation, races: Integers) -> Floats:
        """This seat's payoff, as `[race, plan]`; −∞ for a plan that was dropped."""
        state = whole_state_of(seen, races)
        assert state
        is_open = np.where(self._is_close(seen)[races, np.newaxis], True, _ON_OPEN_WATER)
        is_open[:, _NUMBER_OF["take the penalty"]] = (seen.me.penalties_owed * seen.me.leg)[races]
        is_fresh = (seen.time_s - self._turned_at_s)[races]
        look = _Look(
            state, seen.seat, seen.dice[races], (is_fresh > 0) & (is_fresh < _UNDONE_WITHIN_S)
        )
        payoffs = self._evaluator.payoff(
            seen._replace(racing=np.isin(np.arange(len(seen.racing)), races))
        )
        is_at_risk = self._apart_lengths(seen)[races] < _AT_RISK_LENGTHS
        is_open[(np.abs(payoffs[races]) > _SETTLED) & ~is_at_risk, 1:] = False

        values = np.where(is_open, 0.0, -np.inf)
        rows, plans = np.nonzero(is_open & is_open[:, 1:2])
        values[rows, plans] = self._tried(look, rows, _PLANS[plans], _PLANS[0 * plans])

        rows = np.flatnonzero(is_at_risk)
        plans = np.argsort(-values[rows], axis=1, kind="stable")[:, :_FINALISTS]
        last_orders = seen.opponent.last_order[races[rows]]
        replies = np.empty((len(rows), _FINALISTS, 1 + len(_DANGERS), 3), np.int64)
        replies[:, :, 0], replies[:, :, 1:] = Plan(Action.HOLD, 4), _DANGERS
        replies[:, :, 0, 0] = (last_orders * IS_STEERING[last_orders])[:, np.newaxis]
        each = replies.shape[2]
        own = _PLANS[plans.repeat(each)]
        replied = self._tried(look, rows.repeat(_FINALISTS * each), own, replies.reshape(-1, 3))
        replied = replied.reshape(replies.shape[:3])
        likeliest = np.take_along_axis(values[rows], plans, axis=1)
        worst = np.minimum(replied.min(axis=2), likeliest)
        values[rows] = -np.inf
        values[rows[:, np.newaxis], plans] = (
            likeliest
            + _CARRIES_ON * (replied[:, :, 0] - likeliest)
            + _MOST_DANGEROUS * (worst - likeliest)
        )
        return values

    def _tried(self, look: "_Look", rows: Integers, plans: Integers, replies: Integers) -> Floats:
        """The mean of `think` tries. All of a race's plans meet the same luck and depth in each."""
        if not len(rows):
            return np.zeros(0)
        seeds = keys_from(look.dice.view(np.uint64), self._think)[rows].ravel()
        depths = np.take(_DEPTHS, (len(_DEPTHS) * _shares(seeds, 1)).astype(np.int64))
        copies = look.state.copy(rows, self._think).reroll(seeds)
        before = _tallies(copies, look.seat)
        plans, replies = (each.repeat(self._think, axis=0) for each in (plans, replies))
        for_a = sail_on(copies, look.seat, plans, replies, depths, self._evaluator)
        contacts, fouls, turns = _tallies(copies, look.seat) - before
        undone = np.maximum(turns - 1 + look.has_just_turned[rows].repeat(self._think), 0)
        costs = _CONTACT * contacts + _FOUL * fouls + _TURN_UNDONE * undone
        values = (-for_a if look.seat else for_a) - costs
        return np.asarray(values.reshape(-1, self._think).mean(axis=1))


class _Look(NamedTuple):
    """The races that are being thought about."""

    state: RaceState
    seat: Seat
    dice: Floats
    has_just_turned: Bools


def sail_on(
    state: RaceState,
    seat: Seat,
    plans: Integers,
    replies: Integers,
    depths: Integers,
    evaluator: NetworkEvaluator,
) -> Floats:
    """Sail each race for its depth, with that seat on its plan. Returns A's payoff there."""
    encoder, length_m = evaluator.encoder, state.scenario.boat.a.length_m
    assert isinstance(encoder, FullEncoder)
    for_a, has_ended = np.zeros(len(depths)), ~state.racing
    for decision in range(depths.max()):
        state.racing[:] &= decision < depths
        own = _orders(state, seat, plans, decision, evaluator, may_take_penalty=True)
        # To count on the other boat taking her penalty soon would be to race as if she had.
        other = _orders(state, 1 - seat, replies, decision, evaluator, may_take_penalty=False)
        orders = [other, own] if seat else [own, other]
        for _ in range(encoder.steps_a_decision):
            for race, ending in state.advance(*map(Orders.of, orders)).items():
                for_a[race] = payoff_of_a(state.result(race, ending), length_m)
                has_ended[race] = True
            orders = [each * IS_STEERING[each] for each in orders]
    state.racing[:], races = ~has_ended, np.flatnonzero(~has_ended)
    # Each seat sees its own wind, so two estimates are better than one.
    of_a, of_b = (evaluator.network.judge(encoder.encode_state(state, it, races)) for it in (0, 1))
    for_a[races] = (of_a.payoff - of_b.payoff) / 2
    return for_a


def _orders(
    state: RaceState,
    seat: int,
    plans: Integers,
    decision: int,
    evaluator: NetworkEvaluator,
    may_take_penalty: bool,
) -> Integers:
    (order, until, begins), boats = plans.T, state.boats[:, seat]
    orders = order * ((begins <= decision) & (decision < until))
    is_free = state.racing & ~boats["tacking"] & (boats["penalty_left_s"] == 0)
    if len(races := np.flatnonzero(is_free & (decision >= until))):
        assert isinstance(evaluator.encoder, FullEncoder)
        judged = evaluator.network.judge(evaluator.encoder.encode_state(state, seat, races))
        allowed = np.ones(judged.log_odds.shape, bool)
        allowed[:, Action.PENALTY] = (boats["penalties_owed"] * boats["leg"])[
            races
        ] * may_take_penalty
        dice = roll_dice(state.dice_keys, seat, state.steps_sailed)[races]
        orders[races] = draw(judged.log_odds.copy(), allowed, dice, TEMPERATURE)
    return np.asarray(orders)


def _tallies(state: RaceState, seat: Seat) -> Integers:
    """That boat's contacts, with the other or with marks; its fouls; and its turns."""
    boats, touches = state.boats[:, seat], state.scoresheets["touches"]
    turns = boats["tacks"] + boats["gybes"]
    return np.array([touches[:, 0] + touches[:, 1 + seat], boats["penalties"], turns])


def _shares(keys: Keys, number: int) -> Floats:
    """That draw of each key's, from 0 to 1."""
    return roll_dice(keys[:, np.newaxis].copy(), 0, np.full(len(keys), number))
