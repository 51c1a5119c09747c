"""What each skipper's orders cost in a race with legs, and the mistakes that they make up."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from racesim.arrays import Bools, Floats, Integers
from racesim.coach.analysis import Analysis
from racesim.coach.course_advice import name_of, why
from racesim.coach.course_position import position_in
from racesim.coach.losses import MistakeKind, mean_fall
from racesim.coach.mistakes import MOST_BY_CHANCE, Mistake
from racesim.engine.events import cited
from racesim.engine.observation import race_by_race
from racesim.engine.race import Race
from racesim.physics.terms import SEAT_NAMES, Action, Seat

_UNLIKELY = 1.5  # log odds below the best order's, at which an order is taken to be wrong
_LEAST_LOSS = 0.02  # less is within the forecast's own noise
_ONE_MOMENT_S = 5.0


class _Decisions(NamedTuple):
    """One skipper's, with an entry for each step."""

    given: Integers
    best: Integers
    is_wrong: Bools
    due_to: Integers
    """The step whose order set this one's course: an earlier one, while she turns."""


def course_losses(race: Race, analysis: Analysis) -> tuple[list[Floats], list[Mistake]]:
    """Of each boat's own chance, by step; and the costliest mistakes.

    A wrong order bears what her chance fell while it lasted, on average over the shifts. Where
    both err at once, a trial of each order shares the fall out.
    """
    decisions = [_decisions(race, analysis, seat) for seat in Seat]
    errs = np.array([each.is_wrong[each.due_to] for each in decisions])
    fall, rows = np.zeros(errs.shape[1]), np.flatnonzero(errs.any(axis=0))
    fall[rows] = mean_fall(race, analysis, rows)
    both = np.flatnonzero(errs.all(axis=0))
    foreseen = np.zeros(errs.shape)
    foreseen[:, both] = [_foreseen(analysis, seat, decisions[seat], both) for seat in Seat]
    unforeseen = (fall - foreseen[Seat.A] + foreseen[Seat.B]) / errs.sum(axis=0).clip(min=1)
    losses: list[Floats] = []
    mistakes: list[Mistake] = []
    for seat in Seat:
        by_step = errs[seat] * (foreseen[seat] + unforeseen * (1 - 2 * seat))
        loss = np.bincount(decisions[seat].due_to, by_step, len(by_step)).astype(float)
        losses.append(loss * (loss.sum() > 0))  # mistakes earn no credit
        mistakes += _mistakes(race, analysis, seat, decisions[seat], losses[-1])
    return losses, sorted(mistakes, key=lambda it: -it.loss)[:MOST_BY_CHANCE]


def _decisions(race: Race, analysis: Analysis, seat: Seat) -> _Decisions:
    rows = np.arange(len(race.track) - 1)
    before, after = analysis.boats[rows, seat], race.track.boats[rows, seat]
    was_turning, is_turning = before["turn_way"] != 0, after["turn_way"] != 0
    given = np.where(
        np.isin(after["last_order"], (Action.TACK, Action.PENALTY)), 0, after["last_order"]
    )
    given = np.where(is_turning, np.where(after["tacking"], Action.TACK, Action.PENALTY), given)
    values = analysis.evaluator.order_values(analysis.before_orders(rows).observe(seat))
    best = values.argmax(axis=0)
    # The helm makes some turns by itself, and a skipper may steer for a step longer than another.
    is_asked = ~is_turning | (after["last_order"] == given)
    could_be = np.where(is_asked, given, Action.HOLD)
    is_wrong = ~was_turning & (values[best, rows] - values[could_be, rows] > _UNLIKELY)
    is_wrong &= best != given
    # Nobody is expected to change their mind more than once a second.
    is_a_look = rows[1:] % race.scenario.race.steps_a_second == 0
    is_wrong[1:] &= (given[1:] != given[:-1]) | is_wrong[:-1] | is_a_look
    is_wrong |= after["foul"] != 0
    due_to = np.maximum.accumulate(np.where(was_turning & (after["foul"] == 0), 0, rows))
    return _Decisions(given, best, is_wrong, due_to)


def _foreseen(analysis: Analysis, seat: Seat, decisions: _Decisions, rows: Integers) -> Floats:
    seen, each = analysis.before_orders(rows).observe(seat, in_full=True), np.arange(len(rows))
    chances = analysis.evaluator.order_chances(seen)
    lost = chances[decisions.best[rows], each] - chances[decisions.given[rows], each]
    return np.asarray(lost * analysis.kind.scenario.race.step_s / analysis.evaluator.hold_s(seen))


def _mistakes(
    race: Race, analysis: Analysis, seat: Seat, decisions: _Decisions, loss: Floats
) -> Iterator[Mistake]:
    """Wrong orders that are close in time, and wrong for one reason, are one mistake."""
    rows, times_s = np.flatnonzero(decisions.is_wrong), race.track.time_s
    verdicts = dict(
        zip(rows.tolist(), _verdicts(race, analysis, seat, decisions, rows), strict=True)
    )
    a_second = race.scenario.race.steps_a_second
    by_topic: dict[str, list[int]] = {}
    for row, (kind, better) in verdicts.items():
        reason = re.sub(r"\d+", "", better.rpartition(": ")[2])
        by_topic.setdefault(kind if "layline" in reason else reason, []).append(row)
    for alike in map(np.array, by_topic.values()):
        for run in np.split(alike, 1 + np.flatnonzero(np.diff(times_s[alike]) > _ONE_MOMENT_S)):
            # The forecast flickers with each order, so what came back in between does not count.
            total = float(min(loss[run].sum(), loss[run[0] : run[-1] + 1 + a_second].sum()))
            if total >= _LEAST_LOSS:
                kind, better = verdicts[run[loss[run].argmax()]]
                began_s, ended_s = times_s[run[[0, -1]]].tolist()
                yield Mistake(
                    SEAT_NAMES[seat], began_s, min(total, 1.0), kind, better, ended_s, 0.0
                )


def _verdicts(
    race: Race, analysis: Analysis, seat: Seat, decisions: _Decisions, rows: Integers
) -> Iterator[tuple[MistakeKind, str]]:
    views = race_by_race(analysis.before_orders(rows).observe(seat))
    for row, seen in zip(rows, views, strict=True):
        if rule := race.track.boats["foul"][row, seat]:
            yield "foul", cited(rule)
            continue
        given, best = Action(decisions.given[row]), Action(decisions.best[row])
        position = position_in(seen, race.scenario)
        is_a_gybe = name_of(Action.TACK, position) == "gybe"
        kind: MistakeKind = "penalty turn" if Action.PENALTY in (given, best) else "steering"
        if best is Action.TACK:
            kind = "gybe missed" if is_a_gybe else "tack missed"
        elif given is Action.TACK:
            kind = "gybe made" if is_a_gybe else "tack made"
        yield kind, f"better to {name_of(best, position)}: {why(best, position)}"
