"""The current of a race: from instruments, or from one tack being faster than the other.

It is taken to be the same all over the course, and all through the race. Charts have the wind up.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from racesim.arrays import Floats, Places
from racesim.formats.tracks.fixes import Fixes, Series
from racesim.tracks.conditions import FOILS_MPS
from racesim.tracks.trails import Trail, spells
from racesim.tracks.wind import Steady

_LEAST_SHARE = 0.07  # of a boat's speed; waves, or a compass's deviation, can feign any less
_LEAST_ERRORS, _LEAST_TURNS = 3.5, 4  # standard errors from slack water, for tracks to show it
_SAME_WIND_S, _LEAST_S = 60, 12  # either side of a turn; and of steady sailing
_STRETCH_S, _STALE_S, _LEAST_STRETCHES = 20, 10, 12
# The spread of each thing that is unknown: in shares of a boat's speed, or in radians.
_NOISE, _COMPASS_ERROR, _LOG_ERROR = 0.05, 0.3, 0.1
_LEEWAY, _USUAL_LEEWAY = 0.035, 0.07
_WORST_FIT, _IS_THE_COURSE = 0.15, 0.015


CurrentSource = Literal["log", "compass", "tracks"]
"""A log is used with a compass. Tracks alone show only the part that is across the wind."""


class Current(NamedTuple):
    mps: complex
    source: CurrentSource


def current_of(
    found: Sequence[tuple[Fixes, Trail, Steady]], clock_s: Floats, up_deg: float
) -> Current | None:
    """None if the water is slack, or nothing shows it plainly."""
    if measured := [it for boat in found if (it := _measured(*boat, clock_s, up_deg))]:
        best = [it for it in measured if it.source == "log"] or measured
        current = Current(complex(np.mean([it.mps for it in best])), best[0].source)
    else:
        boards = [pair for _, trail, steady in found for pair in _boards(trail, steady)]
        current = Current(_across_the_wind_mps(boards), "tracks")
    return current if abs(current.mps) > _LEAST_SHARE * found[0][1].usual_mps else None


def _measured(
    fixes: Fixes, trail: Trail, steady: Steady, clock_s: Floats, up_deg: float
) -> Current | None:
    """A boat's velocity over the ground is the current, plus her own way through the water.

    Least squares also finds her compass's error, her leeway on a beat, and her log's error.
    """
    # A foiler makes leeway on a run too, which looks just like a current.
    if not fixes.headings_deg or trail.usual_mps > FOILS_MPS:
        return None
    seconds = np.flatnonzero(steady.beating | steady.running)
    rows = seconds[len(seconds) % _STRETCH_S :].reshape(-1, _STRETCH_S)
    ahead = _read(fixes.headings_deg, clock_s[rows], up_deg)
    is_straight = np.abs(ahead) > 0.98
    rows, ahead, usual_mps = rows[is_straight], ahead[is_straight], trail.usual_mps
    is_beating, way = steady.beating[rows[:, 0]], trail.velocity_mps[rows].mean(1) / usual_mps
    side = np.sign(way.imag) * is_beating
    if len(rows) < _LEAST_STRETCHES or len(set(side)) < 3:
        return None
    ahead *= np.exp(1j * np.angle((way / ahead).sum())) / np.abs(ahead)  # variation, mostly
    moved, zeros = way / ahead, np.zeros(len(rows))
    if np.median(np.abs(moved.imag)) < _IS_THE_COURSE and not fixes.water_speeds_mps:
        return None  # some loggers call the course over the ground a heading

    north, east = 1 / ahead, 1j / ahead
    model = np.c_[north.imag, east.imag, moved.real, side * moved.real, zeros]
    logged = _read(fixes.water_speeds_mps, clock_s[rows]).real / usual_mps
    has_a_log = logged > 0
    along = np.c_[north.real, east.real, zeros, zeros, logged][has_a_log]
    model, values = np.vstack([model, along]), np.r_[moved.imag, (moved.real - logged)[has_a_log]]
    priors = np.diag(_NOISE / np.array([1, 1, _COMPASS_ERROR, _LEEWAY, _LOG_ERROR]))
    expected = priors @ (0, 0, 0, _USUAL_LEEWAY, 0)
    unknowns, *_ = np.linalg.lstsq(np.vstack([model, priors]), np.r_[values, expected])
    if np.std(model @ unknowns - values) > _WORST_FIT:
        return None
    return Current(complex(*unknowns[:2]) * usual_mps, "log" if has_a_log.any() else "compass")


def _read(series: Series | None, times_s: Floats, up_deg: float | None = None) -> Places:
    """The mean in each row of times, or 0 if it has a gap. With `up_deg`, they are directions."""
    if not series:
        return np.zeros(len(times_s), complex)
    values = series.values if up_deg is None else np.exp(1j * np.radians(series.values - up_deg))
    following = series.times_s.searchsorted(times_s).clip(max=len(values) - 1)
    is_fresh = np.abs(series.times_s[following] - times_s) < _STALE_S
    return np.asarray(np.interp(times_s, series.times_s, values).mean(1) * is_fresh.all(1), complex)


def _boards(trail: Trail, steady: Steady) -> Iterator[tuple[complex, complex]]:
    """Her velocity on port and on starboard, either side of each tack or gybe."""
    for is_steady in (steady.beating, steady.running):
        for before, after in pairwise(spells(is_steady & ~steady.for_the_mark, _LEAST_S // 3)):
            middle = (before.stop + after.start) // 2
            first = trail.velocity_mps[max(before.start, middle - _SAME_WIND_S) : before.stop]
            second = trail.velocity_mps[after.start : min(after.stop, middle + _SAME_WIND_S)]
            if min(len(first), len(second)) > _LEAST_S:
                starboard, port = sorted((first.mean(), second.mean()), key=lambda it: it.imag)
                if starboard.imag < 0 < port.imag:
                    yield port, starboard


def _across_the_wind_mps(boards: list[tuple[complex, complex]]) -> complex:
    """Both tacks are as fast through the water, so |port − current| = |starboard − current|."""
    if len(boards) < _LEAST_TURNS:
        return 0j
    port, starboard = np.transpose(boards)
    apart_mps, across = np.abs(port - starboard), np.exp(1j * np.angle((port - starboard).sum()))
    each_mps = (np.abs(port) ** 2 - np.abs(starboard) ** 2) / (2 * apart_mps)
    weights = apart_mps**2 / (apart_mps**2).sum()
    mean_mps = weights @ each_mps
    error_mps = np.sqrt(weights @ (each_mps - mean_mps) ** 2 / (len(boards) - 1))
    return complex(mean_mps * across) if abs(mean_mps) > _LEAST_ERRORS * error_mps else 0j
