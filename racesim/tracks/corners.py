"""Corners: the moments at which a leg could have ended, whatever the wind was.

A corner is a row for each boat, and an array of corners is `[seat, corner]`.
"""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
from scipy.signal import find_peaks

from racesim.arrays import Floats, Integers
from racesim.tracks.trails import Trail, spells

# A turn changes a boat's velocity by a share of her pace, between some times before and after.
_SHARP, _GENTLE, _SAME_TURN_S = (0.27, 2, 13), (0.18, 3, 45), 15
_STOPS, _STOPS_S = 0.5, (12, 60)  # the share of her pace that she makes, between these times after
_WIDEST_GATE_M, _WIDEST_GATE_S = 150.0, 25.0
_FURTHEST_BEHIND_S, _USUALLY_BEHIND_S = 2400, 120.0
_MOST_PARTNERS = 3

Rows = tuple[int, ...]
"""When something happened to each boat."""


def corners_of(trails: Sequence[Trail]) -> tuple[list[Rows], list[Rows]]:
    """Where all the boats turned in one place; and where one stopped, or her track ended."""
    turns = [_turns(trail) for trail in trails]
    shared: list[Rows]
    shared = [(int(row),) for row in turns[0]] if len(trails) == 1 else [*_pairs(trails, turns)]
    stops = {tuple(trail.last_known for trail in trails)}
    for trail, rows in zip(trails, turns, strict=True):
        has_stopped = np.abs(trail.mean_velocity_mps(*_STOPS_S)) < _STOPS * trail.pace_mps
        was_sailing = np.abs(trail.mean_velocity_mps(-30, 0)) > _STOPS * trail.pace_mps
        for row in (*rows[(has_stopped & was_sailing)[rows]].tolist(), trail.last_known):
            stops.update(all_at(trails, row, trail))
    return shared, sorted(stops - set(shared))


def all_at(trails: Sequence[Trail], row: int, leader: Trail) -> Iterator[Rows]:
    """One boat at that row, and the other as she passed the same place, or as her track ended."""
    return product(*([row] if it is leader else _passes(it, leader.at(row), row) for it in trails))


def gate_m(trail: Trail) -> float:
    """How far apart two boats can be at one gate or line."""
    return max(_WIDEST_GATE_M, _WIDEST_GATE_S * trail.usual_mps)


def _turns(trail: Trail) -> Integers:
    """Rows at which the boat's velocity changed, or may have changed unseen."""
    sharp, gentle = _changes(trail, *_SHARP), _changes(trail, *_GENTLE)
    is_of_a_sharp = np.isin(gentle, np.add.outer(sharp, np.arange(-_SAME_TURN_S, _SAME_TURN_S + 1)))
    in_gaps = [(gap.start + gap.stop) // 2 for gap in spells(~trail.is_known[: trail.last_known])]
    in_gaps = in_gaps[not trail.is_known[0] :]
    return np.unique(np.r_[sharp, gentle[~is_of_a_sharp], in_gaps]).astype(int)


def _changes(trail: Trail, least: float, soon_s: int, late_s: int) -> Integers:
    change = trail.mean_velocity_mps(soon_s, late_s) - trail.mean_velocity_mps(-late_s, -soon_s)
    rows, _ = find_peaks(np.abs(change) / trail.pace_mps, least, distance=8, prominence=0.1)
    return np.asarray(rows[trail.is_known[rows]])


def _pairs(trails: Sequence[Trail], turns: list[Integers]) -> Iterator[Rows]:
    """Each of A's turns, with the nearest of B's."""
    a, b = trails
    for row in turns[0].tolist():
        rows = turns[1][np.abs(turns[1] - row) < _FURTHEST_BEHIND_S]
        apart_m = np.abs(b.place_m[rows] - a.place_m[row]) - a.slack_m[row] - b.slack_m[rows]
        for partner in _nearest(rows, apart_m / gate_m(a), row):
            yield row, partner


def _passes(trail: Trail, place_m: complex, row: int) -> list[int]:
    first = max(row - _FURTHEST_BEHIND_S, 0)
    apart = np.abs(trail.place_m[first : min(row + _FURTHEST_BEHIND_S, trail.last_known)] - place_m)
    rows, _ = find_peaks(-apart, -gate_m(trail), distance=20)
    is_cut_off = abs(trail.last_known - row) < _USUALLY_BEHIND_S
    nearest = _nearest(first + rows, apart[rows] / gate_m(trail), row)
    return nearest[:2] + [trail.last_known] * bool(is_cut_off)


def _nearest(rows: Integers, apart: Floats, row: int) -> list[int]:
    """In place and in time. `apart` is a share of the most that it can be."""
    unlikeness = 3 * np.maximum(apart, 0) + np.log1p(np.abs(rows - row) / _USUALLY_BEHIND_S)
    order = np.argsort(unlikeness)
    return [int(it) for it in rows[order[apart[order] < 1][:_MOST_PARTNERS]]]
