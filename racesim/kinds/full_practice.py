"""Close fights anywhere on the course, for a learner to practise on."""

import numpy as np

from racesim.arrays import Bools, Floats, Integers, Places
from racesim.engine.state import RaceState
from racesim.physics.full.constants import Committee, SailingSpec
from racesim.physics.full.state import count_roundings
from racesim.physics.legs import Legs
from racesim.physics.terms import LegKind

_IN_THE_PRESTART = 0.4
_APART_LENGTHS = (1.1, 12.0)
_OFF_COURSE, _OWES_A_PENALTY = 0.12, 0.1
_PERTURBED_LENGTHS, _PERTURBED_SHARE_OF_REACH = 2.2, 0.12


def random_start(
    state: RaceState, spec: SailingSpec, committee: Committee, rng: np.random.Generator
) -> None:
    """The boats are put as if the wind were from 0°."""
    boats, legs, races = state.boats, state.legs, len(state.boats)
    length_m, gun_s = committee.boat_length_m, committee.gun_s
    has_prestart = rng.random(races) < _IN_THE_PRESTART * (gun_s > 0)
    leg = np.where(has_prestart, 0, rng.integers(1, legs.shape[1], races))
    is_a_run = legs["kind"][np.arange(races), leg] >= LegKind.REACH

    # Places are complex: x, and y as the imaginary part.
    to_gun_s = gun_s * rng.random(races) ** 1.5
    below_m = rng.uniform(-length_m, 0.6 * spec.beat_mps * np.minimum(to_gun_s, 70) + length_m)
    across_m = legs["half_line_m"][:, 0] * rng.uniform(-1.4, 1.4, races)
    across_m += below_m * rng.uniform(-0.5, 1, races)
    middle_m, sailed_m = _on_a_leg(leg, is_a_run, spec, legs, rng)
    middle_m = np.where(has_prestart, (across_m - 1j * below_m) * _turn_of_the_line(legs), middle_m)
    nearest, furthest = _APART_LENGTHS
    apart_m = length_m * nearest * (furthest / nearest) ** rng.random(races)
    apart_m = apart_m * np.exp(2j * np.pi * rng.random(races))
    places_m = middle_m[:, np.newaxis] + np.outer(apart_m, (-0.5, 0.5))
    boats["x_m"], boats["y_m"] = places_m.real, places_m.imag

    best_deg = np.where(is_a_run, spec.run_deg, spec.beat_deg)[:, np.newaxis]
    is_off_course = rng.random((races, 2)) < np.where(has_prestart, 0.7, _OFF_COURSE)[:, np.newaxis]
    angles_deg = np.where(is_off_course, rng.uniform(5, 175, (races, 2)), best_deg)
    boats["tack"] = rng.random((races, 2)) < 0.5
    boats["heading_deg"], boats["wind_deg"] = (2 * boats["tack"] - 1) * angles_deg, 0.0
    boats["trim_deg"] = angles_deg
    shares = rng.uniform(np.where(is_off_course, 0.3, 0.8), 1.05)
    boats["speed_mps"] = shares * np.where(is_a_run, spec.run_mps, spec.beat_mps)[:, np.newaxis]
    boats["leg"], boats["has_entered"], boats["to_line_s"] = leg[:, np.newaxis], True, 0.0
    count_roundings(boats, legs)
    owes = rng.random(races) < _OWES_A_PENALTY
    boats["penalties_owed"][np.arange(races), rng.integers(2, size=races)] = owes
    state.skip_to(gun_s + np.where(has_prestart, -to_gun_s, 1.3 * sailed_m / spec.beat_mps))


def perturb(
    state: RaceState, spec: SailingSpec, committee: Committee, rng: np.random.Generator
) -> None:
    """Move prestarts to others nearby, as another rival might bring about.

    A pair that would not be clear of each other, and below the line, stays where it is.
    """
    boats, length_m = state.boats, committee.boat_length_m
    in_reach_m = (committee.gun_s - state.time_s) * spec.beat_mps
    size_m = np.minimum(_PERTURBED_LENGTHS * length_m, _PERTURBED_SHARE_OF_REACH * in_reach_m)
    moves_m = size_m[:, np.newaxis] * (rng.standard_normal((len(boats), 3, 2)) @ (1, 1j))
    places_m = boats["x_m"] + 1j * boats["y_m"] + moves_m[:, :2] + moves_m[:, 2:]
    behind_m = -(places_m / _turn_of_the_line(state.legs)[:, np.newaxis]).imag
    may_move = np.abs(places_m[:, 0] - places_m[:, 1]) > _APART_LENGTHS[0] * length_m
    may_move &= (boats["has_entered"] & (behind_m > length_m)).all(axis=1)
    boats["x_m"][may_move] = places_m.real[may_move]
    boats["y_m"][may_move] = places_m.imag[may_move]


def _turn_of_the_line(legs: Legs) -> Places:
    """Times this, a place by a square line is the same place by each race's own."""
    return np.asarray(np.exp(-1j * np.radians(legs["axis_deg"][:, 0])))


def _on_a_leg(
    leg: Integers, is_a_run: Bools, spec: SailingSpec, legs: Legs, rng: np.random.Generator
) -> tuple[Places, Floats]:
    """A place, more often near its end, and the length of the course up to there."""
    races, leg, ends_m = np.arange(len(leg)), np.maximum(leg, 1), legs["x_m"] + 1j * legs["y_m"]
    from_m, leg_m = ends_m[races, leg - 1], np.diff(ends_m)[races, leg - 1]
    whole_m = np.abs(leg_m)
    clear_m = np.minimum(5 * spec.length_m, whole_m / 3)
    along_m = clear_m + (whole_m - 2 * clear_m) * (1 - rng.random(len(leg)) ** 1.5)
    slope = np.abs(np.tan(np.radians(np.where(is_a_run, spec.run_deg, spec.beat_deg))))
    slope = np.where(legs["kind"][races, leg] == LegKind.REACH, 0.1, slope)
    widest_m = slope * np.minimum(along_m + legs["half_line_m"][races, leg - 1], whole_m - along_m)
    place_m = from_m + leg_m / whole_m * (
        along_m + 1j * widest_m * rng.uniform(-1.1, 1.1, len(leg))
    )
    return place_m, np.abs(np.diff(ends_m)).cumsum(axis=1)[races, leg - 1] - whole_m + along_m
