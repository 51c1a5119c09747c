"""Where a race was won and lost."""

import numpy as np
from msgspec import Struct

from racesim.arrays import Floats
from racesim.coach.analysis import RealAnalysis, analysis_of
from racesim.coach.course_mistakes import course_losses
from racesim.coach.legs import Leg, legs_of, metres_lost_on_the_legs
from racesim.coach.legs_summary import summary_by_legs
from racesim.coach.losses import losses_by_seat
from racesim.coach.metres import Metres, metres_lost
from racesim.coach.mistakes import Mistake, costliest_mistakes
from racesim.coach.parts import Part, parts_of
from racesim.coach.real_legs import TurnCost, legs_with_gains, metres_of, turn_costs
from racesim.coach.real_moments import costliest_moments
from racesim.coach.real_text import summary_of
from racesim.coach.summary import costliest_in_words, summary, summary_in_metres
from racesim.engine.kind import kind_of
from racesim.engine.race import Race
from racesim.engine.result import SCORE_OF_A
from racesim.physics.terms import SEAT_NAMES, Seat
from racesim.scenario.real import RealScenario
from racesim.scenario.settings import PerBoat
from racesim.tracks.losses import ledgers_of


class Review(Struct, frozen=True, omit_defaults=True):
    """`start` is A's chance. `wind`, `a` and `b` change it, and the four add up to `result`.

    A kind of race with no forecast has only the metres. One with no legs has no `legs` or `parts`.
    """

    summary: str
    metres: PerBoat[Metres]
    mistakes: list[Mistake]
    start: float | None = None
    wind: float | None = None
    a: float | None = None
    b: float | None = None
    result: float | None = None
    legs: tuple[Leg, ...] = ()
    parts: tuple[Part, ...] = ()
    # Only for a real race.
    turns: tuple[TurnCost, ...] = ()
    limits: tuple[str, ...] = ()


def review(race: Race) -> tuple[Review, Floats | None]:
    """The review, and A's chance at each row of the track."""
    if isinstance(race.scenario, RealScenario):
        return _of_a_real_race(race, race.scenario)
    kind = kind_of(race.scenario)
    lost = metres_lost_on_the_legs if kind.leg_ends else metres_lost
    metres = PerBoat(*(lost(race, seat) for seat in Seat))
    if not kind.has_forecast:
        return Review(summary_in_metres(race, metres), metres, []), None
    analysis, rows = analysis_of(race), len(race.track)
    analysis.catch_up(race.track, rows)
    chance = analysis.chance[:rows].copy()
    if kind.leg_ends:
        (by_a, by_b), mistakes = course_losses(race, analysis)
    else:
        losses = losses_by_seat(race, analysis)
        by_a, by_b = (np.sum(list(each.values()), axis=0) for each in losses)
        mistakes = costliest_mistakes(race, analysis, losses)
    lost_by_a, lost_by_b = float(by_a.sum()), float(by_b.sum())

    start, last = float(chance[0]), float(chance[-1])
    result = last if race.result.ending == "abandoned" else SCORE_OF_A[race.winner]
    if race.result.ending in ("forfeit", "disqualification"):  # no luck in that
        lost_by_a += max(last - result, 0)
        lost_by_b += max(result - last, 0)
    luck = result - start + lost_by_a - lost_by_b
    chance[-1] = result
    ledger = (start, luck, 0 - lost_by_a, lost_by_b, result)

    if not kind.leg_ends:
        in_words = summary(race, mistakes, chance, np.diff(chance) + by_a - by_b)
        return Review(in_words, metres, mistakes, *ledger), chance
    legs, parts = tuple(legs_of(race)), tuple(parts_of(race, chance, by_a, by_b))
    in_words = " ".join([summary_by_legs(race, legs), *costliest_in_words(race, mistakes)])
    return Review(in_words, metres, mistakes, *ledger, legs, parts), chance


def _of_a_real_race(race: Race, real: RealScenario) -> tuple[Review, Floats | None]:
    """What can be measured, and if the skipper can judge it, the chance and the decisions."""
    ledgers = ledgers_of(race)
    legs, turns = tuple(legs_with_gains(race, ledgers)), tuple(turn_costs(race, ledgers))
    metres = PerBoat(*map(metres_of, ledgers))
    if not (real.rival != "none" and kind_of(real).has_forecast):
        in_words = summary_of(race, legs, [])
        return Review(in_words, metres, [], legs=legs, turns=turns, limits=real.limits), None
    analysis = RealAnalysis(race)
    mistakes = costliest_moments(race, analysis, ledgers)
    start, result = float(analysis.chance[0]), SCORE_OF_A[race.winner]
    by_a, by_b = (sum(it.loss for it in mistakes if it.boat == boat) for boat in SEAT_NAMES)
    ledger = (start, result - start + by_a - by_b, 0 - by_a, by_b, result)
    in_words = summary_of(race, legs, mistakes)
    return Review(in_words, metres, mistakes, *ledger, legs, turns=turns), analysis.chance
