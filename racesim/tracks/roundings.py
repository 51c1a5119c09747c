"""Marks are where the boats turned in the same place. Charts here have the wind up."""

from collections.abc import Sequence

import numpy as np
from scipy.signal import find_peaks

from racesim.arrays import Bools, Floats, Integers
from racesim.tracks.trails import Trail, places_at

Rows = tuple[int, ...]
"""When something happened to each boat."""

_SHORTEST_LEG_S = 40.0
_SAME_END, _SAME_CORNER = 0.22, 0.05  # of a leg; a gate's marks can be far apart
_SAME_PLACE_M = 40.0
_LEGS_APART = 3
REACH_DEG = (66.0, 128.0)
OFFSET_S = 60
"""The longest reach from a windward mark that is only to an offset mark."""
_CORNER_DEG, _CORNER_S = 32.0, 8
_REACH_S, _REACH_ALONE_S = 24, 50
_AT_SPEED, _SAILS_BY = 0.7, 0.75  # of her usual speed; the second is made good downwind
_PASSES_S = 10.0  # how near she comes to a mark that is given, in her sailing time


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
    return _in_order(ends)


def is_windward(trails: Sequence[Trail], end: Rows) -> bool:
    y_m, row = trails[0].place_m.real, end[0]
    return bool(2 * y_m[row] > y_m[max(row - 20, 0)] + y_m[min(row + 20, len(y_m) - 1)])


def corners(trails: Sequence[Trail], first: Rows, last: Rows, racing_mps: float) -> list[Rows]:
    """Between those rows, where a reach began or ended."""
    lasts_s = _REACH_S if len(trails) > 1 else _REACH_ALONE_S
    found = []
    for trail, from_row, to_row in zip(trails, first, last, strict=True):
        rows, _ = find_peaks(_turn_deg(trail), height=_CORNER_DEG, distance=_REACH_S)
        rows = rows[(from_row + _REACH_S <= rows) & (rows <= to_row - _REACH_S)]
        rows = rows[~_is_a_tack(trail)[rows]]  # a boat that overstood reaches away from one
        reaching = _is_reaching(trail, racing_mps)
        stretches = (
            (
                reaching[max(row - lasts_s, 0) : row - _CORNER_S],
                reaching[row + _CORNER_S : row + lasts_s],
            )
            for row in rows
        )
        found.append(rows[np.array([any(map(np.all, pair)) for pair in stretches], bool)])
    leg_m = np.abs(trails[0].place_m[first[0] : last[0] + 1] - trails[0].place_m[first[0]]).max()
    each = np.ones(len(found[0]))
    return _in_order(
        _shared(trails, found, _SAME_CORNER * leg_m * each, (last[0] - first[0]) * each)
    )


def onto_a_last_reach(trails: Sequence[Trail], marks: list[Rows]) -> list[Rows]:
    """A rounding in a crowd is too ragged for a corner, but an earlier lap shows the mark."""
    if len(marks) < 2:
        return []
    mark_m = complex(places_at(trails, marks[-2]).mean())
    passes = _passes(mark_m, trails, max(marks[-1]), 0.0)[:1]
    return [rows for rows in passes if all(map(_reaches_away, trails, rows))]


def _reaches_away(trail: Trail, row: int) -> bool:
    before_mps = trail.speed_mps[max(row - _REACH_ALONE_S, 0) : row].mean()
    away_m = trail.at(row + _REACH_S + _REACH_ALONE_S) - trail.at(row + _REACH_S)
    if (trail.at(row + _REACH_S) - trail.at(row)).real < -_SAILS_BY * before_mps * _REACH_S:
        return False
    is_fast = abs(away_m) > _AT_SPEED * before_mps * _REACH_ALONE_S
    return bool(is_fast and REACH_DEG[0] < abs(np.angle(away_m, deg=True)) < REACH_DEG[1])


def roundings_of(marks_m: Sequence[complex], trails: Sequence[Trail], gun: int) -> list[list[Rows]]:
    """For each mark that is given: when they came close to it, and turned."""
    return [_passes(mark_m, trails, gun, _CORNER_DEG / 2) for mark_m in marks_m]


