"""From losses step by step to a list of mistakes, each with a time, a cost and one reason."""

import re
from collections.abc import Iterator
from itertools import product

import numpy as np
from msgspec import Struct

from racesim.arrays import Floats, Integers
from racesim.coach.advice import why_hold, why_tack
from racesim.coach.analysis import Analysis
from racesim.coach.losses import Losses, MistakeKind, moments
from racesim.coach.position import Positions
from racesim.coach.seconds import seconds_lost
from racesim.engine.events import RULE_IN_WORDS
from racesim.engine.race import Race
from racesim.physics.terms import SEAT_NAMES, Rule, Seat, SeatName

LEAST_LOSS = 0.005
_LEAST_S = 3.0
MOST_BY_CHANCE, _MOST_BY_TIME = 12, 6
_FLICKER_S = 5.0  # a reason that lasts less than this belongs to its neighbour
_TELLS = 0.02  # of its harm: a slow drift is dated from when this much is done, to when it is left


class Mistake(Struct, frozen=True):
    boat: SeatName
    time_s: float
    loss: float
    """Of her own chance to win."""
    kind: MistakeKind
    better: str
    until_s: float
    lost_s: float
    """Of her time to the finish, as if she were alone."""


def costliest_mistakes(race: Race, analysis: Analysis, losses: list[Losses]) -> list[Mistake]:
    """First those that cost chance, and then those that cost only time."""
    found = list(_mistakes(race, analysis, losses))
    by_chance = sorted((it for it in found if it.loss >= LEAST_LOSS), key=lambda it: -it.loss)
    by_time = sorted((it for it in found if it.loss < LEAST_LOSS), key=lambda it: -it.lost_s)
    return by_chance[:MOST_BY_CHANCE] + by_time[:_MOST_BY_TIME]


def _mistakes(race: Race, analysis: Analysis, losses: list[Losses]) -> Iterator[Mistake]:
    positions, times_s = Positions(analysis), race.track.time_s
    seconds = [seconds_lost(race, analysis, seat) for seat in Seat]
    for seat, kind in product(Seat, losses[Seat.A]):
        loss, lost_s = losses[seat][kind], seconds[seat][kind]
        runs = [run for run in moments(race, abs(loss) + abs(lost_s)) if len(run)]
        if kind == "tack missed":
            runs = [part for run in runs for part in _by_reason(run, positions, seat, times_s)]
        for run in runs:
            total, total_s = float(loss[run].sum()), float(lost_s[run].sum())
            if total >= LEAST_LOSS:
                first, middle, last = _span_of_harm(run, loss, LEAST_LOSS)
            elif total_s >= _LEAST_S:
                first, middle, last = _span_of_harm(run, lost_s, _LEAST_S)
            else:
                continue
            yield Mistake(
                boat=SEAT_NAMES[seat],
                time_s=float(times_s[first]),
                until_s=float(times_s[last]),
                loss=min(max(total, 0.0), 1.0),
                lost_s=max(total_s, 0.0),
                kind=kind,
                better=_what_was_better(kind, race, positions, seat, middle),
            )


def _by_reason(run: Integers, positions: Positions, seat: Seat, times_s: Floats) -> list[Integers]:
    """A long wait, split wherever the reason to tack became another."""
    topics = np.array([_topic(why_tack(each)) for each in positions.at_each(run, seat)])
    starts, last_topic = [], None
    for spell in np.split(np.arange(len(run)), 1 + np.flatnonzero(topics[1:] != topics[:-1])):
        if np.ptp(times_s[run[spell]]) >= _FLICKER_S and topics[spell[0]] != last_topic:
            starts.append(spell[0])
            last_topic = topics[spell[0]]
    return np.split(run, starts[1:])


def _topic(reason: str) -> str:
    """Nearing, reaching and passing a layline are one reason, as are headers of any size."""
    return "layline" if "layline" in reason else re.sub(r"\d+", "", reason)


def _span_of_harm(run: Integers, by_step: Floats, least: float) -> Integers:
    """The rows in which it began to tell, was half done, and was all but done."""
    so_far = np.cumsum(by_step[run])
    levels = [min(_TELLS * so_far[-1], least), so_far[-1] / 2, (1 - _TELLS) * so_far[-1]]
    return run[np.searchsorted(np.maximum.accumulate(so_far), levels)]


def _what_was_better(
    kind: MistakeKind, race: Race, positions: Positions, seat: Seat, row: int
) -> str:
    match kind:
        case "tack made":
            return f"better to hold: {why_hold(positions.at(row, seat))}"
        case "tack missed":
            return f"better to tack: {why_tack(positions.at(row, seat))}"
        case "steering":
            return "better left to the helm"
        case _:
            rule = Rule(race.track.boats["foul"][row, seat])
            return f"rule {rule}: {RULE_IN_WORDS[rule]}"
