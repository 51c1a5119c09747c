"""Findings: mistakes as data, each with a span, a cost and a reason. And those of one beat."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from racesim.arrays import Floats, Integers
from racesim.coach import losses
from racesim.coach.lines import NO_ORDERS, Line, sail_lines
from racesim.coach.losses import BeatLoss, Loss, runs_of
from racesim.coach.reasons import ABOUT_A_LAYLINE, Why, why
from racesim.coach.values import Values
from racesim.engine.course import Point
from racesim.physics.terms import Action, Seat

Kind = Literal[
    BeatLoss,
    "gybe made",
    "gybe missed",
    "penalty turn",
    "eased",
    "sailed high",
    "sailed low",
    "late start",
    "over early",
    "rounding",
    "slow turn",
    "slow spell",
]
Steerer = Literal["skipper", "helm", "textbook"]

LEAST_LOSS, _LEAST_S = 0.005, 3.0
MOST_LISTED, _MOST_BY_TIME_ALONE = 12, 6
A_SECOND = 0.02
"""In chance, for ranking, so that time still tells in a race that is settled."""
RUN_OUT_S = 10.0
"""A better line is drawn, and its chance taken, this long after the mistake."""
_LONGEST_LINE_S = 60.0
_FLICKER_S = 5.0  # a reason that comes or goes for less than this makes no new mistake
_TELLS = 0.02  # of its harm: a slow drift is dated from when this much is done, to when it is left


class Verdict(NamedTuple):
    """What was wrong."""

    kind: Kind
    why: Why
    better: Action | None = None
    """The order that `why` is the reason for. None if the fault was not a choice among orders."""
    deed: Why | None = None
    """What she did, as a key of `words.DEEDS`, where the kind alone does not say."""
    by: Steerer = "skipper"


class Finding(NamedTuple):
    seat: Seat
    time_s: float
    until_s: float
    loss: float
    """Of the boat's own chance to win."""
    lost_s: float
    verdict: Verdict
    better_m: tuple[Point, ...] = ()
    """The better line, from where it began."""

    @property
    def cost(self) -> float:
        """For ranking."""
        return self.loss + self.lost_s * A_SECOND


def findings_in_one_beat(values: Values) -> tuple[list[Finding], list[Floats]]:
    """The costliest; and by seat, all the chance given away at each step."""
    found: list[Finding] = []
    given_away = []
    for seat, by_kind in zip(Seat, losses.losses_in_one_beat(values), strict=True):
        given_away.append(np.sum([loss.chance for loss in by_kind.values()], axis=0))
        for kind, loss in by_kind.items():
            found += _of_one_kind(values, seat, kind, loss)
    by_chance = sorted((it for it in found if it.loss >= LEAST_LOSS), key=lambda it: -it.loss)
    by_time = sorted((it for it in found if it.loss < LEAST_LOSS), key=lambda it: -it.lost_s)
    return by_chance[:MOST_LISTED] + by_time[:_MOST_BY_TIME_ALONE], given_away


def wrong_turn(is_a_gybe: bool, reason: Why, better: Action) -> Verdict:
    """A tack or a gybe that was missed, if that was the better order, or else one that was made."""
    if better is Action.TACK:
        return Verdict("gybe missed" if is_a_gybe else "tack missed", reason, better)
    return Verdict("gybe made" if is_a_gybe else "tack made", reason, better)


def _of_one_kind(values: Values, seat: Seat, kind: BeatLoss, loss: Loss) -> Iterator[Finding]:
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
            verdict = foul_in(values, seat, middle)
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


def foul_in(values: Values, seat: Seat, row: int) -> Verdict:
    return Verdict("foul", Why("foul", {"rule": int(values.race.track.boats["foul"][row, seat])}))


def with_better_lines(values: Values, findings: list[Finding]) -> list[Finding]:
    """For findings that were priced without one: how the evaluator would have sailed instead."""
    settings, times_s = values.race.scenario.race, values.race.track.time_s
    lines = {}
    for number, it in enumerate(findings):
        row = int(times_s.searchsorted(it.time_s))
        last = row + round(
            min(it.until_s - it.time_s + RUN_OUT_S, _LONGEST_LINE_S) / settings.step_s
        )
        if it.verdict.better is not None and values.can_advise(row):
            lines[number] = Line(it.seat, row, NO_ORDERS, last, last)
    if not lines:
        return findings
    outcomes, drawn = sail_lines(values, [*lines.values()], 1, "better lines"), [*findings]
    for place, (number, line) in enumerate(lines.items()):
        path_m = outcomes.path_m(place, values.offset_m(line.row), settings.steps_a_second)
        drawn[number] = findings[number]._replace(better_m=tuple(path_m))
    return drawn
