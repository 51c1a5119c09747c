"""The wind of a race: from instruments, or from the boats, whose courses turn with it.

A boat's steady course is the wind, plus a local patch, plus or minus her angle to it. Winds and
patches change slowly, so all of that is one sparse problem in least squares.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.ndimage import gaussian_filter1d
from scipy.sparse.linalg import spsolve

from racesim.angles import wrapped_deg
from racesim.arrays import Bools, Floats, Integers, Places
from racesim.formats.tracks.fixes import MeasuredWind
from racesim.scenario.real import LegKind
from racesim.tracks.trails import Trail, turns_of

_KNOT_S = 5  # between the times for which the wind is solved
# The spread of each thing that is unknown, in degrees.
_STEERING, _SHIFT_A_KNOT, _FROM_THE_MEAN = 7.0, 1.4, 35.0
_PATCH, _PATCH_KEPT_A_KNOT = 3.5, 0.85
_USUAL_ANGLES, _ANGLES_VARY, _BOATS_DIFFER = (42.0, 153.0), 4.0, 1.5
_ODD_DEG, _FREE_DEG, _POINTS_AT_DEG = 12.0, 4.0, 12.0
_SETTLES_S, _ROUNDS_S, _FREE_OVER_S = 6.0, 10, 12.0
_ZIGZAG_DEG = 40.0  # between a boat's courses on a run, for them to tell of the wind
_VANE_S = 3.0
_LEAST_COVER = 0.5  # of the race, for instruments to be used


class Wind(NamedTuple):
    """In degrees clockwise from up the chart, with a row for each second."""

    course_deg: Floats
    boats_deg: list[Floats]
    """Over the water, as each boat felt it."""


class Steady(NamedTuple):
    """By row: when one boat sailed straight and at speed."""

    beating: Bools
    running: Bools
    for_the_mark: Bools
    """She points at it, so she may be sailing freer than her best."""


def steady_rows(trail: Trail, ends: list[float], kinds: Sequence[LegKind]) -> Steady:
    turns, rows = turns_of(trail, np.zeros(len(trail))), np.arange(len(trail))
    is_straight, blur_s = trail.is_sailing.copy(), 1.5 * trail.smoothing_s
    for row, *_ in turns:
        is_straight[max(round(row - 2 - blur_s), 0) : round(row + _SETTLES_S + blur_s) + 1] = False
    steady, angle_deg = Steady(*np.zeros((3, len(trail)), bool)), np.abs(trail.course_deg)
    for kind, (first, last) in zip(kinds, pairwise(ends), strict=True):
        on_it = is_straight & (first + _ROUNDS_S < rows) & (rows < last - _ROUNDS_S)
        if kind != "reach" and on_it.any():
            on_it &= trail.speed_mps > 0.6 * np.median(trail.speed_mps[on_it])
            steady[kind == "run"][on_it & ((angle_deg < 90) == (kind == "beat"))] = True
            over_the_ground_mps = trail.mean_velocity_mps(-8, 8) + trail.current_mps
            to_it = (trail.at(last) - trail.place_m) * over_the_ground_mps.conj()
            last_turn = max((it.row for it in turns if it.row < last - _ROUNDS_S), default=0)
            points_at_it = np.abs(np.angle(to_it, deg=True)) < _POINTS_AT_DEG
            steady.for_the_mark[on_it & points_at_it & (rows > last_turn)] = True
    return steady


def measured_wind(
    measured: Sequence[MeasuredWind | None], clock_s: Floats, racing: slice, up_deg: float
) -> Wind | None:
    """None unless some boat's instruments cover enough of the race."""
    each: list[Places | None] = [None] * len(measured)
    for seat, wind in enumerate(measured):
        if wind and np.isin(clock_s[racing] // 30, wind.times_s // 30).mean() > _LEAST_COVER:
            order = np.argsort(wind.times_s)
            vane = np.exp(1j * np.radians(wind.from_deg[order] - up_deg))
            each[seat] = gaussian_filter1d(np.interp(clock_s, wind.times_s[order], vane), _VANE_S)
    if not (vanes := [vane for vane in each if vane is not None]):
        return None
    both = np.sum(vanes, axis=0)
    boats_deg = [np.angle(both if vane is None else vane, deg=True) for vane in each]
    return Wind(np.angle(both, deg=True), boats_deg)


def inferred_wind(trails: Sequence[Trail], steadies: Sequence[Steady]) -> Wind:
    readings = _readings(trails, steadies)
    knots, boats = len(trails[0]) // _KNOT_S + 2, len(trails)
    model, (prior, expected) = _model(readings, knots, boats), _priors(knots, boats)
    is_a_guide = ~readings.is_a_run | _zigzags_downwind(readings)
    weights = 1.0 * (is_a_guide & ~readings.for_the_mark)
    # Smoothing makes neighbouring readings share their noise, so each tells less.
    variances = _STEERING**2 * np.take([trail.smoothing_s for trail in trails], readings.seat)
    for _ in range(4):
        weighed = model.T @ sparse.diags(weights / variances)
        unknowns = spsolve(
            (weighed @ model + prior.T @ prior).tocsc(),
            weighed @ readings.course_deg + prior.T @ expected,
        )
        lower_deg = readings.side * (readings.course_deg - model @ unknowns)
        freer_deg = np.where(readings.is_a_run, -lower_deg, lower_deg)
        is_free = gaussian_filter1d(freer_deg, _FREE_OVER_S) > _FREE_DEG
        is_used = is_a_guide & ~(readings.for_the_mark & is_free)
        weights = is_used / (1 + (lower_deg / _ODD_DEG) ** 4)

    course_deg, *patches_deg = (
        np.interp(np.arange(len(trails[0])), _KNOT_S * np.arange(knots), each)
        for each in unknowns[: knots * (1 + boats)].reshape(-1, knots)
    )
    return Wind(course_deg, [course_deg + patch_deg for patch_deg in patches_deg])


class _Readings(NamedTuple):
    """With an entry for each steady second of each boat."""

    seat: Integers
    row: Integers
    course_deg: Floats
    is_a_run: Bools
    for_the_mark: Bools

    @property
    def side(self) -> Floats:
        return np.sign(self.course_deg)


def _readings(trails: Sequence[Trail], steadies: Sequence[Steady]) -> _Readings:
    each = []
    for seat, (trail, steady) in enumerate(zip(trails, steadies, strict=True)):
        rows = np.flatnonzero(steady.beating | steady.running)
        flags = (steady.running[rows], steady.for_the_mark[rows])
        each.append((np.full(len(rows), seat), rows, trail.course_deg[rows], *flags))
    return _Readings(*map(np.concatenate, zip(*each, strict=True)))


def _zigzags_downwind(readings: _Readings) -> bool:
    courses_deg = wrapped_deg(readings.course_deg[readings.is_a_run] + 180)
    return len(courses_deg) > 0 and bool(np.ptp(np.quantile(courses_deg, (0.1, 0.9))) > _ZIGZAG_DEG)


def _model(readings: _Readings, knots: int, boats: int) -> sparse.spmatrix:
    """The unknowns are the wind, each boat's patch, and each boat's angles on a beat and a run."""
    count, knot = len(readings.row), np.rint(readings.row / _KNOT_S).astype(int)
    angle = knots * (1 + boats) + 2 * readings.seat + readings.is_a_run
    columns = np.concatenate([knot, knots * (1 + readings.seat) + knot, angle])
    values = np.concatenate([np.ones(2 * count), readings.side])
    shape = (count, knots * (1 + boats) + 2 * boats)
    return sparse.csr_matrix((values, (np.tile(np.arange(count), 3), columns)), shape)


def _priors(knots: int, boats: int) -> tuple[sparse.spmatrix, Floats]:
    """What is believed of the unknowns beforehand: more rows of the problem, and their values."""

    def changes(kept: float, spread_deg: float) -> sparse.spmatrix:
        return sparse.diags([-kept, 1.0], [0, 1], (knots - 1, knots)) / spread_deg

    wind = sparse.vstack([changes(1, _SHIFT_A_KNOT), sparse.eye(knots) / _FROM_THE_MEAN])
    patch = changes(_PATCH_KEPT_A_KNOT, _PATCH * np.sqrt(1 - _PATCH_KEPT_A_KNOT**2))
    patch = sparse.vstack([patch, sparse.eye(1, knots) / _PATCH])
    alike = np.diff(np.eye(2 * boats).reshape(boats, 2, -1), axis=0).reshape(-1, 2 * boats)
    angles = np.vstack([alike / _BOATS_DIFFER, np.eye(2 * boats) / _ANGLES_VARY])
    rows = sparse.block_diag([wind, *[patch] * boats, angles], "csr")
    values = np.zeros(rows.shape[0])
    values[-2 * boats :] = np.tile(_USUAL_ANGLES, boats) / _ANGLES_VARY
    return rows, values
