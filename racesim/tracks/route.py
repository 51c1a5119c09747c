"""The route of one reading: to the second, when each boat rounded each mark and finished.

No track shows the finishing line, so it is taken to be square to the last leg. Charts here have
the wind up.
"""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from racesim.arrays import Floats
from racesim.scenario.real import LegKind
from racesim.tracks.corners import Rows
from racesim.tracks.reading import Reading
from racesim.tracks.sailing import OFFSET
from racesim.tracks.trails import Trail, places_at

FinishSource = Literal["given", "start", "stop", "shared mark"]
"""What placed the finish. It is at the last shared mark if one boat retired."""

_KINDS: tuple[LegKind, ...] = ("beat", "run", "reach")
_ENDINGS: tuple[FinishSource, ...] = ("stop", "start", "shared mark")
_SAILS_ON_S = 11  # from a finishing line, before a boat stops or turns
_NEAR_THE_LINE_S = (-8, 28)  # from it to where the boats stop, for the start to be the finish
_LONGEST_ESTIMATE_S = 3600


class Route(NamedTuple):
    gun: int
    kinds: tuple[LegKind, ...]
    roundings: list[Rows]
    finish: tuple[float, ...]
    """Each boat's row. It is an estimate if she never got there."""
    finish_m: complex
    finish_is_from: FinishSource
    retired: int | None = None
    """The seat of a boat that gave up, or whose track ends."""

    @property
    def racing(self) -> slice:
        """The rows until the last boat finished."""
        return slice(self.gun, math.ceil(max(self.finish)))

    def ends(self, seat: int) -> list[float]:
        """The rows at which one boat's legs began and ended."""
        return [self.gun, *(rows[seat] for rows in self.roundings), self.finish[seat]]

    def way(self, trails: Sequence[Trail], leg: int) -> complex:
        """In which a boat makes good: straight up or down the wind, unless it is a reach."""
        ends = np.array([self.ends(seat) for seat in range(len(trails))]).T
        first, last = (places_at(trails, rows[leg]).mean() for rows in (ends[:-1], ends[1:]))
        along = np.exp(1j * np.angle(last - first))
        return complex({"beat": 1, "run": -1}.get(self.kinds[leg], along))


def route_of(reading: Reading, is_finish_given: bool = False) -> Route:
    """Its roundings are only as exact as the reading's corners."""
    legs, trails = reading.legs, reading.table.sailing.turned
    kinds = tuple(_KINDS[leg.kind] for leg in legs if leg.kind != OFFSET)
    roundings = [leg.end for leg in legs[:-1] if leg.kind != OFFSET]
    source = "given" if is_finish_given else _ENDINGS[reading.ending]
    finish_m = complex(places_at(trails, legs[-1].end).mean())
    route = Route(reading.gun, kinds, roundings, legs[-1].end, finish_m, source)
    if source != "shared mark":
        return _with_a_line(route, trails)
    onward_m = reading.table.sailing.sails_back_m(np.array([legs[-1].kind]), np.c_[[*legs[-1].end]])
    return route._replace(retired=int(onward_m.argmin()))


def _with_a_line(route: Route, trails: Sequence[Trail]) -> Route:
    """`route` ends where each boat stopped. Both must cross one line, a little before that."""
    way, source = route.way(trails, -1), route.finish_is_from
    firsts = [int(route.ends(seat)[-2]) for seat in range(len(trails))]
    stops_m = (places_at(trails, route.finish) / way).real
    made_good_mps = np.mean(
        (stops_m - (places_at(trails, firsts) / way).real)
        / np.subtract(route.finish, firsts).clip(min=1)
    ).clip(min=0.1)
    have_stopped = np.less(route.finish, [trail.last_known - _SAILS_ON_S for trail in trails])
    line_m = stops_m[np.argmin(route.finish)]
    if source == "stop":
        line_m = stops_m[have_stopped].min() if have_stopped.any() else stops_m.max()
        start_m = (places_at(trails, [route.gun] * len(trails)).real.max() / way).real
        beyond_s = (line_m - start_m) / made_good_mps
        if not way.imag and _NEAR_THE_LINE_S[0] < beyond_s < _NEAR_THE_LINE_S[1]:
            line_m, source = min(start_m, line_m), "start"
        else:
            line_m -= _SAILS_ON_S * made_good_mps * have_stopped.any()
    rows = tuple(
        first + _reached_s((trail.place_m[first : int(last) + 30] / way).real, line_m)
        for trail, first, last in zip(trails, firsts, route.finish, strict=True)
    )
    aside_m = (places_at(trails, rows).mean() / way).imag
    return route._replace(
        finish=rows, finish_m=complex(line_m, aside_m) * way, finish_is_from=source
    )


def _reached_s(ahead_m: Floats, finish_m: float) -> float:
    """When a boat reached the finish; or if she never did, when she would have at her pace."""
    best_m = np.maximum.accumulate(ahead_m)
    if best_m[-1] >= finish_m:
        row = max(int(best_m.searchsorted(finish_m)), 1)
        return float(np.interp(finish_m, best_m[row - 1 : row + 1], (row - 1, row)))
    row = max(int(ahead_m.argmax()), 1)
    pace_mps = max(best_m[-1] - ahead_m[0], 1.0) / row
    return float(row + min((finish_m - best_m[-1]) / pace_mps, _LONGEST_ESTIMATE_S))
