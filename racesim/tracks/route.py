"""The route of a race through a day's tracks: its gun, its roundings and its finish.

A race begins where the boats stop milling about and beat away. No track shows the finishing line,
so it is taken to be square to the last leg. Charts here have the wind up.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

from racesim.arrays import Floats
from racesim.errors import InputError
from racesim.tracks import roundings
from racesim.tracks.roundings import Rows
from racesim.tracks.trails import Trail, places_at
from racesim.tracks.wind import usual_upwind_mps

FinishSource = Literal["given", "start", "mark", "stop", "shared mark"]
"""What placed the finish. It is at the last shared mark if one boat retired."""

_MILLING, _MILLING_S = 0.35, 60  # of the usual progress to windward, over so long
_HELD_BACK = 0.6  # likewise, at any moment
_LAST_APPROACH_S, _GATHERS_WAY_S = 60, 6
_SHORTEST_BEAT_S = 50
_MINOR = 0.3  # of the longest race: anything shorter is a prestart, or a practice
_ON_THE_MINUTE_S = 12
_A_LEG_S, _FIRST_HOUR_S = 20, 3600
_OFFSET_SHARE = 0.25  # of the run that follows
_STOPPED, _SLOWED = 0.45, 0.8  # of the usual progress; the second on a reach, which is steadier
_STOPPED_S = 8
_WAITING, _WAITS_S, _ONE_PLACE = 0.1, 90, 0.25  # of a boat's best progress; and of the leg
_SHORTEST_LEG_M = 100.0
_RETIRES = 0.8  # of the leg, short of a known line that the other boat reaches
_FALLS_SHORT = 0.08  # of a leg: how far before a known line a track may stop
_LONGEST_ESTIMATE_S = 3600


class Route(NamedTuple):
    gun: int
    roundings: list[Rows]
    finish: tuple[float, ...]
    """Each boat's row. It is an estimate if she never got there."""
    finish_m: complex
    finish_is_from: FinishSource

    @property
    def racing(self) -> slice:
        """The rows until the last boat finished."""
        return slice(self.gun, math.ceil(max(self.finish)))

    def ends(self, seat: int) -> list[float]:
        """The rows at which one boat's legs began and ended."""
        return [self.gun, *(rows[seat] for rows in self.roundings), self.finish[seat]]


def races_in(trails: Sequence[Trail], first_row_s: float) -> list[Route]:
    """`first_row_s` is the time of day of the first row."""

    def on_the_minute(row: int, earliest: int) -> int:
        nearest = round((first_row_s + row) / 60) * 60 - round(first_row_s)
        return nearest if abs(nearest - row) <= _ON_THE_MINUTE_S and nearest >= earliest else row

    up_mps = usual_upwind_mps(trails)
    ends = roundings.ends_of_the_course(trails, up_mps, from_a_gun=False)
    tops = [end for end in ends if roundings.is_windward(trails, end)]
    highest = tuple(int(trail.place_m.real.argmax()) for trail in trails)
    routes: list[Route] = []
    for top in tops or [highest]:
        free = int(max(routes[-1].finish)) if routes else 0
        if min(top) <= free:
            continue
        gun = on_the_minute(_gun_before(min(top), free, trails, up_mps), free)
        if min(top) - gun < _SHORTEST_BEAT_S:
            continue
        with suppress(InputError):  # they parted, so it was no race
            route = route_from(gun, trails)
            corner = min(route.roundings[0] if route.roundings else top)
            if corner < min(min(top) - _SHORTEST_BEAT_S, gun + _LAST_APPROACH_S):
                route = route_from(on_the_minute(corner, free), trails)  # they reached to the line
            routes.append(route)
    longest_s = max((max(route.finish) - route.gun for route in routes), default=0)
    routes = [it for it in routes if max(it.finish) - it.gun > _MINOR * longest_s]
    return [it for it in routes if it.roundings] or routes


def set_off_after_s(trails: Sequence[Trail], route: Route) -> int:
    """From the gun, if the race began with a beat. It shows up a gun that is wrongly given."""
    if not (route.roundings and roundings.is_windward(trails, route.roundings[0])):
        return 0
    top = min(route.roundings[0])
    return _gun_before(top, route.gun, trails, usual_upwind_mps(trails)) - route.gun


