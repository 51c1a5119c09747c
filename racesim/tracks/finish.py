"""Where a race ended. No track shows the line, so it is taken to be square to the last leg."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from racesim.arrays import Floats
from racesim.tracks.roundings import Rows, is_windward, way_from
from racesim.tracks.trails import Trail, places_at

_STOPPED, _SLOWED = 0.45, 0.8  # of her usual progress; the second on a reach, which is steadier
_STOPPED_S = 8
_WAITING, _WAITS_S, _ONE_PLACE = 0.1, 90, 0.25  # of her best progress; and of the leg
_SHORTEST_LEG_M = 100.0
_RETIRES = 0.8  # of the leg, short of a known line that the other boat reaches
_FALLS_SHORT = 0.08  # of a leg: how far before a known line a track may stop
_LONGEST_ESTIMATE_S = 3600


class Finish(NamedTuple):
    rows: tuple[float, ...]
    """Each boat's. It is an estimate if it is after her track ends."""
    middle_m: complex
    where: str


def finish_after(
    legs_began: list[Rows], trails: Sequence[Trail], limit: Rows, winners_row: float | None
) -> Finish:
    """The race was over by `limit`."""
    first, way = legs_began[-1], way_of_the_last_leg(trails, legs_began)
    from_m, ahead_m = places_at(trails, first).mean(), []
    for trail, row, last in zip(trails, first, limit, strict=True):
        last = max(min(last, trail.last_known), row + 1)
        ahead_m.append(((trail.place_m[row : last + 1] - from_m) / way).real)

    def on_the_leg_m(rows: Sequence[float]) -> complex:
        return complex((places_at(trails, rows).mean() - from_m) / way)

    if winners_row is not None:
        on_it = [
            it.at(winners_row) for it, row in zip(trails, first, strict=True) if row < winners_row
        ]
        where, finish_m = "as given", float(((np.array(on_it) - from_m) / way).real.max())
    elif way.imag:
        where, finish_m = _finish_m(ahead_m, {}, _SLOWED)
    else:
        known_m = {"level with the start": on_the_leg_m(legs_began[0]).real}
        if len(legs_began) > 2:
            known_m["level with a mark"] = on_the_leg_m(legs_began[-2]).real
        where, finish_m = _finish_m(ahead_m, known_m, _STOPPED)
    rows = tuple(row + _reached_s(it, finish_m) for row, it in zip(first, ahead_m, strict=True))
    return Finish(rows, complex(from_m + complex(finish_m, on_the_leg_m(rows).imag) * way), where)


def way_of_the_last_leg(trails: Sequence[Trail], legs_began: list[Rows]) -> complex:
    after_a_beat = len(legs_began) > 1 and is_windward(trails, legs_began[-1])
    return way_from(trails, legs_began[-1], after_a_beat)


def _finish_m(ahead_m: list[Floats], known_m: dict[str, float], pace: float) -> tuple[str, float]:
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
        return "where the sailing stopped", stop_m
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
    """How far she had come when she last made that share of her usual progress."""
    furthest = int(ahead_m.argmax())
    progress_mps = uniform_filter1d(np.gradient(ahead_m), _STOPPED_S)[: furthest + 1]
    racing = np.flatnonzero(progress_mps > pace * np.quantile(progress_mps, 0.7))
    return float(ahead_m[racing[-1] if len(racing) else furthest])


def _reached_s(ahead_m: Floats, finish_m: float) -> float:
    """If she never did, as if she had kept up her pace."""
    best_m = np.maximum.accumulate(ahead_m)
    if best_m[-1] >= finish_m:
        row = max(int(best_m.searchsorted(finish_m)), 1)
        return float(np.interp(finish_m, best_m[row - 1 : row + 1], (row - 1, row)))
    row = max(int(ahead_m.argmax()), 1)
    pace_mps = max(best_m[-1] - ahead_m[0], 1.0) / row
    return float(row + min((finish_m - best_m[-1]) / pace_mps, _LONGEST_ESTIMATE_S))
