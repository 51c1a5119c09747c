"""A trail: one boat's fixes, cleaned and smoothed to a row for each second, and its turns.

A place is complex: up the chart, and to the right.
"""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy  # which loads its slow parts only on use

from racesim.arrays import Bools, Floats, Places
from racesim.errors import InputError
from racesim.formats.tracks.chart import Chart
from racesim.formats.tracks.fixes import Fixes

_GAP_S, _MOVING_MPS = 20.0, 0.4
LEAST_FIXES = 20
_A_JUMP_M = 25.0
_SPEED_NOISE = 0.1  # the share of her speed that smoothing may leave
_SMOOTHING_S = (1.0, 6.0)
# How far a boat must cross the wind each way for a turn to count: in time, and in GPS noise.
_BOARD_S, _BOARD_NOISES = 0.8, 1.2
_LEAST_GYBE_DEG, _TURN_MEASURED_OVER_S = 24.0, 10


class Turn(NamedTuple):
    row: int
    is_a_gybe: bool
    side: int
    """That she turns onto: 1 for port, and −1 for starboard."""


@dataclass(frozen=True, eq=False)
class Trail:
    place_m: Places
    is_known: Bools
    """False in a gap, which she is taken to cross in a straight line, and beyond her track."""
    smoothing_s: float
    noise_m: float
    interval_s: float
    current_mps: complex = 0j
    """Places are over the ground, and velocities, speeds and courses through the water."""

    def __len__(self) -> int:
        return len(self.place_m)

    def __getitem__(self, rows: slice) -> "Trail":
        return replace(self, place_m=self.place_m[rows], is_known=self.is_known[rows])

    @cached_property
    def velocity_mps(self) -> Places:
        return np.gradient(self.place_m) - self.current_mps

    @cached_property
    def speed_mps(self) -> Floats:
        return np.abs(self.velocity_mps)

    @cached_property
    def course_deg(self) -> Floats:
        return np.angle(self.velocity_mps, deg=True)

    @cached_property
    def is_sailing(self) -> Bools:
        return self.is_known & (self.speed_mps > _MOVING_MPS)

    @cached_property
    def usual_mps(self) -> float:
        return median_or(self.speed_mps[self.is_sailing], 1.0)

    @cached_property
    def pace_mps(self) -> Floats:
        """By row, the boat's usual speed in the ten minutes or so around it."""
        if not len(rows := np.flatnonzero(self.is_sailing)[::10]):
            return np.ones(len(self))
        around_mps = scipy.ndimage.percentile_filter(self.speed_mps[rows], 60, 61, mode="mirror")
        by_row_mps: Floats = np.interp(np.arange(len(self)), rows, around_mps)
        return by_row_mps.clip(min=self.usual_mps / 2)

    @cached_property
    def steady_mps(self) -> Places:
        """The velocity over a few seconds, which noise and waves hardly change."""
        return self.mean_velocity_mps(-3, 3)

    @cached_property
    def slack_m(self) -> Floats:
        """By row, how far the boat may have been from her place, in a gap or after her track."""
        unseen_s = scipy.ndimage.distance_transform_cdt(~self.is_known)
        return np.asarray(unseen_s * self.usual_mps)

    @cached_property
    def last_known(self) -> int:
        return int(np.flatnonzero(self.is_known)[-1])

    def at(self, row: float) -> complex:
        first = int(np.clip(row, 0, len(self) - 1))
        near_m = self.place_m[first : first + 2]
        return complex(np.interp(row - first, range(len(near_m)), near_m))

    def mean_velocity_mps(self, from_s: int, to_s: int) -> Places:
        """For each row, over the stretch between those times after it."""
        rows = np.arange(len(self))
        first, last = ((rows + each).clip(0, len(self) - 1) for each in (from_s, to_s))
        moved_m = self.place_m[last] - self.place_m[first]
        return np.asarray(moved_m / (last - first).clip(min=1) - self.current_mps)

    def turn_deg(self, from_s: int, to_s: int) -> Floats:
        """For each row, between the mean courses over those times before and after it."""
        before, after = self.mean_velocity_mps(-to_s, -from_s), self.mean_velocity_mps(from_s, to_s)
        return np.abs(np.angle(after * before.conj(), deg=True))

    def turned(self, up_deg: float, origin_m: complex = 0) -> "Trail":
        """On a chart that has that bearing up."""
        turn = cmath.rect(1, -math.radians(up_deg))
        place_m = (self.place_m - origin_m) * turn
        return replace(self, place_m=place_m, current_mps=self.current_mps * turn)


def places_at(trails: Sequence[Trail], rows: Sequence[float]) -> Places:
    """Each boat's, at her own row."""
    return np.array([trail.at(row) for trail, row in zip(trails, rows, strict=True)])


