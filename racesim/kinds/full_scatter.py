"""Close fights anywhere in the full race, for a learner to practise on."""

from typing import NamedTuple

import numpy as np

from racesim.arrays import Floats
from racesim.physics.full.constants import Layout, SailingSpec
from racesim.physics.full.state import count_roundings
from racesim.physics.state import Boats

_IN_THE_PRESTART = 0.4
_APART_LENGTHS = (1.1, 12.0)
_OFF_COURSE, _OWES_A_PENALTY = 0.12, 0.1
_JOG_LENGTHS, _JOG_SHARE_OF_REACH = 2.2, 0.12


class Scattered(NamedTuple):
    boats: Boats
    """As if the wind were from 0°."""
    time_s: Floats


def scattered(
    boats: Boats, spec: SailingSpec, layout: Layout, rng: np.random.Generator
) -> Scattered:
    """`boats` are as at their start."""
    races, length_m, last_leg = len(boats), layout.boat_length_m, int(layout.last_leg)
    has_prestart = rng.random(races) < _IN_THE_PRESTART * (layout.gun_s > 0)
    leg = np.where(has_prestart, 0, rng.integers(1, last_leg + 1, races))
    is_a_run = (leg > 0) & (leg % 2 == 0)

    # Places are complex: x, and y as the imaginary part.
    to_gun_s = layout.gun_s * rng.random(races) ** 1.5
    below_m = rng.uniform(-length_m, 0.6 * spec.beat_mps * np.minimum(to_gun_s, 70) + length_m)
    across_m = layout.half_line_m * rng.uniform(-1.4, 1.4, races) + below_m * rng.uniform(
        -0.5, 1, races
    )
    middle_m, sailed = _on_a_leg(is_a_run, spec, layout, rng)
    middle_m = np.where(has_prestart, across_m - 1j * below_m, middle_m)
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
    count_roundings(boats)
    boats["penalties_owed"][np.arange(races), rng.integers(2, size=races)] = (
        rng.random(races) < _OWES_A_PENALTY
    )
    leg_s = 1.3 * layout.windward_m / spec.beat_mps
    return Scattered(
        boats, layout.gun_s + np.where(has_prestart, -to_gun_s, leg_s * (leg - 1 + sailed))
    )


def jogged(boats: Boats, in_reach_m: Floats, layout: Layout, rng: np.random.Generator) -> Boats:
    """Prestarts near those that it sails, as another rival might bring about.

    `in_reach_m` is how far a boat can sail before the gun. A pair that would not be clear of each
    other, and below the line, stays where it is.
    """
    length_m = layout.boat_length_m
    size_m = np.minimum(_JOG_LENGTHS * length_m, _JOG_SHARE_OF_REACH * in_reach_m)
    jogs_m = size_m[:, np.newaxis] * (rng.standard_normal((len(boats), 3, 2)) @ (1, 1j))
    places_m = boats["x_m"] + 1j * boats["y_m"] + jogs_m[:, :2] + jogs_m[:, 2:]
    may_move = np.abs(places_m[:, 0] - places_m[:, 1]) > _APART_LENGTHS[0] * length_m
    may_move &= (boats["has_entered"] & (places_m.imag < -length_m)).all(axis=1)
    boats["x_m"][may_move], boats["y_m"][may_move] = (
        places_m.real[may_move],
        places_m.imag[may_move],
    )
    return boats


def _on_a_leg(
    is_a_run: np.ndarray, spec: SailingSpec, layout: Layout, rng: np.random.Generator
) -> tuple[np.ndarray, Floats]:
    """A place, more often near its end, and the share of the leg that is sailed by there."""
    sailed = 1 - rng.random(len(is_a_run)) ** 1.5
    clear_m = min(5 * layout.boat_length_m, layout.windward_m / 3)
    low_m = clear_m + np.where(is_a_run & (layout.last_leg > 2), layout.leeward_m, 0)
    y_m = low_m + (layout.windward_m - clear_m - low_m) * np.where(is_a_run, 1 - sailed, sailed)
    slope = np.abs(np.tan(np.radians(np.where(is_a_run, spec.run_deg, spec.beat_deg))))
    widest_m = slope * np.minimum(y_m + layout.half_line_m, layout.windward_m - y_m)
    return widest_m * rng.uniform(-1.1, 1.1, len(y_m)) + 1j * y_m, sailed
