"""Where a race was won and lost."""

from collections.abc import Iterator
from itertools import product

import numpy as np
from msgspec import Struct

from racesim.arrays import Floats
from racesim.coach.advice import why_hold, why_tack
from racesim.coach.analysis import Analysis
from racesim.coach.losses import Losses, MistakeKind, losses_by_seat, moments
from racesim.coach.metres import Metres, metres_lost
from racesim.coach.position import Position, Positions
from racesim.engine.events import RULE_IN_WORDS
from racesim.engine.kind import kind_of
from racesim.engine.race import Race
from racesim.engine.result import SCORE_OF_A
from racesim.physics.terms import SEAT_NAMES, Rule, Seat, SeatName
from racesim.scenario.settings import PerBoat

_LEAST_MISTAKE = 0.005
_MOST_MISTAKES = 12


class Mistake(Struct, frozen=True):
    boat: SeatName
    time_s: float
    loss: float
    """Of her own chance to win."""
    kind: MistakeKind
    better: str


class Review(Struct, frozen=True, omit_defaults=True):
    """`start` is A's chance. `wind`, `a` and `b` change it, and the four add up to `result`.

    A kind of race with no forecast has only the metres.
    """

    metres: PerBoat[Metres]
    mistakes: list[Mistake]
    start: float | None = None
    wind: float | None = None
    a: float | None = None
    b: float | None = None
    result: float | None = None


def review(race: Race) -> tuple[Review, Floats | None]:
    """The review, and A's chance at each row of the track."""
    metres = PerBoat(*(metres_lost(race, seat) for seat in Seat))
    if not kind_of(race.scenario).has_forecast:
        return Review(metres, []), None
    analysis, rows = Analysis(race.scenario, race.seed), len(race.track)
    analysis.catch_up(race.track, rows)
    chance = analysis.chance[:rows].copy()
    losses = losses_by_seat(race, analysis)
    lost_by_a, lost_by_b = (float(np.sum(list(each.values()))) for each in losses)

    start, last = float(chance[0]), float(chance[-1])
    result = last if race.result.ending == "abandoned" else SCORE_OF_A[race.winner]
    if race.result.ending in ("forfeit", "disqualification"):  # no luck in that
        lost_by_a += max(last - result, 0)
        lost_by_b += max(result - last, 0)
    luck = result - start + lost_by_a - lost_by_b
    chance[-1] = result

    mistakes = list(_mistakes(race, Positions(analysis), losses))
    costliest = sorted(mistakes, key=lambda mistake: -mistake.loss)[:_MOST_MISTAKES]
    return Review(metres, costliest, start, luck, 0 - lost_by_a, lost_by_b, result), chance


def _mistakes(race: Race, positions: Positions, losses: list[Losses]) -> Iterator[Mistake]:
    for seat, kind in product(Seat, losses[Seat.A]):
        for run in moments(race, by_step := losses[seat][kind]):
            if (loss := float(by_step[run].sum())) < _LEAST_MISTAKE:
                continue
            # A slow drift counts from when it began to tell.
            row = int(run[np.argmax(np.cumsum(by_step[run]) >= 0.02 * loss)])
            better = _what_was_better(kind, positions.at(row, seat), race.track.boats[row, seat])
            time_s = float(race.track.time_s[row])
            yield Mistake(SEAT_NAMES[seat], time_s, min(loss, 1.0), kind, better)


def _what_was_better(kind: MistakeKind, position: Position, boat: np.void) -> str:
    match kind:
        case "tack made":
            return f"better to hold: {why_hold(position)}"
        case "tack missed":
            return f"better to tack: {why_tack(position)}"
        case "steering":
            return "better left to the helm"
        case "foul":
            rule = Rule(boat["foul"])
            return f"rule {rule}: {RULE_IN_WORDS[rule]}"
