"""The races in a day's tracks. One begins where the boats stop milling about and beat away."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from scipy.ndimage import gaussian_filter1d

from racesim.errors import InputError
from racesim.tracks import roundings
from racesim.tracks.bearing import usual_vmgs_mps
from racesim.tracks.route import Route, route_from
from racesim.tracks.trails import Trail

_MILLING, _MILLING_S = 0.35, 60  # of the usual progress to windward, over so long
_HELD_BACK = 0.6  # likewise, at any moment
_LAST_APPROACH_S, _GATHERS_WAY_S = 60, 6
_SHORTEST_BEAT_S = 50
_MINOR = 0.3  # of the longest race: anything shorter is a prestart, or a practice
_ON_THE_MINUTE_S = 12


def races_in(trails: Sequence[Trail], first_row_s: float) -> list[Route]:
    """`first_row_s` is the time of day of the first row. Charts here have the wind up."""

    def on_the_minute(row: int, earliest: int) -> int:
        nearest = round((first_row_s + row) / 60) * 60 - round(first_row_s)
        return nearest if abs(nearest - row) <= _ON_THE_MINUTE_S and nearest >= earliest else row

    up_mps, _ = usual_vmgs_mps(trails)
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
    return (
        _gun_before(min(route.roundings[0]), route.gun, trails, usual_vmgs_mps(trails)[0])
        - route.gun
    )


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
