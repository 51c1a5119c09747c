"""A race's roundings and its finish, given its gun. Charts here have the wind up."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from racesim.real import roundings
from racesim.real.bearing import usual_vmgs_mps
from racesim.real.finish import finish_after
from racesim.real.roundings import Rows
from racesim.real.trails import Trail

_NEAR_AN_END, _GOES_BACK, _SAME_MARK = 0.15, 0.6, 0.3  # of a leg
_WAITS_S = 100.0  # longer than sailing would take, near an end, and the race is over
_A_LEG_S = 20
_SOON = 0.15  # of the race so far


class Route(NamedTuple):
    gun: int
    roundings: list[Rows]
    finish: tuple[float, ...]
    """Each boat's row. It is an estimate if it is after her track ends."""
    finish_m: complex
    finish_is: str
    """Where, in words."""

    def ends(self, seat: int) -> list[float]:
        """The rows at which her legs began and ended."""
        return [self.gun, *(rows[seat] for rows in self.roundings), self.finish[seat]]


def route_from(
    gun: int, trails: Sequence[Trail], given: list[Rows] | None = None, finish: float | None = None
) -> Route:
    """`given` are the roundings, and `finish` is the winner's row, if the user knows them."""
    start, limit = (gun,) * len(trails), (len(trails[0]) - 1,) * len(trails)
    marks, limit = _guessed(trails, start, limit, finish) if given is None else (given, limit)
    marks = [rows for rows in marks if not finish or min(rows) < finish - _A_LEG_S]
    marks = marks if finish else _up_to_a_stop(trails, marks)
    return Route(gun, marks, *finish_after([start, *marks], trails, limit, finish))


def _guessed(
    trails: Sequence[Trail], start: Rows, limit: Rows, finish: float | None
) -> tuple[list[Rows], Rows]:
    """The roundings, and the rows by which the race was surely over."""
    gun = start[0]
    up_mps, _ = usual_vmgs_mps([trail[gun : gun + 3600] for trail in trails])
    ends = roundings.ends_of_the_course([trail[gun:] for trail in trails], up_mps)
    ends = [tuple(gun + row for row in rows) for rows in ends]
    if not finish:
        ends, limit = _while_racing(trails, start, ends, up_mps)
    between = (roundings.corners(trails, *leg) for leg in pairwise([start, *ends, limit]))
    marks = roundings.in_sailing_order([ends, *between])
    if len(trails) == 1 and not finish:
        marks, limit = _up_to_one_last_reach(marks, ends, gun, limit)
    last_reach = roundings.onto_a_last_reach(trails, marks)
    return marks + [rows for rows in last_reach if np.all(np.less(rows, limit))], limit


def _up_to_one_last_reach(
    marks: list[Rows], ends: list[Rows], gun: int, limit: Rows
) -> tuple[list[Rows], Rows]:
    """Alone, any turn can look like a mark. One soon after the last lap is her going home."""
    after = [rows for rows in marks if not ends or rows > ends[-1]]
    if ends and len(after) > 1 and after[1][0] - after[0][0] < _SOON * (after[0][0] - gun):
        return marks[: marks.index(after[1])], after[1]
    return marks, limit


def _while_racing(
    trails: Sequence[Trail], start: Rows, ends: list[Rows], up_mps: float
) -> tuple[list[Rows], Rows]:
    """The ends that were marks, and the limit."""
    last = (len(trails[0]) - 1,) * len(trails)
    for number, end in enumerate(ends):
        before, after = [start, *ends][number], [*ends, last][number + 1]
        stretches = list(zip(trails, before, end, after, strict=True))
        is_a_top = roundings.is_windward(trails, end)
        go_back = [_goes_back(*it, to_the_mark=bool(number) and not is_a_top) for it in stretches]
        moves_on = number and not is_a_top and after != last and _is_another_mark(*stretches[0])
        if all(_waits(*it, up_mps) for it in stretches) or moves_on or not any(go_back):
            return ends[:number], tuple(min(row + 90, *last) for row in end)
    return ends, last


def _goes_back(trail: Trail, before: int, end: int, after: int, to_the_mark: bool) -> bool:
    came_m, goes_m = trail.place_m[before] - trail.place_m[end], trail.place_m[end : after + 1]
    if to_the_mark:
        return bool(np.abs(goes_m - trail.place_m[before]).min() < _SAME_MARK * abs(came_m))
    return bool(np.ptp(goes_m.real) > _GOES_BACK * abs(came_m.real))


def _is_another_mark(trail: Trail, before: int, end: int, after: int) -> bool:
    """If the next beat is far longer, what came before it was a prestart or a practice."""
    y_m = trail.place_m.real
    return bool(y_m[after] - y_m[before] > 2 * _SAME_MARK * (y_m[before] - y_m[end]))


def _waits(trail: Trail, before: int, end: int, after: int, up_mps: float) -> bool:
    y_m = trail.place_m.real
    near_m = _NEAR_AN_END * abs(y_m[end] - y_m[before])
    near_s = np.count_nonzero(np.abs(y_m[before : after + 1] - y_m[end]) < near_m)
    return bool(near_s > 2 * near_m / up_mps + _WAITS_S)


def _up_to_a_stop(trails: Sequence[Trail], marks: list[Rows]) -> list[Rows]:
    """If they all stopped for a while between two marks, they had finished."""
    for number, (first, last) in enumerate(pairwise(marks)):
        racing_mps = np.median(trails[0].speed_mps[max(marks[0][0] - 120, 0) : first[0]])
        slow_s = [
            np.count_nonzero(np.abs(trail.mean_velocity_mps(-20, 20)[a:b]) < 0.25 * racing_mps)
            for trail, a, b in zip(trails, first, last, strict=True)
        ]
        if min(slow_s) > max(_WAITS_S, (last[0] - first[0]) / 2):
            return marks[: number + 1]
    return marks
