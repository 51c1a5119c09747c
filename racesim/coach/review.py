"""Where a race was won and lost. The fields of these structs are the keys of `review --json`."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from racesim.arrays import Floats
from racesim.coach import losses, measures, summary, words
from racesim.coach.drills import goal_of
from racesim.coach.findings import Finding, Kind, Steerer, findings_in_one_beat, with_better_lines
from racesim.coach.leg_findings import findings_on_legs
from racesim.coach.measures import LegResult, Metres, TurnCost
from racesim.coach.starts import StartReport, start_report
from racesim.coach.story import Episode, story_of
from racesim.coach.track_findings import findings_in_tracks
from racesim.coach.values import StandInValues, Values
from racesim.engine.course import Point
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
    did: str = ""
    by: Steerer = "skipper"
    better_m: tuple[Point, ...] = ()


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
    unexplained: float
    """The part of `wind` that the wind did not cause."""


class Review(Struct, frozen=True, omit_defaults=True):
    """`start` is A's chance. `wind`, `a` and `b` change it, and the four add up to `result`.

    A kind of race with no forecast has none of those. One with no legs has no `legs` or `parts`.
    """

    summary: str
    metres: PerBoat[Metres]
    mistakes: list[Mistake]
    story: list[Episode]
    deciders: tuple[str, ...] = ()
    start: float | None = None
    wind: float | None = None
    a: float | None = None
    b: float | None = None
    result: float | None = None
    unexplained: float | None = None
    """The part of `wind` that the wind did not cause."""
    at_the_gun: StartReport | None = None
    goal_met: bool | None = None
    """Only in a drill."""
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


def review(race: Race, effort: float = 1.0) -> tuple[Review, Floats | None]:
    """The review; and if there is a forecast, A's chance at each row of the track.

    With less `effort`, a full race's mistakes are priced in fewer winds.
    """
    measured, chance = measure(race), None
    metres = PerBoat(*(measures.metres_lost(race, seat, measured) for seat in Seat))
    legs, story = tuple(measures.leg_results(race, measured)), story_of(race)
    story = [it for it in story if it.until_s >= race.reviewed_from_s]
    done = Review("", metres, [], story, legs=legs, at_the_gun=start_report(race))
    if measured:
        done, chance = _by_the_tracks(race, done, measured)
    elif kind_of(race.scenario).has_forecast:
        done, chance = _by_the_orders(race, done, effort)
    else:
        done = replace(done, summary=summary.in_metres(race, metres))
    if goal := goal_of(race):
        done = replace(done, summary=f"{goal} {done.summary}", goal_met=goal.is_met)
    return done, chance


def _by_the_orders(race: Race, so_far: Review, effort: float) -> tuple[Review, Floats]:
    values, rows = Values(race), len(race.track)
    values.catch_up(rows)
    if race.course.has_legs:
        decisions = [losses.decisions_of(values, seat) for seat in Seat]
        findings = findings_on_legs(values, decisions, effort)
        by_a, by_b = losses.losses_on_legs(values, decisions)
    else:
        findings, (by_a, by_b) = findings_in_one_beat(values)
        findings = with_better_lines(values, findings)
    chance, lost_by_a, lost_by_b = values.chance[:rows], float(by_a.sum()), float(by_b.sum())
    last, luck = float(chance[-1]), values.luck
    chance[-1] = result = last if race.result.ending == "abandoned" else SCORE_OF_A[race.winner]
    if race.result.ending in ("forfeit", "disqualification"):  # no luck in that
        lost_by_a += max(last - result, 0)
        lost_by_b += max(result - last, 0)
    so_far = _judged(race, so_far, findings, chance, luck, (lost_by_a, lost_by_b), result)
    if not race.course.has_legs:
        in_words = summary.of_one_beat(race, findings, chance, np.diff(chance) + by_a - by_b)
        return replace(so_far, summary=in_words), chance
    parts = tuple(_parts(race, chance, luck, by_a, by_b))
    return replace(so_far, summary=summary.by_legs(race, so_far.legs), parts=parts), chance


def _by_the_tracks(race: Race, so_far: Review, measured: Measured) -> tuple[Review, Floats | None]:
    findings, chance = [], None
    if measured.rival != "none" and not measured.limits:
        values = StandInValues(race)
        findings = with_better_lines(values, findings_in_tracks(race, values, measured))
        by_a, by_b = (sum(it.loss for it in findings if it.seat == seat) for seat in Seat)
        chance, luck = values.chance, np.zeros(1)  # tracks cannot tell the wind's part
        so_far = _judged(
            race, so_far, findings, chance, luck, (by_a, by_b), SCORE_OF_A[race.winner]
        )
    in_words = summary.by_causes(race, so_far.legs, findings, measured)
    turns = tuple(measures.turn_costs(race, measured))
    so_far = replace(so_far, limits=measured.limits, doubts=doubts_about(race.scenario))
    return replace(so_far, summary=in_words, turns=turns), chance


def _judged(
    race: Race,
    so_far: Review,
    findings: list[Finding],
    chance: Floats,
    luck: Floats,
    given_away: tuple[float, float],
    result: float,
) -> Review:
    """`luck` is what the wind added in each step, and `given_away` each boat's lost chance."""
    mistakes, (by_a, by_b), start = [], given_away, float(chance[0])
    for it in findings:
        told = it.verdict.kind, words.what_was_better(it.verdict), it.until_s, it.lost_s
        done = words.what_was_done(race, it), it.verdict.by, it.better_m
        mistakes.append(Mistake(SEAT_NAMES[it.seat], it.time_s, it.loss, *told, *done))
    rest = result - start + by_a - by_b
    so_far = replace(so_far, start=start, wind=rest, a=0 - by_a, b=by_b, result=result)
    deciders = tuple(summary.deciders(race, findings, so_far.story, chance, luck))
    unexplained = rest - float(luck.sum())
    return replace(so_far, mistakes=mistakes, deciders=deciders, unexplained=unexplained)


def _parts(race: Race, chance: Floats, *by_step: Floats) -> Iterator[Part]:
    """`by_step` are the wind's luck, and what A and B gave away."""
    for (name, first), (_, last) in pairwise([*_first_rows(race), ("", len(chance) - 1)]):
        if last > first:
            luck, by_a, b = (float(each[first:last].sum()) for each in by_step)
            rest, until_s = float(chance[last] - chance[first]) + by_a - b, race.track.time_s[last]
            yield Part(name, float(until_s), float(chance[last]), rest, 0 - by_a, b, rest - luck)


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