def trail_of(fixes: Fixes, chart: Chart, clock_s: Floats) -> Trail:
    """`clock_s` is the time of each row."""
    times_s, places_m = fixes.times_s, chart.places_m(fixes.latitudes_deg, fixes.longitudes_deg)
    for neighbours in (61, 15, 5):
        is_sound = ~_is_a_jump(places_m, neighbours)
        times_s, places_m = times_s[is_sound], places_m[is_sound]
    fixes.notes.skip("fixes that jump", len(fixes.times_s) - len(times_s))
    if len(times_s) < LEAST_FIXES:
        raise InputError(f"{fixes.name} jumps about, and is no track of one boat")
    interval_s = float(np.median(np.diff(times_s)))
    times_s, places_m = _at_most_one_a_second(times_s, places_m)

    following = times_s.searchsorted(clock_s).clip(1, len(times_s) - 1)
    is_known = np.diff(times_s)[following - 1] <= _GAP_S
    is_known &= (times_s[0] - 1 <= clock_s) & (clock_s <= times_s[-1] + 1)
    joined = Trail(np.interp(clock_s, times_s, places_m), is_known, 0.0, 0.0, interval_s)
    noise_m, speed_mps = _noise_m(times_s, places_m), np.abs(joined.mean_velocity_mps(-10, 10))
    allowed_mps = _SPEED_NOISE * median_or(speed_mps[speed_mps > _MOVING_MPS], 1.0)
    # A Gaussian filter of width w leaves a variance of noise² · interval / (4√π w³) in a speed.
    cubed_s3 = noise_m**2 * max(interval_s, 1) / (4 * math.sqrt(math.pi) * allowed_mps**2)
    width_s = float(np.clip(cubed_s3 ** (1 / 3), *_SMOOTHING_S))
    smooth_m = _smoothed(joined.place_m, is_known, width_s)
    return Trail(smooth_m, is_known, width_s, noise_m, interval_s)


def _is_a_jump(places_m: Places, neighbours: int) -> Bools:
    """A boat cannot be further from the middle of her neighbours than she sails among them."""
    north_m, east_m, step_m = (
        scipy.ndimage.median_filter(each, neighbours, mode="mirror")
        for each in (places_m.real, places_m.imag, np.abs(np.diff(places_m, prepend=places_m[1])))
    )
    return np.asarray(
        np.abs(places_m - north_m - 1j * east_m) > _A_JUMP_M + neighbours * step_m / 2
    )


def _at_most_one_a_second(times_s: Floats, places_m: Places) -> tuple[Floats, Places]:
    firsts = np.unique(np.rint(times_s), return_index=True)[1]
    counts = np.diff(firsts, append=len(times_s))
    sums_m: Places = np.add.reduceat(places_m, firsts)
    return np.add.reduceat(times_s, firsts) / counts, np.divide(sums_m, counts)


def _noise_m(times_s: Floats, places_m: Places) -> float:
    """In each coordinate: from how far each fix is off the line between its neighbours."""
    share = (times_s[1:-1] - times_s[:-2]) / (times_s[2:] - times_s[:-2])
    off_m = np.abs(places_m[1:-1] - (1 - share) * places_m[:-2] - share * places_m[2:])
    spreads_m = off_m / np.sqrt(1 + share**2 + (1 - share) ** 2)
    return median_or(spreads_m[spreads_m > 0], 0.0) / math.sqrt(math.log(4))


def _smoothed(place_m: Places, is_known: Bools, width_s: float) -> Places:
    """Her track is mirrored through its ends, or she would seem to slow there."""
    known, smooth_m = np.flatnonzero(is_known), place_m.copy()
    if len(known) > 1:
        known_rows, beyond = slice(known[0], known[-1] + 1), math.ceil(4 * width_s)
        longer_m = np.pad(place_m[known_rows], beyond, "reflect", reflect_type="odd")
        smooth_m[known_rows] = scipy.ndimage.gaussian_filter1d(longer_m, width_s)[beyond:-beyond]
    return smooth_m


def median_or(values: Floats, default: float) -> float:
    return float(np.median(values)) if len(values) else default


def spells(is_so: Bools, joined_rows: int = 0) -> list[slice]:
    """Each run of rows in which it is so. Those that are only `joined_rows` apart are one."""
    rows = np.flatnonzero(is_so)
    runs = np.split(rows, 1 + np.flatnonzero(np.diff(rows) > joined_rows + 1))
    return [slice(int(run[0]), int(run[-1]) + 1) for run in runs if len(run)]


def turns_of(trail: Trail, wind_deg: Floats) -> list[Turn]:
    """At a tack or a gybe, a boat stops going one way across the wind and goes the other."""
    # Some of what smoothing took from a quick zigzag is put back. More would invent tacks.
    twice_m = _smoothed(trail.place_m, trail.is_known, trail.smoothing_s)
    trail = replace(trail, place_m=trail.place_m + (trail.place_m - twice_m) / 2)
    by_the_wind = np.exp(-1j * np.radians(wind_deg))
    across_m = np.cumsum((trail.velocity_mps * by_the_wind).imag)
    left_m = trail.noise_m * min(np.sqrt(trail.interval_s / (3.5 * trail.smoothing_s)), 1)
    least_m = max(_BOARD_S * trail.usual_mps, _BOARD_NOISES * left_m)
    is_sharp = trail.turn_deg(1, _TURN_MEASURED_OVER_S) > _LEAST_GYBE_DEG
    is_downwind = (trail.mean_velocity_mps(-2, 2) * by_the_wind).real < 0

    turns: list[Turn] = []
    peaks = [
        (row, side)
        for side in (1, -1)
        for row in scipy.signal.find_peaks(-side * across_m, prominence=least_m)[0]
    ]
    for row, side in sorted(peaks):
        is_a_wiggle = is_downwind[row] and not is_sharp[row]
        if not (is_a_wiggle or (turns and turns[-1].side == side)):
            turns.append(Turn(int(row), bool(is_downwind[row]), side))
    return turns
