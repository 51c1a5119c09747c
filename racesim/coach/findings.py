"""From losses step by step to findings: mistakes as data, each with a span, a cost and a reason."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from racesim.arrays import Floats, Integers
from racesim.coach import losses
from racesim.coach.losses import BeatLoss, Decisions, Loss, runs_of
from racesim.coach.reasons import ABOUT_A_LAYLINE, Why, why
from racesim.coach.values import Values
from racesim.physics.terms import Action, Seat

Kind = Literal[BeatLoss, "gybe made", "gybe missed", "penalty turn", "slow turn", "slow spell"]

LEAST_LOSS, _LEAST_S = 0.005, 3.0
_LEAST_LOSS_ON_LEGS = 0.02  # less is within the network's own noise
MOST_LISTED, _MOST_BY_TIME_ALONE = 12, 6
_FLICKER_S = 5.0  # a reason that comes or goes for less than this makes no new mistake
_TELLS = 0.02  # of its harm: a slow drift is dated from when this much is done, to when it is left


class Verdict(NamedTuple):
    """What was wrong."""

    kind: Kind
    why: Why
    better: Action | None = None
    """The order that `why` is the reason for. None if the fault was not a choice among orders."""


class Finding(NamedTuple):
    seat: Seat
    time_s: float
    until_s: float
    loss: float
    """Of the boat's own chance to win."""
    lost_s: float
    verdict: Verdict


def findings_of(values: Values) -> tuple[list[Finding], list[Floats]]:
    """The costliest of a simulated race; and by seat, all the chance given away at each step."""
    found: list[Finding] = []
    given_away = []
    if values.race.course.has_legs:
        decisions = [losses.decisions_of(values, seat) for seat in Seat]
        given_away = losses.losses_on_legs(values, decisions)
        for seat in Seat:
            found += _on_legs(values, seat, decisions[seat], given_away[seat])
    else:
        for seat, by_kind in zip(Seat, losses.losses_in_one_beat(values), strict=True):
            given_away.append(np.sum([loss.chance for loss in by_kind.values()], axis=0))
            for kind, loss in by_kind.items():
                found += _in_one_beat(values, seat, kind, loss)
    by_chance = sorted((it for it in found if it.loss >= LEAST_LOSS), key=lambda it: -it.loss)
    by_time = sorted((it for it in found if it.loss < LEAST_LOSS), key=lambda it: -it.lost_s)
    return by_chance[:MOST_LISTED] + by_time[:_MOST_BY_TIME_ALONE], given_away


def wrong_turn(is_a_gybe: bool, reason: Why, better: Action) -> Verdict:
    """A tack or a gybe that was missed, if that was the better order, or else one that was made."""
    if better is Action.TACK:
        return Verdict("gybe missed" if is_a_gybe else "tack missed", reason, better)
    return Verdict("gybe made" if is_a_gybe else "tack made", reason, better)


def _in_one_beat(values: Values, seat: Seat, kind: BeatLoss, loss: Loss) -> Iterator[Finding]:
    times_s = values.race.track.time_s
    runs = runs_of(np.flatnonzero(abs(loss.chance) + abs(loss.time_s)), times_s)
    if kind == "tack missed":
        runs = [part for run in runs for part in _split_by_reason(values, seat, run)]
    for run in runs:
        total, total_s = float(loss.chance[run].sum()), float(loss.time_s[run].sum())
        if total >= LEAST_LOSS:
            first, middle, last = _span_of_harm(run, loss.chance, LEAST_LOSS)
        elif total_s >= _LEAST_S:
            first, middle, last = _span_of_harm(run, loss.time_s, _LEAST_S)
        else:
            continue
        if kind == "foul":
            verdict = _foul(values, seat, middle)
        elif kind == "steering":
            verdict = Verdict(kind, Why("by_hand", {}))
        else:
            better = Action.TACK if kind == "tack missed" else Action.HOLD
            verdict = Verdict(kind, why(better, *values.positions([middle], seat)), better)
        span_s = float(times_s[first]), float(times_s[last])
        yield Finding(seat, *span_s, min(max(total, 0.0), 1.0), max(total_s, 0.0), verdict)


def _split_by_reason(values: Values, seat: Seat, run: Integers) -> list[Integers]:
    """A long wait to tack. Nearing, reaching and passing a layline are one reason."""
    reasons = [why(Action.TACK, position).reason for position in values.positions(run, seat)]
    topics = np.array(["on_layline" if it in ABOUT_A_LAYLINE else it for it in reasons])
    times_s, starts, last_topic = values.race.track.time_s[run], [], None
    for spell in np.split(np.arange(len(run)), 1 + np.flatnonzero(topics[1:] != topics[:-1])):
        if np.ptp(times_s[spell]) >= _FLICKER_S and topics[spell[0]] != last_topic:
            starts.append(spell[0])
            last_topic = topics[spell[0]]
    return np.split(run, starts[1:])


def _span_of_harm(run: Integers, by_step: Floats, least: float) -> Integers:
    """The rows in which it began to tell, was half done, and was all but done."""
    so_far = np.cumsum(by_step[run])
    levels = [min(_TELLS * so_far[-1], least), so_far[-1] / 2, (1 - _TELLS) * so_far[-1]]
    return run[np.searchsorted(np.maximum.accumulate(so_far), levels)]


def _on_legs(values: Values, seat: Seat, decisions: Decisions, loss: Floats) -> Iterator[Finding]:
    """Wrong orders that are close in time, and wrong for one reason, are one mistake."""
    wrong, verdicts, by_topic = np.flatnonzero(decisions.is_wrong), {}, defaultdict(list)
    for row, position in zip(wrong.tolist(), values.positions(wrong, seat), strict=True):
        given, best = Action(decisions.given[row]), Action(decisions.best[row])
        if values.race.track.boats["foul"][row, seat]:
            verdicts[row] = _foul(values, seat, row)
        elif Action.TACK in (given, best):
            verdicts[row] = wrong_turn(position.would_gybe, why(best, position), best)
        else:
            kind: Kind = "penalty turn" if Action.PENALTY in (given, best) else "steering"
            verdicts[row] = Verdict(kind, why(best, position), best)
        kind, (reason, figures), _ = verdicts[row]
        by_topic[kind if reason in ABOUT_A_LAYLINE else (reason, figures.get("rule"))].append(row)
    times_s, a_second = values.race.track.time_s, values.race.scenario.race.steps_a_second
    for rows in by_topic.values():
        for run in runs_of(np.array(rows), times_s, _FLICKER_S):
            # The forecast flickers with each order, so what came back in between does not count.
            total = float(min(loss[run].sum(), loss[run[0] : run[-1] + 1 + a_second].sum()))
            if total >= _LEAST_LOSS_ON_LEGS:
                span_s = float(times_s[run[0]]), float(times_s[run[-1]])
                worst = verdicts[run[loss[run].argmax()]]
                yield Finding(seat, *span_s, min(total, 1.0), 0.0, worst)


def _foul(values: Values, seat: Seat, row: int) -> Verdict:
    return Verdict("foul", Why("foul", {"rule": int(values.race.track.boats["foul"][row, seat])}))
