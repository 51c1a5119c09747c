"""The search for the readings that best explain a day's tracks.

In each likely wind a beam search adds a leg at a time to every likely gun, and keeps the best few
readings that reach each corner. A day may hold several races, so a reading's chance is that of all
the days, of races that do not overlap, that have it.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d
from scipy.signal import find_peaks

from racesim.arrays import Bools, Floats, Integers
from racesim.scenario.real import MOST_LEGS
from racesim.tracks.corners import Rows
from racesim.tracks.odds import log_odds
from racesim.tracks.reading import Reading, Table
from racesim.tracks.sailing import BEAT, OFFSET, Sailing, likely_winds_deg
from racesim.tracks.trails import Trail

_FOLLOWS = np.array([(0, 1, 1, 1), (1, 0, 1, 0), (1, 1, 1, 0), (0, 1, 0, 0)], bool)  # by kinds
_BEAM, _DEPTH, _LOST = 8, 12.0, -18.0  # most readings; log odds below the best; and in all
_GUN_STEP_S, _GUNS_APART_S, _NO_GUN, _GUN_DEPTH, _GUN_RIVALS_S = 3, 18, -9.0, 9.0, 300
_LINES_AN_HOUR, _SAME_WIND_DEG = 3, 8.0
LONGEST_LEG_S, _BETWEEN_RACES_S = 3 * 3600, 100
_MOST_KEPT = 400
GIVEN = 60.0
"""The log odds of a gun that is known, which put a race there whatever the tracks say."""


class Given(NamedTuple):
    """What a search begins from, in rows."""

    first_row_s: int
    """By the clock."""
    turns: list[Rows]
    stops: list[Rows]
    """Corners that can be a finish, but no mark."""
    wind_deg: float | None = None
    gun: int | None = None
    finishes: Sequence[Rows] = ()
    """If there are any, the race ends at one of them."""
    marks_m: Sequence[complex] = ()
    """If there are any, the race rounds them all."""


class _Finished(NamedTuple):
    table: Table
    paths: Integers
    endings: Integers
    scores: Floats


def readings_of(trails: Sequence[Trail], given: Given) -> list[Reading]:
    """Of any race in the day, likeliest first."""
    winds_deg = likely_winds_deg(trails) if given.wind_deg is None else [given.wind_deg]
    found = [it for wind_deg in winds_deg for it in _search(Sailing(trails, wind_deg), given)]
    for race in races_among(_likeliest(found), 0.02) if given.wind_deg is None else ():
        wind_deg = between_the_tacks_deg(race)
        if all(abs(math.remainder(wind_deg - it, 360)) > _SAME_WIND_DEG for it in winds_deg):
            winds_deg.append(wind_deg)
            found += _search(Sailing(trails, wind_deg), given)
    return _likeliest(found)


def races_among(readings: list[Reading], least_chance: float) -> list[Reading]:
    """The likeliest reading of each stretch of the day that has that chance of holding a race."""
    races: list[Reading] = []
    while readings:
        best, is_a_rival = readings[0], [it.overlaps(readings[0]) for it in readings]
        if (
            sum(it.chance for it, is_so in zip(readings, is_a_rival, strict=True) if is_so)
            > least_chance
        ):
            races.append(best)
        readings = [it for it, is_so in zip(readings, is_a_rival, strict=True) if not is_so]
    return sorted(races, key=lambda race: race.gun)


def chances_of(firsts: Integers, lasts: Integers, scores: Floats) -> tuple[Floats, float]:
    """Of readings with those rows and log odds; and the log odds of all possible days together."""
    guns, began = np.unique(firsts, return_inverse=True)
    freed, count = guns.searchsorted(lasts + _BETWEEN_RACES_S), len(guns)
    steps = np.where(np.eye(count, count + 1, 1), 0.0, -np.inf)  # from a gun, to the next one free
    np.logaddexp.at(steps, (began, freed), scores)
    before, after = np.zeros((2, count + 1))
    for gun, back in zip(range(1, count + 1), range(count - 1, -1, -1), strict=True):
        before[gun] = np.logaddexp.reduce(before[:gun] + steps[:gun, gun])
        after[back] = np.logaddexp.reduce(steps[back, back + 1 :] + after[back + 1 :])
    return np.exp(before[began] + scores + after[freed] - after[0]), float(after[0])


def between_the_tacks_deg(reading: Reading) -> float:
    trails, legs, courses = reading.table.sailing.trails, reading.legs, [np.zeros(0)]
    ends = [(reading.gun,) * len(trails), *(leg.end for leg in legs)]
    for leg, (began, ended) in zip(legs, pairwise(ends), strict=True):
        if leg.kind == BEAT:
            each = zip(trails, map(slice, began, ended), strict=True)
            courses += [trail.course_deg[rows][trail.is_sailing[rows]] for trail, rows in each]
    wind_deg = reading.wind_deg
    for _ in range(3):
        angles_deg = (np.concatenate(courses) - wind_deg + 180) % 360 - 180
        tacks = [angles_deg[np.abs(angles_deg - middle_deg) < 45] for middle_deg in (45, -45)]
        if min(map(len, tacks)) > 10:
            wind_deg += float(np.mean([np.median(it) for it in tacks]))
    return wind_deg % 360


def _likeliest(found: list[_Finished]) -> list[Reading]:
    if not found:
        return []
    firsts = [it.table.corners[0, it.table.start[it.paths[0]]] for it in found]
    lasts = [it.table.corners[:, it.table.end[it.paths[-1]]].max(0) for it in found]
    scores = np.concatenate([it.scores for it in found])
    chances, _ = chances_of(np.concatenate(firsts), np.concatenate(lasts), scores)
    offsets, readings = np.cumsum([0, *map(len, firsts)]), []
    most = _MOST_KEPT * math.ceil(max(chances.sum() - 0.5, 1))
    for place in np.argsort(-chances)[:most].tolist():
        group = int(offsets.searchsorted(place, "right")) - 1
        (table, paths, endings, _), own = found[group], place - offsets[group]
        readings.append(Reading(table, paths[:, own], endings[own], scores[place], chances[place]))
    return readings


def _search(sailing: Sailing, given: Given) -> Iterator[_Finished]:
    guns, gun_scores = _guns(sailing, given)
    if not len(guns):
        return
    seats, best_guns = len(sailing.trails), guns[np.argsort(-gun_scores)]
    lines = _through_the_line(sailing, best_guns[: _LINES_AN_HOUR * (1 + np.ptp(guns) // 3600)])
    groups = ([(it,) * seats for it in guns], given.turns, given.stops, lines, given.finishes)
    corners = np.array([rows for group in groups for rows in group]).T
    is_a_gun, is_a_mark, _, is_a_line, is_given = np.repeat(
        np.eye(5, dtype=bool), [*map(len, groups)], 1
    )
    table = _table(sailing, corners, is_a_gun, is_a_mark, given)

    paths = np.flatnonzero(is_a_gun[table.start])[None]
    scores = gun_scores[table.start[paths[0]]] + table.scores[paths[0]]
    is_known = corners[0, table.start] == given.gun  # by leg: whether it begins at a known gun
    best_at = np.full(8 * corners.shape[1], -np.inf)
    for _ in range(2 * MOST_LEGS):
        paths, scores = _best(table, paths, scores, is_known, best_at)
        has_a_head_start = is_known[paths[0]]
        is_kept = scores > _LOST + has_a_head_start * (GIVEN + _LOST)
        paths, scores = paths[:, is_kept], scores[is_kept]
        if not len(scores):
            return

        end, can_end = table.end[paths[-1]], table.kind[paths[-1]] != OFFSET
        can_end &= is_given[end] | (not given.finishes)
        can_retire = is_a_mark[end] & (seats > 1)
        # Only a start onto a beat shows where its line was.
        can_cross = is_a_line[end] & (table.kind[paths[0]] == BEAT)
        endings, own = np.nonzero(np.array([~is_a_line[end], can_cross, can_retire]) & can_end)
        ended = scores[own] + log_odds(table.of_the_ending(paths[:, own], endings))
        yield _Finished(table, paths[:, own], endings, ended)

        firsts, lasts = (table.start.searchsorted(end, side) for side in ("left", "right"))
        own, legs = _ranges(firsts, lasts)
        follows = _FOLLOWS[table.kind[paths[-1, own]], table.kind[legs]]
        own, legs = own[follows], legs[follows]
        paths, scores = np.vstack([paths[:, own], legs]), scores[own] + table.scores[legs]


def _guns(sailing: Sailing, given: Given) -> tuple[Integers, Floats]:
    """Those worth trying, with their log odds: on a minute, or better than the moments around."""
    rows = np.arange(-given.first_row_s % _GUN_STEP_S, sailing.last_known.min(), _GUN_STEP_S)
    is_on_a_minute = (rows + given.first_row_s) % 60 == 0
    scores = log_odds(sailing.of_guns(rows, rows + given.first_row_s))
    off_the_minute = np.interp(rows, rows[~is_on_a_minute], scores[~is_on_a_minute])
    is_tried = is_on_a_minute.copy()
    is_tried[find_peaks(off_the_minute, distance=_GUNS_APART_S // _GUN_STEP_S)[0]] = True
    best_near = maximum_filter1d(scores, 2 * _GUN_RIVALS_S // _GUN_STEP_S)
    is_tried &= (scores > _NO_GUN) & (scores > best_near - _GUN_DEPTH)
    if given.gun is None:
        return rows[is_tried], scores[is_tried]
    is_tried &= rows > given.gun + 2 * _BETWEEN_RACES_S
    return np.append(given.gun, rows[is_tried]), np.append(GIVEN, scores[is_tried])


def _through_the_line(sailing: Sailing, guns: Integers) -> list[Rows]:
    """Boats need not turn or stop there to finish."""
    found: set[Rows] = set()
    for gun in guns.tolist():
        of_a, *others = sailing.crossings(gun)
        for row in of_a.tolist() if all(map(len, others)) else ():
            found.add((row, *(int(it[np.abs(it - row).argmin()]) for it in others)))
    return sorted(found)


def _table(
    sailing: Sailing, corners: Integers, is_a_gun: Bools, is_a_mark: Bools, given: Given
) -> Table:
    """Its legs are in the order of their first corners. Only a known gun starts a reach or run."""
    starts, ends = np.flatnonzero(is_a_gun | is_a_mark), np.flatnonzero(~is_a_gun)
    ends, found = ends[np.argsort(corners[0, ends])], []
    for some in np.array_split(starts, 1 + len(starts) // 200):
        spans = (corners[0, ends].searchsorted(corners[0, some] + it) for it in (1, LONGEST_LEG_S))
        own, places = _ranges(*spans)
        pairs = np.array([some[own], ends[places]])
        kinds, own = np.nonzero(sailing.could_be(corners[:, pairs[0]], corners[:, pairs[1]]))
        found.append(np.vstack([kinds, pairs[:, own]]))
    kind, start, _ = legs = np.hstack(found)
    can_start = (kind == BEAT) | ((kind != OFFSET) & (corners[0, start] == given.gun))
    legs = legs[:, can_start | ~is_a_gun[start]]
    legs = legs[:, np.argsort(legs[1], kind="stable")]
    return Table(sailing, corners, legs[0], legs[1:])


def _ranges(firsts: Integers, lasts: Integers) -> tuple[Integers, Integers]:
    """Every number from each first to before its last, with which of them it belongs to."""
    own = np.repeat(np.arange(len(firsts)), counts := lasts - firsts)
    return own, np.arange(len(own)) + (lasts - counts.cumsum())[own]


def _best(
    table: Table, paths: Integers, scores: Floats, is_known: Bools, best_at: Floats
) -> tuple[Integers, Floats]:
    """Those that are kept, with their last leg judged. `best_at` is the best so far at each end.

    Readings that differ only in the moment of a rounding are one. Those from a known gun are
    ranked apart, or with their head start they would crowd out the day's later races.
    """
    at = 8 * table.end[paths[-1]] + 2 * table.kind[paths[-1]] + is_known[paths[0]]
    course = table.start[paths[0]]
    for kinds in table.kind[paths]:
        course = (4 * course + kinds) % 2**40

    def best(scores: Floats, among: Integers, alike: int, most: int) -> Integers:
        among = among[np.argsort(-scores[among])]
        for groups, count in ((course * len(best_at) + at, alike), (at, most)):
            order = np.argsort(groups[among], kind="stable")
            ranks = np.arange(len(order)) - groups[among[order]].searchsorted(groups[among[order]])
            among = among[np.sort(order[ranks < count])]
        return among

    kept, scores = best(scores, np.arange(len(at)), 3, 3 * _BEAM), scores.copy()
    scores[kept] += log_odds(table.of_the_last_leg(paths[:, kept]))
    np.maximum.at(best_at, at[kept], scores[kept])
    kept = best(scores, kept[scores[kept] > best_at[at[kept]] - _DEPTH], 1, _BEAM)
    return paths[:, kept], scores[kept]
