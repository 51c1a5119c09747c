"""A race's roundings and its finish, given its gun. Charts here have the wind up."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from racesim.errors import InputError
from racesim.tracks import roundings, still_racing
from racesim.tracks.bearing import usual_vmgs_mps
from racesim.tracks.finish import finish_after
from racesim.tracks.roundings import Rows
from racesim.tracks.trails import Trail

LAST_SHARED_MARK = "at the last mark that both rounded"

_A_LEG_S, _FIRST_HOUR_S = 20, 3600
_OFFSET_SHARE = 0.25  # of the run that follows


class Route(NamedTuple):
    gun: int
    roundings: list[Rows]
    finish: tuple[float, ...]
    """Each boat's row. It is an estimate if she never got there."""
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
    start, where = (gun,) * len(trails), None
    up_mps, _ = usual_vmgs_mps([trail[gun : gun + _FIRST_HOUR_S] for trail in trails])
    ends, limit = _ends(trails, gun, finish, up_mps)
    if given is None and max(len(_ends([it], gun, finish, up_mps)[0]) for it in trails) > len(ends):
        if not ends:
            raise InputError("the boats round no mark together; import each of them alone")
        finish, where = min(ends[-1]), LAST_SHARED_MARK
    marks = _with_reaches(trails, start, ends, limit) if given is None else given
    marks = [rows for rows in marks if min(rows) < (finish or min(limit) - _A_LEG_S) - _A_LEG_S]
    if not (finish or given):
        marks, limit = still_racing.before_any_milling(trails, start, ends, marks, limit)
    found = finish_after([start, *marks], trails, limit, finish)
    return Route(gun, marks, found.rows, found.middle_m, where or found.where)


def _ends(
    trails: Sequence[Trail], gun: int, finish: float | None, up_mps: float
) -> tuple[list[Rows], Rows]:
    """The windward and leeward roundings, and the rows by which the race was surely over."""
    ends = roundings.ends_of_the_course([it[gun:] for it in trails], up_mps, from_a_gun=True)
    ends = [tuple(gun + row for row in rows) for rows in ends]
    if finish:
        last = (len(trails[0]) - 1,) * len(trails)
        return [rows for rows in ends if min(rows) < finish - _A_LEG_S], last
    return still_racing.ends_that_were_marks(trails, (gun,) * len(trails), ends, up_mps)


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
    return roundings.in_sailing_order([marks, roundings.onto_a_last_reach(trails, ends)])
