"""What each skipper's orders cost, step by step, with the wind's luck left out.

The evaluator says which orders were wrong, and foresees roughly by how much. Its estimates are
biased, which would pass for luck in a weak skipper. So wrong orders also share whatever more or
less the chance fell while they lasted, on average over the shifts.
"""

from typing import Literal, NamedTuple

import numpy as np

from racesim.arrays import Bools, Floats, Integers
from racesim.coach.values import Values, begins_a_turn
from racesim.physics.races import Orders
from racesim.physics.state import Boats
from racesim.physics.terms import Action, HelmState, Rule, Seat

BeatLoss = Literal["tack made", "tack missed", "steering", "foul"]

_ONE_MISTAKE_S = 3.0  # losses closer together than this are one mistake
_ROUNDING = 0.001  # a tack foreseen to cost less than this is no mistake
_OFF_COURSE_DEG = 4.0
_TELLS_WITHIN_S = 12.0
_TURNS = (Action.TACK, Action.PENALTY)
_UNLIKELY = 1.5  # log odds below the best order's, at which an order is taken to be wrong


class Loss(NamedTuple):
    """One boat's, at each step."""

    chance: Floats
    time_s: Floats
    """To the finish, as if sailing alone. It still tells once the chance no longer moves."""


class Decisions(NamedTuple):
    """One skipper's in a race with legs, at each step."""

    given: Integers
    best: Integers
    is_wrong: Bools
    due_to: Integers
    """The step whose order set this step's course: an earlier one, during a turn."""


def runs_of(steps: Integers, times_s: Floats, within_s: float = _ONE_MISTAKE_S) -> list[Integers]:
    """Split wherever one is further than that from the next."""
    runs = np.split(steps, 1 + np.flatnonzero(np.diff(times_s[steps]) > within_s))
    return [run for run in runs if len(run)]


def losses_in_one_beat(values: Values) -> list[dict[BeatLoss, Loss]]:
    """For each seat."""
    track, losses = values.race.track, [_foreseen_in_one_beat(values, seat) for seat in Seat]
    charges = []  # a seat, its loss of one kind, the steps that it lasts, and whose order each is
    for seat in Seat:
        boat = track.boats[:-1, seat]
        made, missed = losses[seat]["tack made"].chance, losses[seat]["tack missed"].chance
        last_tack = np.searchsorted(boat["tacks"], boat["tacks"])
        tacking = np.flatnonzero((made[last_tack] > _ROUNDING) & (boat["tacking"] != 0))
        waiting = np.flatnonzero(missed)
        charges += [(seat, made, tacking, last_tack[tacking]), (seat, missed, waiting, waiting)]
    sharers = np.sum([np.bincount(it, minlength=len(track) - 1) for _, _, it, _ in charges], axis=0)
    foreseen = np.sum([[loss.chance for loss in each.values()] for each in losses], axis=1)
    unforeseen = _unforeseen(values, foreseen, sharers)
    for seat, loss, steps, due_to in charges:
        np.add.at(loss, due_to, unforeseen[seat, steps])
        for run in runs_of(np.flatnonzero(loss), track.time_s):
            loss[run] *= loss[run].sum() > 0  # a mistake earns no credit
    return losses


def losses_on_legs(values: Values, decisions: list[Decisions]) -> list[Floats]:
    """Of each seat's own chance, with luck left out.

    The network is slow to see what an order has done, so a change in its forecast is put down to
    the latest wrong order, if that was recent. Of two at once, the boat that lost by it bears it.
    """
    rows = np.arange(len(values.race.track) - 1)
    latest = np.array([np.maximum.accumulate(np.where(it.is_wrong, rows, -1)) for it in decisions])
    since_s = (rows - latest) * values.race.scenario.race.step_s
    is_due = (latest >= 0) & (latest == latest.max(axis=0)) & (since_s <= _TELLS_WITHIN_S)
    fall = values.luck - np.diff(values.chance[: len(rows) + 1])
    fall *= values.race.track.time_s[rows] >= values.reviewed_from_s
    both = np.flatnonzero(is_due.all(axis=0))
    for run in runs_of(both, values.race.track.time_s):
        is_due[Seat.B if fall[run].sum() > 0 else Seat.A, run] = False
    by_step = is_due * np.array([fall, -fall])
    losses = [np.bincount(latest[it].clip(0), by_step[it], len(rows)) for it in Seat]
    return [loss.astype(float) * (loss.sum() > 0) for loss in losses]  # mistakes earn no credit