def _passes(mark_m: complex, trails: Sequence[Trail], after: int, turning_deg: float) -> list[Rows]:
    found = []
    for trail in trails:
        near_m = max(_SAME_PLACE_M, _PASSES_S * np.quantile(trail.speed_mps[after:], 0.75))
        rows, _ = find_peaks(-np.abs(trail.place_m - mark_m), height=-near_m, prominence=near_m)
        has_turned = _turn_deg(trail, _REACH_ALONE_S)[rows] >= turning_deg
        found.append(rows[(rows > after + _REACH_S) & has_turned])
    anywhere = np.full(len(found[0]), np.inf)
    return _in_order(_shared(trails, found, anywhere, anywhere))


def way_from(trails: Sequence[Trail], first: Rows, after_a_beat: bool = False) -> complex:
    """Of the leg that begins there: straight up or down the wind, unless it is a reach."""
    from_s = OFFSET_S if after_a_beat else _CORNER_S
    stretches = [slice(row + from_s, row + from_s + _REACH_ALONE_S - _CORNER_S) for row in first]
    velocities = np.concatenate(
        [it.velocity_mps[rows] for it, rows in zip(trails, stretches, strict=True)]
    )
    angle_deg = np.median(np.abs(np.angle(velocities, deg=True)).tolist() or [0])
    if after_a_beat and angle_deg < REACH_DEG[1]:
        return way_from(trails, first)
    if REACH_DEG[0] < angle_deg < REACH_DEG[1]:
        return complex(np.exp(1j * np.angle(velocities.sum())))
    return 1 if angle_deg < 90 else -1


def in_sailing_order(groups: Sequence[Sequence[Rows]]) -> list[Rows]:
    return _in_order([rows for group in groups for rows in group])


def _turn_deg(trail: Trail, over_s: int = _CORNER_S + 6) -> Floats:
    before, after = trail.mean_velocity_mps(-over_s, -1), trail.mean_velocity_mps(1, over_s)
    return np.abs(np.angle(after * before.conj(), deg=True))


def _is_a_tack(trail: Trail) -> Bools:
    """From close-hauled."""
    before = trail.mean_velocity_mps(-_REACH_S, -_CORNER_S)
    after = trail.mean_velocity_mps(_CORNER_S, _REACH_S)
    was_beating = np.abs(np.angle(before, deg=True)) < REACH_DEG[0]
    return np.asarray(was_beating & (before.imag * after.imag < 0))


def _is_reaching(trail: Trail, usual_mps: float) -> Bools:
    velocity_mps = trail.mean_velocity_mps(-4, 4)
    angle_deg = np.abs(np.angle(velocity_mps, deg=True))
    is_fast = np.abs(velocity_mps) > _AT_SPEED * usual_mps
    return np.asarray(is_fast & (REACH_DEG[0] < angle_deg) & (angle_deg < REACH_DEG[1]))


def _shared(
    trails: Sequence[Trail],
    rows: Sequence[Integers],
    within_m: Floats,
    within_s: Floats,
    in_turn: bool = False,
) -> list[Rows]:
    """Each of A's rows, with one of B's in the same place: her next, or the nearest in time."""
    if len(trails) == 1:
        return [(row,) for row in rows[0].tolist()]
    a, b = trails
    pairs: list[Rows] = []
    for row, near_m, soon_s in zip(rows[0].tolist(), within_m, within_s, strict=True):
        is_there = np.abs(b.place_m[rows[1]] - a.place_m[row]) < max(near_m, _SAME_PLACE_M)
        is_there |= _is_by_a_gap(b, rows[1]) | _is_by_a_gap(a, np.array([row]))
        is_free = rows[1] > (pairs[-1][1] if pairs and in_turn else -1)
        if len(hers := rows[1][is_there & is_free & (np.abs(rows[1] - row) < soon_s)]):
            pairs.append((row, int(hers[0 if in_turn else np.abs(hers - row).argmin()])))
    return pairs


def _is_by_a_gap(trail: Trail, rows: Integers) -> Bools:
    """Then she turned somewhere unseen."""
    around = np.add.outer(rows, (-_CORNER_S, _CORNER_S)).clip(0, len(trail) - 1)
    return np.asarray(~trail.is_known[around].all(axis=1))


def _in_order(found: list[Rows]) -> list[Rows]:
    """Without any that would put a boat back in time."""
    kept: list[Rows] = []
    for rows in sorted(found):
        if not kept or np.all(np.subtract(rows, kept[-1]) >= _REACH_S / 2):
            kept.append(rows)
    return kept
