"""To the second, when each boat rounded each mark of a reading.

A corner only says about when. The moment itself is where she turned from one leg to the next, in
the place that the other roundings of that mark pass through.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.special import softmax

from racesim.angles import wrapped_deg
from racesim.arrays import Floats, Integers, Places
from racesim.tracks.corners import Rows
from racesim.tracks.odds import Evidence, log_odds
from racesim.tracks.reading import Leg, Reading
from racesim.tracks.sailing import BEAT, OFFSET, REACH, RUN
from racesim.tracks.trails import Trail, spells

_WITHIN_S, _CLOSE_S = 40, 13  # of the corner; and of the truth
_SAME_MARK_S, _FAR_OFF_DEG = 40, 40.0
_SHORT_GAP_S = 45


class Pass(NamedTuple):
    """One boat's way round one mark, on a chart with the wind up."""

    trail: Trail
    row: int
    leg: Leg
    onto: Leg

    @property
    def rows(self) -> Integers:
        """At which she may have rounded it."""
        legs = self.leg, self.onto
        before, after = (round(min(_WITHIN_S, 0.6 * float(it.measures.time_s))) for it in legs)
        return np.arange(max(self.row - before, 0), min(self.row + after, len(self.trail)))


def passes_of(reading: Reading) -> list[Pass]:
    """Mark by mark, and boat by boat."""
    return [
        Pass(trail, row, leg, onto)
        for leg, onto in pairwise(reading.legs)
        if leg.kind != OFFSET
        for trail, row in zip(reading.table.sailing.turned, leg.end, strict=True)
    ]


def roundings_of(reading: Reading, marks_m: Sequence[complex]) -> tuple[list[Rows], Floats]:
    """With each one's chance of being close to the truth. Any known marks have north up."""
    passes, seats = passes_of(reading), len(reading.table.sailing.trails)
    turned_m = np.divide(marks_m, np.exp(1j * np.radians(reading.wind_deg)))
    moments = [_unseen(it) or _rounded(it, passes, turned_m) for it in passes]
    rows, chances = np.reshape(moments, (-1, seats, 2)).transpose(2, 0, 1)
    return [*map(tuple, rows.astype(int).tolist())], chances


def _rounded(it: Pass, passes: list[Pass], marks_m: Places) -> tuple[int, float]:
    scores = log_odds(evidence_of(it, passes))
    if len(marks_m):
        away_m = np.abs(it.trail.place_m[it.rows, None] - marks_m).min(1)
        scores -= away_m / it.leg.measures.speed_mps
    chances, width = softmax(scores), 2 * _CLOSE_S + 1
    close = width * uniform_filter1d(chances, width, mode="constant")
    best = int(np.argmax(close + chances / chances.max() / 10))
    return int(it.rows[best]), float(close[best])


def evidence_of(it: Pass, passes: list[Pass]) -> Iterator[Evidence]:
    """For each of its rows. Distances are in seconds of sailing."""
    trail, rows, kinds = it.trail, it.rows, (it.leg.kind, it.onto.kind)
    speed_mps, places_m = float(it.leg.measures.speed_mps), trail.place_m[rows]
    case = {(BEAT, RUN): 0, (RUN, BEAT): 1, (REACH, BEAT): 2}.get(kinds, 3 if BEAT in kinds else 4)
    yield Evidence("rounding: from the corner", (rows - it.row).astype(float), case)

    off_deg = [_off_course_deg(leg, trail.course_deg[rows]) for leg in (it.leg, it.onto)]
    misplaced_s = np.cumsum(off_deg[0] - off_deg[1]) / _FAR_OFF_DEG
    yield Evidence("rounding: on the wrong leg", misplaced_s - misplaced_s.min(), case)
    short_m = (places_m / it.leg.measures.direction).real
    yield Evidence("rounding: short of the end", (short_m.max() - short_m) / speed_mps, case)
    before, after = (trail.place_m[(rows + by).clip(0, len(trail) - 1)] for by in (-10, 10))
    before_deg, after_deg = np.angle([places_m - before, after - places_m], deg=True)
    yield Evidence("rounding: turn", np.abs(wrapped_deg(after_deg - before_deg)), case)
    yield Evidence("rounding: bears away", np.abs(after_deg) - np.abs(before_deg), case)
    yield Evidence("rounding: angle before", np.abs(before_deg), case)
    yield Evidence("rounding: angle after", np.abs(after_deg), case)
    for span, over_s in enumerate((5, 20)):
        steps_m = [trail.place_m[(rows + by).clip(0, len(trail) - 1)] for by in (-over_s, over_s)]
        ways_m = places_m - steps_m[0], steps_m[1] - places_m
        for side, (leg, way_m) in enumerate(zip((it.leg, it.onto), ways_m, strict=True)):
            off = _off_course_deg(leg, np.angle(way_m, deg=True))
            yield Evidence("rounding: off the leg", off, 2 * span + side)
        yield Evidence("rounding: speed", np.abs(ways_m[1]) / over_s / speed_mps, span)
    onward_m = (places_m / it.onto.measures.direction).real
    yield Evidence("rounding: along the next", (onward_m - onward_m.min()) / speed_mps, case)

    others: list[Places] = [
        other.trail.place_m[other.rows]
        for other in passes
        if other is not it
        and abs(other.trail.place_m[other.row] - trail.place_m[it.row]) < _SAME_MARK_S * speed_mps
    ]
    if others:
        apart_s = [np.abs(places_m[:, None] - each).min(1) / speed_mps for each in others]
        apart_s = np.subtract(apart_s, np.min(apart_s, axis=1, keepdims=True)).clip(max=15)
        yield Evidence("rounding: from the other tracks", np.mean(apart_s, axis=0), case)


def _off_course_deg(leg: Leg, course_deg: Floats) -> Floats:
    off_deg = np.abs(course_deg) - leg.measures.angle_deg
    if leg.kind not in (BEAT, RUN):
        off_deg = wrapped_deg(course_deg - np.angle(leg.measures.way_m, deg=True))
    return np.abs(off_deg).clip(max=_FAR_OFF_DEG)


def _unseen(it: Pass) -> tuple[int, float] | None:
    """If she rounded in a gap. She is taken to have kept the pace of each leg."""
    legs = it.leg.measures, it.onto.measures
    before, after = (leg.direction * leg.made_good_mps for leg in legs)
    for gap in spells(~it.trail.is_known):
        if gap.start - _CLOSE_S <= it.row < gap.stop + _CLOSE_S:
            moved_m, for_s = it.trail.at(gap.stop) - it.trail.at(gap.start), gap.stop - gap.start
            into_s = float(((moved_m - after * for_s) / (before - after)).real)
            if not it.trail.is_known[it.row] or _CLOSE_S / 2 < into_s < for_s - _CLOSE_S / 2:
                is_plain = for_s < _SHORT_GAP_S * (
                    2 if {it.leg.kind, it.onto.kind} == {BEAT, RUN} else 1
                )
                return gap.start + round(np.clip(into_s, 0, for_s)), 1.0 if is_plain else 0.5
    return None