def decisions_of(values: Values, seat: Seat) -> Decisions:
    """No order is wrong for being refused, and none is the best that would have been."""
    rows = np.arange(len(values.race.track) - 1)
    state, after = values.before_orders(rows), values.race.track.boats[rows, seat]
    helmed = values.if_ordered(rows, seat, Action.HOLD)
    is_turning = after["tacking"] | (after["penalty_left_s"] > 0)
    was_turning = is_turning & ~begins_a_turn(state.boats[:, seat], after)
    below_deg = (after["trim_deg"] - helmed["trim_deg"]) * (after["helm"] == HelmState.BY_HAND)
    last = _as_the_network_would_order(after, below_deg)
    steered = np.where(np.isin(last, _TURNS), Action.HOLD, last)
    given = np.where(
        is_turning, np.where(after["penalty_left_s"], Action.PENALTY, Action.TACK), steered
    )
    log_odds = values.evaluator.order_values(state.observe(seat))
    is_what_it_would = np.isin(last, _TURNS) & (log_odds.argmax(axis=0) == last)
    for turn in _TURNS:
        log_odds[turn, ~values.would_turn(rows, seat, turn) & (given != turn)] = -np.inf
    # Where the helm would turn by itself, to hold is to tack, and a hand that stops it is not.
    is_stopped = begins_a_turn(state.boats[:, seat], helmed) & helmed["tacking"] & ~is_turning
    log_odds[Action.TACK, is_stopped] = log_odds[:2, is_stopped].max(axis=0)
    log_odds[Action.HOLD, is_stopped] = -np.inf
    given[is_stopped & (after["last_order"] == Action.STEER)] = Action.HOLD
    best = log_odds.argmax(axis=0)
    asked = np.where(is_turning & (last != given), Action.HOLD, given)  # the helm's own turns
    is_wrong = ~was_turning & (log_odds[asked, rows] < log_odds[best, rows] - _UNLIKELY)
    is_wrong &= (best != given) & ~is_what_it_would & (after["refusal"] == Rule.NONE)
    # Nobody is expected to change their mind more than once a second.
    is_a_look = rows[1:] % values.race.scenario.race.steps_a_second == 0
    is_wrong[1:] &= (given[1:] != given[:-1]) | is_wrong[:-1] | is_a_look | is_turning[1:]
    is_wrong |= after["foul"] != Rule.NONE
    is_wrong &= values.race.track.time_s[rows] >= values.reviewed_from_s
    due_to = np.maximum.accumulate(np.where(was_turning & (after["foul"] == Rule.NONE), 0, rows))
    return Decisions(given, best, is_wrong, due_to)


def _as_the_network_would_order(boat: Boats, below_deg: Floats) -> Integers:
    """It cannot steer for an angle, so that counts by how it differs from the helm's own."""
    turn = np.where(below_deg > 0, Action.BEAR_AWAY, Action.LUFF)
    steered = np.where(np.abs(below_deg) > _OFF_COURSE_DEG, turn, Action.HOLD)
    return np.where(boat["last_order"] == Action.STEER, steered, boat["last_order"])


def _unforeseen(values: Values, foreseen: Floats, sharers: Integers) -> Floats:
    """Each sharer's part of the fall that was not foreseen, as `[seat, step]`."""
    rows, of_a = np.flatnonzero(sharers), np.zeros(len(sharers))
    fall = values.chance[rows] - np.mean([*map(values.chance_in, values.a_step_after(rows))], 0)
    of_a[rows] = (fall - foreseen[Seat.A, rows] + foreseen[Seat.B, rows]) / sharers[rows]
    return np.array([of_a, -of_a])


def _foreseen_in_one_beat(values: Values, seat: Seat) -> dict[BeatLoss, Loss]:
    """Judged before the wind of each step was known. Time counts only where an order was wrong."""
    evaluator, step_s = values.evaluator, values.race.scenario.race.step_s
    rows, times_to_go_s = np.arange(len(values.race.track) - 1), values.reader.time_to_go.mine_s
    state, after = values.before_orders(rows), values.race.track.boats[rows, seat]
    seen, tacked = state.observe(seat, in_full=True), after["tacks"] > state.boats["tacks"][:, seat]
    holding, tacking = evaluator.order_chances(seen)
    lost = np.maximum(holding, tacking) - np.where(tacked, tacking, holding)
    # Holding is weighed over some seconds, and a step is charged its share of those.
    share_of_hold = np.minimum(step_s / evaluator.hold_s(seen).clip(1e-9), 1)

    should_tack = evaluator.best_orders(state.observe(seat)) == Action.TACK
    holding_s, tacking_s = times_to_go_s(seen)
    made_s, missed_s = np.maximum(tacking_s - holding_s, 0), np.zeros(len(rows))
    if len(missed := np.flatnonzero(should_tack & ~tacked)):
        next_s = [times_to_go_s(it.observe(seat)).min(axis=0) for it in values.a_step_after(missed)]
        missed_s[missed] = np.mean(next_s, 0) + step_s - np.minimum(holding_s, tacking_s)[missed]

    fouled, steering = after["foul"] != Rule.NONE, np.zeros((2, len(rows)))
    if len(by_hand := np.flatnonzero((after["helm"] == HelmState.BY_HAND) | fouled)):
        steering[:, by_hand] = _lost_by_steering(values, seat, by_hand)
    losses: dict[BeatLoss, Loss] = {
        "tack made": Loss(lost * tacked, made_s * (tacked & ~should_tack)),
        "tack missed": Loss(lost * share_of_hold * ~tacked, missed_s),
        "steering": Loss(*steering * ~fouled),
        "foul": Loss(*steering * fouled),
    }
    is_reviewed = values.race.track.time_s[rows] >= values.reviewed_from_s
    return {kind: Loss(*np.multiply(loss, is_reviewed)) for kind, loss in losses.items()}


def _lost_by_steering(values: Values, seat: Seat, rows: Integers) -> Loss:
    """Each step as it was ordered, against the same with this boat left to her helm."""
    steered, helmed = values.race.state_after_orders(rows), values.before_orders(rows)
    holding, boat = Orders.holding(len(rows)), values.race.scenario.boat[seat]
    helmed.boats["answerable_s"][:, seat] = 0.0
    helmed.take_orders(holding, holding)
    helmed.boats[:, 1 - seat] = steered.boats[:, 1 - seat]
    steered.sail()
    helmed.sail()
    further_m = (np.asarray(steered.to_go_m()) - np.asarray(helmed.to_go_m()))[:, seat]
    vmg_mps = boat.speed_mps * np.cos(np.radians(boat.beat_deg))
    of_a = values.chance_in(helmed) - values.chance_in(steered)
    return Loss(of_a * (1 - 2 * seat), further_m / vmg_mps)
