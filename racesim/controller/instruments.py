"""What a boat's instruments read: the wind, the current, and her speed against her target."""

import math

import numpy as np

from racesim.controller.captions import shift_in_words
from racesim.controller.frame import Dial, Rows, Units
from racesim.controller.moment import Moment, bearing_deg
from racesim.physics.terms import Seat


def dial(moment: Moment, seat: Seat, units: Units) -> Dial:
    wind_deg, current_mps = (
        moment.wind_deg_at(seat),
        moment.current_mps(moment.positions_m[seat][0]),
    )
    lines = [f"wind {shift_in_words(wind_deg)}"]
    if moment.course.has_legs and moment.kind.knows_wind_speed:
        lines.append(f"{units.speed(moment.boats['wind_speed_mps'][seat])} at {seat.name}")
    if moment.has_a_current:
        lines.append(f"current {units.speed(math.hypot(*current_mps))}")
    return Dial(wind_deg, bearing_deg(current_mps) if any(current_mps) else None, lines)


def readings(moment: Moment, seat: Seat, units: Units) -> Rows:
    speed_mps, angle_deg = moment.boats["speed_mps"][seat], abs(moment.off_wind_deg(seat))
    rows = [
        ("heading", f"{round(moment.headings_deg[seat]) % 360:03}°"),
        ("wind angle", f"{angle_deg:.0f}°"),
        ("speed" if speed_mps >= 0 else "astern", units.speed(abs(speed_mps))),
    ]
    if not moment.kind.knows_wind_speed:
        return rows
    target_mps, best_deg = _target(moment, seat, angle_deg)
    rows.append(("of target", f"{max(speed_mps, 0) / target_mps:.0%}"))
    if best_deg is None:
        return [*rows, ("VMG", "–")]
    made_good = math.cos(math.radians(angle_deg)) / math.cos(math.radians(best_deg))
    return [*rows, ("VMG", f"{max(made_good * speed_mps, 0) / target_mps:.0%}")]


def _target(moment: Moment, seat: Seat, angle_deg: float) -> tuple[float, float | None]:
    """The speed and angle that make most good on this leg. Across the wind, the polar's speed."""
    boat = moment.race.scenario.boat[seat]
    if not moment.course.has_legs:
        return boat.speed_mps, boat.beat_deg
    leg_kind, wind_mps = moment.leg_of(seat).kind, moment.boats["wind_speed_mps"][seat]
    beat_mps, run_mps = boat.best_speeds_mps(max(wind_mps, 0.1))
    if leg_kind == "beat" and angle_deg < 90:
        return beat_mps, boat.beat_deg
    if leg_kind == "run" and angle_deg > 90:
        return run_mps, boat.run_deg
    share = np.interp(angle_deg, np.linspace(boat.beat_deg, 180, len(boat.polar)), boat.polar)
    unit_mps = np.interp(
        angle_deg, (boat.beat_deg, boat.run_deg), (beat_mps, run_mps / boat.run_share)
    )
    return float(share * unit_mps), None
