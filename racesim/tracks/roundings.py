"""Marks are where the boats turned in the same place while they were still racing.

Charts here have the wind up.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.signal import find_peaks

from racesim.arrays import Bools, Floats, Integers, Places
from racesim.tracks.trails import Trail, median_or, places_at

Rows = tuple[int, ...]
"""When something happened to each boat."""

_SHORTEST_LEG_S = 40.0
_SAME_END, _SAME_CORNER = 0.22, 0.05  # of a leg; a gate's marks can be far apart
_SAME_PLACE_M = 40.0
_LEGS_APART = 3
_REACH_DEG = (66.0, 128.0)
OFFSET_S = 60
"""The longest reach from a windward mark that is only to an offset mark."""
_CORNER_DEG, _CORNER_S = 32.0, 8
_REACH_S, _REACH_ALONE_S = 24, 50
_AT_SPEED, _SAILS_BY = 0.7, 0.75  # of a boat's usual speed; the second is made good downwind
_PASSES_S = 10.0  # how near a boat comes to a mark that she rounds, in sailing time
# For telling marks from the turns that boats make after a race. First, shares of the leg before.
_NEAR_AN_END, _GOES_BACK, _SAME_MARK, _SHORTEST_LAST_BEAT = 0.15, 0.6, 0.3, 0.15
_WAITS_S = 100.0  # longer than sailing would take, near an end, and the race is over
_SAILS_ON_S = 90
_MILLING, _MILLING_S, _ROUNDS_S = 0.35, 60, 15  # of the racing speed, as the crow flies
_UNLIKE = 0.3  # of a reach's time: boats that are racing differ by less
_SOON = 0.15  # of the race so far


def ends_of_the_course(trails: Sequence[Trail], up_mps: float, from_a_gun: bool) -> list[Rows]:
    """Where they turned from upwind to downwind, or back.

    From a gun they round in the same order, however far apart. Otherwise they must be together.
    """
    ends: list[Rows] = []
    for way in (1, -1):
        found = [
            find_peaks(way * trail.place_m.real, prominence=_SHORTEST_LEG_S * up_mps)
            for trail in trails
        ]
        legs_m = found[0][1]["prominences"].clip(max=600 * up_mps)
        rows = [rows for rows, _ in found]
        within_s = legs_m / up_mps * (_LEGS_APART if from_a_gun else 1)
        ends += _shared(trails, rows, _SAME_END * legs_m, within_s, in_turn=from_a_gun)
    return in_order(ends)


def is_windward(trails: Sequence[Trail], end: Rows) -> bool:
    y_m, row = trails[0].place_m.real, end[0]
    return bool(2 * y_m[row] > y_m[max(row - 20, 0)] + y_m[min(row + 20, len(y_m) - 1)])


def corners(trails: Sequence[Trail], first: Rows, last: Rows, racing_mps: float) -> list[Rows]:
    """Between those rows, where a reach began or ended."""
    lasts_s = _REACH_S if len(trails) > 1 else _REACH_ALONE_S
    found = []
    for trail, from_row, to_row in zip(trails, first, last, strict=True):
        rows, _ = find_peaks(
            trail.turn_deg(1, _CORNER_S + 6), height=_CORNER_DEG, distance=_REACH_S
        )
        rows = rows[(from_row + _REACH_S <= rows) & (rows <= to_row - _REACH_S)]
        rows = rows[~_is_a_tack(trail)[rows]]  # a boat that overstood reaches away from one
        reaching = _is_reaching(trail, racing_mps)
        before = [reaching[max(row - lasts_s, 0) : row - _CORNER_S].all() for row in rows]
        after = [reaching[row + _CORNER_S : row + lasts_s].all() for row in rows]
        found.append(rows[np.logical_or(before, after)])
    leg_m = np.abs(trails[0].place_m[first[0] : last[0] + 1] - trails[0].place_m[first[0]]).max()
    return in_order(_shared(trails, found, _SAME_CORNER * leg_m, last[0] - first[0]))


def onto_a_last_reach(trails: Sequence[Trail], marks: list[Rows]) -> list[Rows]:
    """A rounding in a crowd is too ragged for a corner, but an earlier lap shows the mark."""
    if len(marks) < 2:
        return []
    mark_m = complex(places_at(trails, marks[-2]).mean())
    next_pass = passes(mark_m, trails, max(marks[-1]), 0.0)[:1]
    return [rows for rows in next_pass if all(map(_reaches_away, trails, rows))]


def _reaches_away(trail: Trail, row: int) -> bool:
    before_mps = trail.speed_mps[max(row - _REACH_ALONE_S, 0) : row].mean()
    away_m = trail.at(row + _REACH_S + _REACH_ALONE_S) - trail.at(row + _REACH_S)
    if (trail.at(row + _REACH_S) - trail.at(row)).real < -_SAILS_BY * before_mps * _REACH_S:
        return False
    is_fast = abs(away_m) > _AT_SPEED * before_mps * _REACH_ALONE_S
    return bool(is_fast and _REACH_DEG[0] < abs(np.angle(away_m, deg=True)) < _REACH_DEG[1])


def passes(
    mark_m: complex, trails: Sequence[Trail], after: int, turning_deg: float = _CORNER_DEG / 2
) -> list[Rows]:
    """When the boats came close to a mark, and turned by at least so much."""
    found = []
    for trail in trails:
        near_m = max(_SAME_PLACE_M, _PASSES_S * np.quantile(trail.speed_mps[after:], 0.75))
        rows, _ = find_peaks(-np.abs(trail.place_m - mark_m), height=-near_m, prominence=near_m)
        has_turned = trail.turn_deg(1, _REACH_ALONE_S)[rows] >= turning_deg
        found.append(rows[(rows > after + _REACH_S) & has_turned])
    return in_order(_shared(trails, found, np.inf, np.inf))


def way_from(trails: Sequence[Trail], first: Rows, after_a_beat: bool = False) -> complex:
    """Of the leg that begins there: straight up or down the wind, unless it is a reach."""
    from_s = OFFSET_S if after_a_beat else _CORNER_S
    stretches = [slice(row + from_s, row + from_s + _REACH_ALONE_S - _CORNER_S) for row in first]
    velocities = np.concatenate(
        [it.velocity_mps[rows] for it, rows in zip(trails, stretches, strict=True)]
    )
    angle_deg = median_or(np.abs(np.angle(velocities, deg=True)), 0.0)
    if after_a_beat and angle_deg < _REACH_DEG[1]:
        return way_from(trails, first)
    if _REACH_DEG[0] < angle_deg < _REACH_DEG[1]:
        return complex(np.exp(1j * np.angle(velocities.sum())))
    return 1 if angle_deg < 90 else -1


def _is_a_tack(trail: Trail) -> Bools:
    """From close-hauled."""
    before = trail.mean_velocity_mps(-_REACH_S, -_CORNER_S)
    after = trail.mean_velocity_mps(_CORNER_S, _REACH_S)
    was_beating = np.abs(np.angle(before, deg=True)) < _REACH_DEG[0]
    return np.asarray(was_beating & (before.imag * after.imag < 0))


def _is_reaching(trail: Trail, usual_mps: float) -> Bools:
    velocity_mps = trail.mean_velocity_mps(-4, 4)
    angle_deg = np.abs(np.angle(velocity_mps, deg=True))
    is_fast = np.abs(velocity_mps) > _AT_SPEED * usual_mps
    return np.asarray(is_fast & (_REACH_DEG[0] < angle_deg) & (angle_deg < _REACH_DEG[1]))


def _shared(
    trails: Sequence[Trail],
    rows: Sequence[Integers],
    within_m: Floats | float,
    within_s: Floats | float,
    in_turn: bool = False,
) -> list[Rows]:
    """Each of A's rows, with one of B's in the same place: B's next, or the nearest in time."""
    if len(trails) == 1:
        return [(row,) for row in rows[0].tolist()]
    a, b = trails
    pairs: list[Rows] = []
    for row, near_m, soon_s in np.broadcast(rows[0], within_m, within_s):
        is_there = np.abs(b.place_m[rows[1]] - a.place_m[row]) < max(near_m, _SAME_PLACE_M)
        is_there |= _is_by_a_gap(b, rows[1]) | _is_by_a_gap(a, np.array([row]))
        is_free = rows[1] > (pairs[-1][1] if pairs and in_turn else -1)
        if len(of_b := rows[1][is_there & is_free & (np.abs(rows[1] - row) < soon_s)]):
            pairs.append((int(row), int(of_b[0 if in_turn else np.abs(of_b - row).argmin()])))
    return pairs


def _is_by_a_gap(trail: Trail, rows: Integers) -> Bools:
    """By a gap in her track, a boat may have turned anywhere."""
    around = np.add.outer(rows, (-_CORNER_S, _CORNER_S)).clip(0, len(trail) - 1)
    return np.asarray(~trail.is_known[around].all(axis=1))


def in_order(found: list[Rows]) -> list[Rows]:
    """Without any that would put a boat back in time."""
    kept: list[Rows] = []
    for rows in sorted(found):
        if not kept or np.all(np.subtract(rows, kept[-1]) >= _REACH_S / 2):
            kept.append(rows)
    return kept


class _End(NamedTuple):
    """One boat's turn between up and down the wind: its row, and those of her last and next."""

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
    """Those before the boats stopped racing, and the rows by which the race was surely over."""
    last = (len(trails[0]) - 1,) * len(trails)

    def soon_after(rows: Rows) -> Rows:
        return tuple(min(row + _SAILS_ON_S, *last) for row in rows)

    for number, end in enumerate(ends):
        after = [*ends, last][number + 1]
        turns = list(map(_End, trails, [start, *ends][number], end, after))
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
