"""The full race's constants, in a form that compiled code can read."""

from typing import NamedTuple

from racesim.physics.sailing import Shadow

ZONE_LENGTHS = 2.0
BERTH_LENGTHS = 0.7
"""From her middle to a mark that she rounds."""
LEEWARD_MARK_LENGTHS = 5.0
"""Above the line."""
PENALTY_LENGTHS = 5.0
"""About what a penalty turn loses. It is only for telling who leads."""


class SailingSpec(NamedTuple):
    """A boat, in the race's mean wind."""

    length_m: float
    beam_m: float
    beat_deg: float
    run_deg: float
    speeds_mps: tuple[float, ...]
    """At each whole degree off the wind, from 0 to 180."""
    beat_mps: float
    run_mps: float
    mean_wind_mps: float
    beat_gain: float
    run_gain: float
    momentum_s: float
    drag_per_rad: float
    """The share of her speed that turning takes."""
    sternway_mps: float
    stopped_turn_deg_per_s: float
    settling_s: float
    shadow: Shadow
    """The one that she suffers."""


class Committee(NamedTuple):
    """What the race committee sets, beside the course."""

    boat_length_m: float
    """The longer boat's, which sizes the marks and their zones."""
    entry_by_s: float
    gun_s: float


class FullConstants(NamedTuple):
    """Kernels take it `packed`."""

    a: SailingSpec
    b: SailingSpec
    committee: Committee
    step_s: float