def route_from(
    gun: int, trails: Sequence[Trail], given: list[Rows] | None = None, finish: float | None = None
) -> Route:
    """`given` are the roundings, and `finish` is the winner's row, if the user knows them."""
    start = (gun,) * len(trails)
    up_mps = usual_upwind_mps([trail[gun : gun + _FIRST_HOUR_S] for trail in trails])
    ends, limit = _ends(trails, gun, finish, up_mps)
    alone = (len(_ends([trail], gun, finish, up_mps)[0]) for trail in trails)
    if one_retired := given is None and max(alone) > len(ends):
        if not ends:
            raise InputError("the boats round no mark together; import each of them alone")
        finish = min(ends[-1])
    marks = _with_reaches(trails, start, ends, limit) if given is None else given
    marks = [rows for rows in marks if min(rows) < (finish or min(limit) - _A_LEG_S) - _A_LEG_S]
    if not (finish or given):
        marks, limit = roundings.before_any_milling(trails, start, ends, marks, limit)
    rows, finish_m, source = _finish([start, *marks], trails, limit, finish)
    return Route(gun, marks, rows, finish_m, "shared mark" if one_retired else source)


def _gun_before(top: int, earliest: int, trails: Sequence[Trail], up_mps: float) -> int:
    shares = np.array([trail.mean_velocity_mps(-_MILLING_S, 0).real / up_mps for trail in trails])
    are_known = np.all([trail.is_known for trail in trails], axis=0)
    milling = np.flatnonzero((np.all(shares < _MILLING, axis=0) | ~are_known)[earliest : top - 30])
    milled = earliest + (int(milling[-1]) if len(milling) else 0)
    rows = slice(
        max(milled - _MILLING_S, earliest), min(milled + _LAST_APPROACH_S, (milled + top) // 2)
    )
    released = []
    for trail in trails:
        made_good = gaussian_filter1d(trail.velocity_mps.real, 3)[rows] / up_mps
        held_back = np.flatnonzero(made_good < _HELD_BACK)
        released.append(rows.start + (held_back[-1] + _GATHERS_WAY_S if len(held_back) else 0))
    return int(np.mean(released) if np.ptp(released) < 20 else min(released))


def _ends(
    trails: Sequence[Trail], gun: int, finish: float | None, up_mps: float
) -> tuple[list[Rows], Rows]:
    """The windward and leeward roundings, and the rows by which the race was surely over."""
    ends = roundings.ends_of_the_course([it[gun:] for it in trails], up_mps, from_a_gun=True)
    ends = [tuple(gun + row for row in rows) for rows in ends]
    if finish:
        last = (len(trails[0]) - 1,) * len(trails)
        return [rows for rows in ends if min(rows) < finish - _A_LEG_S], last
    return roundings.ends_that_were_marks(trails, (gun,) * len(trails), ends, up_mps)


def _with_reaches(
    trails: Sequence[Trail], start: Rows, ends: list[Rows], limit: Rows
) -> list[Rows]:
    """A short one from a windward mark, to an offset mark, is taken as part of the run."""
    racing_mps = np.median(trails[0].speed_mps[start[0] : [*ends, limit][0][0]])
    marks = list(ends)
    for first, last in pairwise([start, *ends, limit]):
        has_an_offset = first != start and roundings.is_windward(trails, first)
        offset_s = has_an_offset * min(roundings.OFFSET_S, _OFFSET_SHARE * (last[0] - first[0]))
        corners = roundings.corners(trails, first, last, float(racing_mps))
        marks += [rows for rows in corners if rows[0] > first[0] + offset_s]
    return roundings.in_order(marks + roundings.onto_a_last_reach(trails, ends))


def _finish(
    legs_began: list[Rows], trails: Sequence[Trail], limit: Rows, winners_row: float | None
) -> tuple[tuple[float, ...], complex, FinishSource]:
    """Each boat's row, and the middle of the line. The race was over by `limit`."""
    first, way = legs_began[-1], way_of_the_last_leg(trails, legs_began)
    from_m, ahead_m = places_at(trails, first).mean(), []
    for trail, row, last in zip(trails, first, limit, strict=True):
        last = max(min(last, trail.last_known), row + 1)
        ahead_m.append(((trail.place_m[row : last + 1] - from_m) / way).real)

    def on_the_leg_m(rows: Sequence[float]) -> complex:
        return complex((places_at(trails, rows).mean() - from_m) / way)

    where: FinishSource
    if winners_row is not None:
        on_it = [
            it.at(winners_row) for it, row in zip(trails, first, strict=True) if row < winners_row
        ]
        where, finish_m = "given", float(((np.array(on_it) - from_m) / way).real.max())
    elif way.imag:
        where, finish_m = _finish_m(ahead_m, {}, _SLOWED)
    else:
        known_m: dict[FinishSource, float] = {"start": on_the_leg_m(legs_began[0]).real}
        if len(legs_began) > 2:
            known_m["mark"] = on_the_leg_m(legs_began[-2]).real
        where, finish_m = _finish_m(ahead_m, known_m, _STOPPED)
    rows = tuple(row + _reached_s(it, finish_m) for row, it in zip(first, ahead_m, strict=True))
    return rows, complex(from_m + complex(finish_m, on_the_leg_m(rows).imag) * way), where


def way_of_the_last_leg(trails: Sequence[Trail], legs_began: list[Rows]) -> complex:
    after_a_beat = len(legs_began) > 1 and roundings.is_windward(trails, legs_began[-1])
    return roundings.way_from(trails, legs_began[-1], after_a_beat)


def _finish_m(
    ahead_m: list[Floats], known_m: dict[FinishSource, float], pace: float
) -> tuple[FinishSource, float]:
    """Boats sail on past a finish, so a line that is known and a little short is the likelier."""
    ahead_m = _up_to_a_wait(ahead_m)
    stops_m = [_stop_m(each, pace) for each in ahead_m]
    is_cut_off = [stop_m == each[-1] for stop_m, each in zip(stops_m, ahead_m, strict=True)]
    line_m = min(known_m.values(), default=0) * (1 - _FALLS_SHORT)
    has_retired = min(stops_m) < min(_RETIRES * max(stops_m), line_m) and line_m < max(stops_m)
    stop_m = max(stops_m) if any(is_cut_off) or has_retired else min(stops_m)
    least_m = min(stop_m / 4, _SHORTEST_LEG_M)
    passed = [it for it, at_m in known_m.items() if least_m < at_m < stop_m * (1 + _FALLS_SHORT)]
    if not passed:
        return "stop", stop_m
    where = max(passed, key=lambda it: known_m[it])
    return where, min(known_m[where], stop_m)


def _up_to_a_wait(ahead_m: list[Floats]) -> list[Floats]:
    """If they all waited about in one place, they had finished, wherever they went next."""
    firsts = []
    for each in ahead_m:
        best_m = np.maximum.accumulate(each)
        gained_m = best_m[_WAITS_S:] - best_m[:-_WAITS_S]
        usual_m = np.maximum.accumulate(gained_m)
        if not len(waits := np.flatnonzero(gained_m < _WAITING * usual_m)):
            return ahead_m
        firsts.append(int(waits[0]) + _WAITS_S)
    until_then_m = [each[:last] for each, last in zip(ahead_m, firsts, strict=True)]
    levels_m = [each.max() for each in until_then_m]
    return until_then_m if np.ptp(levels_m) < _ONE_PLACE * max(levels_m) else ahead_m


def _stop_m(ahead_m: Floats, pace: float) -> float:
    """How far a boat had come when she last made that share of her usual progress."""
    furthest = int(ahead_m.argmax())
    progress_mps = uniform_filter1d(np.gradient(ahead_m), _STOPPED_S)[: furthest + 1]
    racing = np.flatnonzero(progress_mps > pace * np.quantile(progress_mps, 0.7))
    return float(ahead_m[racing[-1] if len(racing) else furthest])


def _reached_s(ahead_m: Floats, finish_m: float) -> float:
    """When a boat reached the finish; or if she never did, when she would have at her pace."""
    best_m = np.maximum.accumulate(ahead_m)
    if best_m[-1] >= finish_m:
        row = max(int(best_m.searchsorted(finish_m)), 1)
        return float(np.interp(finish_m, best_m[row - 1 : row + 1], (row - 1, row)))
    row = max(int(ahead_m.argmax()), 1)
    pace_mps = max(best_m[-1] - ahead_m[0], 1.0) / row
    return float(row + min((finish_m - best_m[-1]) / pace_mps, _LONGEST_ESTIMATE_S))
