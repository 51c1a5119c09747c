"""From a scenario to the full race's constants. A boat's drag is fitted to her loss in a tack."""

import math
from functools import lru_cache

import numpy as np

from racesim import progress
from racesim.arrays import Floats
from racesim.physics.full.constants import Committee, FullConstants, SailingSpec
from racesim.physics.full.handling import tack_loss_m
from racesim.physics.kernel import packed
from racesim.physics.sailing import performances_of
from racesim.scenario.settings import BoatSettings, Scenario

_STALLED_SHARE = 0.45  # of her beat angle: closer to the wind than this, her sails give no drive
_MOST_DRAG_PER_RAD = 2.0
_LONGEST_ENTRY_S = 120.0


@lru_cache(maxsize=16)
def constants_of(scenario: Scenario) -> FullConstants:
    step_s = scenario.race.step_s
    a, b = (_with_drag_fitted(scenario, seat) for seat in range(2))
    gun_s = step_s * math.ceil(round(scenario.race.prestart_s / step_s, 6))
    committee = Committee(max(a.length_m, b.length_m), min(gun_s / 2, _LONGEST_ENTRY_S), gun_s)
    return FullConstants(a, b, committee, step_s)


def least_tack_loss_m(scenario: Scenario, seat: int) -> float:
    """With no drag from turning."""
    return tack_loss_m(packed(_spec(scenario, seat)), scenario.race.step_s)


def _with_drag_fitted(scenario: Scenario, seat: int) -> SailingSpec:
    spec, wanted_m = _spec(scenario, seat), scenario.boat[seat].tack_loss_m
    trial = packed(spec)
    least, most = 0.0, _MOST_DRAG_PER_RAD
    for _ in range(20):
        trial["drag_per_rad"] = drag = (least + most) / 2  # type: ignore[index]
        lost_m = tack_loss_m(trial, scenario.race.step_s)
        least, most = (drag, most) if lost_m < wanted_m else (least, drag)
    if abs(lost_m - wanted_m) > 0.1 * wanted_m:
        progress.notify(
            f"warning: with her speed and momentum, a tack cannot lose {wanted_m:g} m."
            f" It loses {lost_m:.1f} m"
        )
    return spec._replace(drag_per_rad=drag)


def _spec(scenario: Scenario, seat: int) -> SailingSpec:
    boat, wind_mps = scenario.boat[seat], scenario.wind.speed_mps
    strength = wind_mps / boat.rated_wind_mps
    angles_deg = np.arange(181.0)
    gains = np.interp(angles_deg, (boat.beat_deg, boat.run_deg), (boat.beat_gain, boat.run_gain))
    beat_mps, run_mps = boat.best_speeds_mps(wind_mps)
    speeds_mps = boat.speed_mps * _shares(boat, angles_deg) * strength**gains

    # The helm takes her beat and her run to be her best, so no other angle may make more good.
    up = np.cos(np.radians(angles_deg))
    beat_up, run_up = np.cos(np.radians([boat.beat_deg, boat.run_deg]))
    best_mps = np.where(up > 0, beat_mps * beat_up, run_mps * run_up)
    speeds_mps = np.minimum(speeds_mps, best_mps / up)
    return SailingSpec(
        length_m=boat.length_m,
        beam_m=boat.beam_m,
        beat_deg=boat.beat_deg,
        run_deg=boat.run_deg,
        # Rounded, so that every machine sails the same race.
        speeds_mps=tuple(speeds_mps.round(6).tolist()),
        beat_mps=round(beat_mps, 6),
        run_mps=round(run_mps, 6),
        mean_wind_mps=wind_mps,
        beat_gain=boat.beat_gain,
        run_gain=boat.run_gain,
        momentum_s=boat.momentum_s,
        drag_per_rad=0.0,
        sternway_mps=boat.sternway_mps,
        stopped_turn_deg_per_s=boat.stopped_turn_deg_per_s,
        settling_s=boat.settling_s,
        shadow=performances_of(scenario)[seat].shadow,
    )


def _shares(boat: BoatSettings, angles_deg: Floats) -> Floats:
    """Of her close-hauled speed: from her polar, with her best run among its points."""
    points = dict(zip(np.linspace(boat.beat_deg, 180, len(boat.polar)), boat.polar, strict=True))
    points |= {_STALLED_SHARE * boat.beat_deg: 0.0, boat.run_deg: boat.run_share}
    points[math.floor(boat.beat_deg)] = points[boat.beat_deg] = 1.0
    shares = np.interp(angles_deg, *np.transpose(sorted(points.items())))
    if not boat.smooth_pinch:
        return np.asarray(shares)
    # A parabola whose slope at close-hauled is that at which her VMG is level.
    beat_rad, pinch = math.radians(boat.beat_deg), 1.0 - shares
    slope = math.tan(beat_rad) * (1.0 - _STALLED_SHARE) * beat_rad
    pinched = 1 - slope * pinch - (1 - slope) * pinch**2
    return np.asarray(np.where(angles_deg < boat.beat_deg, pinched, shares))
