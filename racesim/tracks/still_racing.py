"""Telling the marks of a race from the turns that boats make after it."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from racesim.arrays import Places
from racesim.tracks.roundings import Rows, is_windward
from racesim.tracks.trails import Trail, places_at

# Of the leg that led there.
_NEAR_AN_END, _GOES_BACK, _SAME_MARK, _SHORTEST_LAST_BEAT = 0.15, 0.6, 0.3, 0.15
_WAITS_S = 100.0  # longer than sailing would take, near an end, and the race is over
_SAILS_ON_S = 90
_MILLING, _MILLING_S, _ROUNDS_S = 0.35, 60, 15  # of her racing speed, as the crow flies
_UNLIKE = 0.3  # of a reach's time: boats that are racing differ by less
_SOON = 0.15  # of the race so far


class _Turn(NamedTuple):
    """One boat's, between up and down the wind: her rows at the end before, there, and after."""

    trail: Trail
    before: int
    end: int
    after: int

    @property
    def came_m(self) -> complex:
        return complex(self.trail.place_m[self.before] - self.trail.place_m[self.end])

    @property
    def onwards_m(self) -> Places:
        return self.trail.place_m[self.end : self.after + 1] - self.trail.at(self.end)

    def goes_back(self, to_the_mark: bool) -> bool:
        """A beat much longer than the run before it shows that to be a prestart, or a practice."""
        height_m, back_m = abs(self.came_m.real), np.ptp(self.onwards_m.real)
        if not to_the_mark:
            return bool(back_m > _GOES_BACK * height_m)
        is_near = np.abs(self.onwards_m - self.came_m).min() < _SAME_MARK * abs(self.came_m)
        ends_there = self.after == len(self.trail) - 1 or back_m < (1 + 2 * _SAME_MARK) * height_m
        return bool(is_near and ends_there)

    def beats_to(self, place_m: complex, up_mps: float) -> bool:
        """Straight away, and at racing pace."""
        to_m = place_m - self.trail.place_m[self.end]
        soon_m = self.onwards_m[: max(round(1.5 * to_m.real / up_mps), 1)]
        is_a_leg = to_m.real > _SHORTEST_LAST_BEAT * abs(self.came_m.real)
        return bool(is_a_leg and np.abs(soon_m - to_m).min() < _SAME_MARK * abs(to_m))

    def waits(self, up_mps: float) -> bool:
        """A reach away from the mark is no wait."""
        near_m, places_m = _NEAR_AN_END * abs(self.came_m.real), self.trail.place_m
        near = places_m[self.before : self.after + 1]
        near = near[np.abs(near.real - places_m[self.end].real) <= near_m]
        return bool(len(near) > (2 * near_m + abs(near[-1] - near[0])) / up_mps + _WAITS_S)


def ends_that_were_marks(
    trails: Sequence[Trail], start: Rows, ends: list[Rows], up_mps: float
) -> tuple[list[Rows], Rows]:
    """With the rows by which the race was surely over."""
    last = (len(trails[0]) - 1,) * len(trails)

    def soon_after(rows: Rows) -> Rows:
        return tuple(min(row + _SAILS_ON_S, *last) for row in rows)

    for number, end in enumerate(ends):
        after = [*ends, last][number + 1]
        turns = list(map(_Turn, trails, [start, *ends][number], end, after))
        ends_a_run = number > 0 and not is_windward(trails, end)
        if all(turn.waits(up_mps) for turn in turns):
            return ends[:number], soon_after(end)
        if not any(turn.goes_back(to_the_mark=ends_a_run) for turn in turns):
            if ends_a_run and all(it.beats_to(it.trail.at(start[0]), up_mps) for it in turns):
                return ends[: number + 1], soon_after(after)
            return ends[:number], soon_after(end)
    return ends, last


def before_any_milling(
    trails: Sequence[Trail], start: Rows, ends: list[Rows], marks: list[Rows], limit: Rows
) -> tuple[list[Rows], Rows]:
    """After the last windward or leeward mark, boats that reach about have finished."""
    racing_mps = np.median(trails[0].speed_mps[start[0] : [*marks, limit][0][0]])
    for number, (first, last) in enumerate(pairwise([start, *marks])):
        if ends and last <= ends[-1]:
            continue
        if all(_mills(*each, racing_mps) for each in zip(trails, first, last, strict=True)):
            return marks[:number], last
        times_s = np.subtract(last, first)
        if first not in (start, *ends) and np.ptp(times_s) > _UNLIKE * times_s.max():
            return marks[:number], last
        if first in ends[-1:] and _is_at_the_start(trails, [start, *ends], last):
            return marks[:number], tuple(row + _SAILS_ON_S for row in last)
        # Alone, any turn can look like a mark. One soon after a last reach is her going home.
        is_soon = last[0] - first[0] < _SOON * (first[0] - start[0])
        if len(trails) == 1 and ends and first not in ends and is_soon:
            return marks[:number], last
    return marks, limit


def _is_at_the_start(trails: Sequence[Trail], before: list[Rows], last: Rows) -> bool:
    """A run that ends on the start line, and at no earlier mark, ends at the finish."""
    start_m, *marks_m, to_m = (places_at(trails, rows).mean() for rows in (*before, last))
    near_m = min(_NEAR_AN_END * abs(to_m - marks_m[-1]), *(abs(to_m - it) for it in marks_m))
    return bool(abs(to_m - start_m) < near_m and to_m.real < start_m.real + near_m / 4)


def _mills(trail: Trail, first: int, last: int, racing_mps: float) -> bool:
    rows = slice(first + _ROUNDS_S, max(last - _MILLING_S, 0))
    return bool(
        np.any(np.abs(trail.mean_velocity_mps(0, _MILLING_S)[rows]) < _MILLING * racing_mps)
    )
