"""Where a race was won and lost. The fields of these structs are the keys of `review --json`."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from racesim.arrays import Floats
from racesim.coach import measures, words
from racesim.coach.findings import Finding, Kind, findings_of
from racesim.coach.measures import LegResult, Metres, TurnCost
from racesim.coach.track_findings import findings_in_tracks
from racesim.coach.values import StandInValues, Values
from racesim.engine.kind import kind_of
from racesim.engine.race import Race
from racesim.engine.result import SCORE_OF_A
from racesim.physics.terms import SEAT_NAMES, Seat, SeatName
from racesim.replay.wording import mark_names
from racesim.scenario.real import Doubt, doubts_about
from racesim.scenario.settings import PerBoat
from racesim.tracks.losses import Measured, measure


class Mistake(Struct, frozen=True):
    """A finding, with its verdict in words."""

    boat: SeatName
    time_s: float
    loss: float
    kind: Kind
    better: str
    until_s: float
    lost_s: float


class Part(Struct, frozen=True):
    """The start, a leg or a rounding."""

    name: str
    until_s: float
    chance: float
    """A's, at its end."""
    wind: float
    a: float
    b: float
    """How luck, A's orders and B's orders changed that."""


class Review(Struct, frozen=True, omit_defaults=True):
    """`start` is A's chance. `wind`, `a` and `b` change it, and the four add up to `result`.

    A kind of race with no forecast has none of those. One with no legs has no `legs` or `parts`.
    """

    summary: str
    metres: PerBoat[Metres]
    mistakes: list[Mistake]
    start: float | None = None
    wind: float | None = None
    a: float | None = None
    b: float | None = None
    result: float | None = None
    legs: tuple[LegResult, ...] = ()
    parts: tuple[Part, ...] = ()
    # Only for a real race.
    turns: tuple[TurnCost, ...] = ()
    limits: tuple[str, ...] = ()
    doubts: tuple[Doubt, ...] = ()

    @property
    def has_gains(self) -> bool:
        """Whether the legs' gains were measured, and split by their causes."""
        return any(leg.gains for leg in self.legs)


def review(race: Race) -> tuple[Review, Floats | None]:
    """The review; and if there is a forecast, A's chance at each row of the track."""
    measured = measure(race)
    metres = PerBoat(*(measures.metres_lost(race, seat, measured) for seat in Seat))
    so_far = Review("", metres, [], legs=tuple(measures.leg_results(race, measured)))
    if measured:
        return _by_the_tracks(race, so_far, measured)
    if kind_of(race.scenario).has_forecast:
        return _by_the_orders(race, so_far)
    return replace(so_far, summary=words.in_metres(race, metres)), None


def _by_the_orders(race: Race, so_far: Review) -> tuple[Review, Floats]:
    values, rows = Values(race), len(race.track)
    values.catch_up(rows)
    findings, (by_a, by_b) = findings_of(values)
    chance, lost_by_a, lost_by_b = values.chance[:rows], float(by_a.sum()), float(by_b.sum())
    last = float(chance[-1])
    chance[-1] = result = last if race.result.ending == "abandoned" else SCORE_OF_A[race.winner]
    if race.result.ending in ("forfeit", "disqualification"):  # no luck in that
        lost_by_a += max(last - result, 0)
        lost_by_b += max(result - last, 0)
    so_far = _judged(so_far, findings, float(chance[0]), result, lost_by_a, lost_by_b)
    if not race.course.has_legs:
        luck = np.diff(chance) + by_a - by_b
        return replace(so_far, summary=words.of_one_beat(race, findings, chance, luck)), chance
    summary, parts = words.by_legs(race, so_far.legs, findings), _parts(race, chance, by_a, by_b)
    return replace(so_far, summary=summary, parts=tuple(parts)), chance


def _by_the_tracks(race: Race, so_far: Review, measured: Measured) -> tuple[Review, Floats | None]:
    findings, chance = [], None
    if measured.rival != "none" and not measured.limits:
        values = StandInValues(race)
        findings, chance = findings_in_tracks(race, values, measured), values.chance
        by_a, by_b = (sum(it.loss for it in findings if it.seat == seat) for seat in Seat)
        so_far = _judged(so_far, findings, float(chance[0]), SCORE_OF_A[race.winner], by_a, by_b)
    in_words = words.by_causes(race, so_far.legs, findings, measured)
    turns = tuple(measures.turn_costs(race, measured))
    so_far = replace(so_far, limits=measured.limits, doubts=doubts_about(race.scenario))
    return replace(so_far, summary=in_words, turns=turns), chance


def _judged(
    so_far: Review, findings: list[Finding], start: float, result: float, by_a: float, by_b: float
) -> Review:
    """`by_a` and `by_b` are the chance that each boat gave away. Luck is the rest."""
    mistakes, luck = [], result - start + by_a - by_b
    for seat, time_s, until_s, loss, lost_s, verdict in findings:
        told = verdict.kind, words.what_was_better(verdict)
        mistakes.append(Mistake(SEAT_NAMES[seat], time_s, loss, *told, until_s, lost_s))
    return replace(
        so_far, mistakes=mistakes, start=start, wind=luck, a=0 - by_a, b=by_b, result=result
    )


def _parts(race: Race, chance: Floats, by_a: Floats, by_b: Floats) -> Iterator[Part]:
    """`by_a` and `by_b` are what each boat gave away in each step."""
    for (name, first), (_, last) in pairwise([*_first_rows(race), ("", len(chance) - 1)]):
        if last > first:
            a, b = 0 - float(by_a[first:last].sum()), float(by_b[first:last].sum())
            luck = float(chance[last] - chance[first]) - a - b
            yield Part(name, float(race.track.time_s[last]), float(chance[last]), luck, a, b)


def _first_rows(race: Race) -> Iterator[tuple[str, int]]:
    """Of each part. They follow the leader, and a rounding lasts while either is in its zone."""
    boats, legs, marks = race.track.boats, measures.leg_names(race), mark_names(race.course)
    leaders_leg, row = np.maximum.accumulate(boats["leg"].max(1)), 0
    clear = np.flatnonzero(~boats["was_in_zone"].any(1))
    yield legs[0], row
    for leg, mark in zip(range(1, leaders_leg[-1] + 1), [None, *marks], strict=False):
        began = int(leaders_leg.searchsorted(leg))
        if mark:
            yield mark, max(int(clear[clear < began].max(initial=0)) + 1, row)
            began = int(clear[clear >= began].min(initial=len(boats) - 1))
        row = max(began, row)
        yield legs[leg], row
