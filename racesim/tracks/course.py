"""The course as it was laid: its lines and marks."""

from collections.abc import Sequence

import numpy as np

from racesim.scenario.real import LegKind, LegSettings
from racesim.tracks.corners import Rows
from racesim.tracks.route import Route
from racesim.tracks.trails import Trail, places_at

# In boat lengths.
_SHORTEST_LINE, _BEYOND_THE_BOATS, _SAME_MARK, _NARROWEST_GATE, _BERTH = 9.0, 2.0, 4.0, 3.0, 0.7
_ROUNDS_IN_S = 10
_CUTS_A_CORNER = 0.5  # smoothing cuts one by this share of the distance sailed in its width


def start_of(trails: Sequence[Trail], route: Route) -> tuple[complex, list[float]]:
    """The line's middle, taken to be level with the leader at the gun; and when each crossed."""
    way = route.way(trails, 0)
    first_ends = [*route.roundings, route.finish][0]
    at_the_gun = np.array([trail.place_m[route.gun] / way for trail in trails])
    line_m, rows = at_the_gun.real.max(), []
    for trail, end in zip(trails, first_ends, strict=True):
        ahead_m = np.maximum.accumulate((trail.place_m[route.gun : int(end)] / way).real)
        crossed = np.interp(line_m, ahead_m + 1e-9 * np.arange(len(ahead_m)), range(len(ahead_m)))
        rows.append(route.gun + float(crossed))
    return complex((line_m + 1j * at_the_gun.imag.mean()) * way), rows


def crossings_of(
    trails: Sequence[Trail], route: Route, line_m: tuple[complex, complex]
) -> list[float]:
    """When each boat first came through a known line; at the gun, if she never did after it."""
    (pin_m, committee_m), rows = line_m, []
    for trail, end in zip(trails, [*route.roundings, route.finish][0], strict=True):
        over_m = -((trail.place_m[route.gun : int(end)] - pin_m) / (committee_m - pin_m)).imag
        row = next(iter(np.flatnonzero((over_m[:-1] < 0) & (over_m[1:] >= 0))), None)
        rows.append(route.gun + (0.0 if row is None else row + over_m[row] / -np.diff(over_m)[row]))
    return rows


def legs_of(
    trails: Sequence[Trail], route: Route, length_m: float, given_m: Sequence[complex]
) -> tuple[LegSettings, ...]:
    """On a chart whose origin is the middle of the start line."""
    start, kinds = (route.gun,) * len(trails), route.kinds
    legs = [_line("start", trails, start, 0, route.way(trails, 0), length_m)]
    laid_m: list[complex] = []
    for kind, rows in zip(kinds, route.roundings, strict=False):
        marks_m = _marks_m(trails, rows, length_m)
        if np.abs(np.diff([*marks_m.values()])).sum() < _NARROWEST_GATE * length_m:
            marks_m = {next(iter(marks_m)): complex(np.mean([*marks_m.values()]))}
        for side, mark_m in marks_m.items():
            nearest_m = min(given_m or laid_m or [np.inf], key=lambda it: abs(it - mark_m))
            is_the_same = given_m or abs(nearest_m - mark_m) < _SAME_MARK * length_m
            marks_m[side] = nearest_m if is_the_same else mark_m
        laid_m += marks_m.values()
        points_m = tuple(dict.fromkeys(map(point_of, marks_m.values())))
        if len(points_m) > 1:
            legs.append(LegSettings(kind, "gate", points_m))
        else:
            legs.append(LegSettings(kind, "starboard" if 1 in marks_m else "port", points_m))
    way = route.way(trails, -1)
    return (*legs, _line(kinds[-1], trails, route.finish, route.finish_m, way, length_m))


def point_of(place_m: complex) -> tuple[float, float]:
    return round(float(place_m.imag), 2), round(float(place_m.real), 2)


def _marks_m(trails: Sequence[Trail], rows: Rows, length_m: float) -> dict[int, complex]:
    """By the way that it is rounded: 1 for clockwise. It is inside the innermost boat's turn."""
    inside: dict[int, list[tuple[complex, complex]]] = {}
    both = list(zip(trails, rows, strict=True))
    seen = [(it, row) for it, row in both if it.is_known[max(row - 3, 0) : row + 4].all()]
    for trail, row in seen or both:
        turn = trail.velocity_mps[max(row - _ROUNDS_IN_S // 2, 0) : row + _ROUNDS_IN_S // 2 + 1]
        side = 1 if np.angle(turn[1:] * turn[:-1].conj()).sum() > 0 else -1
        inwards = 1j * side * np.exp(1j * np.angle(trail.velocity_mps[row]))
        berth_m = _BERTH * length_m - _CUTS_A_CORNER * trail.smoothing_s * trail.speed_mps[row]
        inside.setdefault(side, []).append((trail.place_m[row] + berth_m * inwards, inwards))
    return {
        side: complex(max(each, key=lambda it: (it[0] / sum(way for _, way in each)).real)[0])
        for side, each in inside.items()
    }


def _line(
    kind: LegKind,
    trails: Sequence[Trail],
    rows: Sequence[float],
    middle_m: complex,
    way: complex,
    length_m: float,
) -> LegSettings:
    """Long enough for the boats to have crossed it, and from left to right."""
    aside_m = np.abs(((places_at(trails, rows) - middle_m) / way).imag).max()
    half_m = 1j * way * max(aside_m + _BEYOND_THE_BOATS * length_m, _SHORTEST_LINE * length_m / 2)
    return LegSettings(
        kind, "line", tuple(sorted(point_of(middle_m + it) for it in (-half_m, half_m)))
    )
