"""Sails seen from above, as outlines in boat lengths: forward, and to starboard."""

import math

import numpy as np

from racesim.angles import wrapped_deg
from racesim.arrays import Floats
from racesim.engine.kind import Mark
from racesim.physics.terms import Seat
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.legs import distance_m, legs_of
from racesim.viewer.drawing.moment import Moment

Sail = tuple[Floats, theme.Colour]

CLOTH = (252, 252, 248)
_JIB, _MAINSAIL = (0.47, 0.42), (0.10, 0.55)  # how far forward its luff is, and its foot
_FLAPS_PER_S = 1.3
_WIDEST_BOOM_DEG = 80.0
_SPINNAKER_FILLS_DEG = (95.0, 120.0)
_HOISTED_S = (1.0, 5.0)  # after she rounds
_DROPPED_LENGTHS = (1.2, 3.0)  # before the next mark
_ALONG = np.linspace(0, 1, 17)[:, np.newaxis]


def sails_of(moment: Moment, seat: Seat) -> list[Sail]:
    """In the order in which they are drawn."""
    off_wind_deg = wrapped_deg(moment.poses[seat].heading_deg - moment.wind_deg_at(seat))
    if not moment.is_round_a_course:
        rig = ((_JIB, 0.5), (_MAINSAIL, 0.4))
        return [(_always_full(*sail, off_wind_deg, sheeting), CLOTH) for sail, sheeting in rig]

    beat_deg, eased = moment.race.scenario.boat[seat].beat_deg, float(moment.boats["eased"][seat])
    pinching = 1 - _ramp(abs(off_wind_deg), (0.45 * beat_deg, 0.8 * beat_deg))
    # With the wind astern, a sail that is let out still draws.
    luffing = max(pinching, eased * (1 - _ramp(abs(off_wind_deg), (90.0, 130.0))))
    flap_rad = 2 * math.pi * _FLAPS_PER_S * moment.time_s + 2 * seat
    sails = [(_trimmed(*_MAINSAIL, off_wind_deg, 0.47, luffing, flap_rad), CLOTH)]
    if (hoisted := _spinnaker_hoisted(moment, seat, off_wind_deg)) < 0.7:
        sails.insert(0, (_trimmed(*_JIB, off_wind_deg, 0.5, luffing, flap_rad + 1), CLOTH))
    if hoisted > 0:
        outline = _spinnaker(off_wind_deg, hoisted, eased, flap_rad)
        sails.insert(0, (outline, theme.livery(moment.kind, seat).track))
    return sails


def _spinnaker_hoisted(moment: Moment, seat: Seat, off_wind_deg: float) -> float:
    leg, boat = legs_of(moment)[seat], moment.boats[seat]
    if not leg.is_a_run or boat["penalty_left_s"] > 0:
        return 0.0
    shares = [
        _ramp(abs(off_wind_deg), _SPINNAKER_FILLS_DEG),
        _ramp(-moment.to_gun_s - boat["leg_began_s"], _HOISTED_S),
    ]
    if isinstance(leg.end, Mark):
        to_mark_m = distance_m(leg.end, moment.poses[seat][:2])
        shares.append(_ramp(to_mark_m / moment.boat_length_m, _DROPPED_LENGTHS))
    return min(shares)


def _always_full(luff_at: float, foot: float, off_wind_deg: float, sheeting: float) -> Floats:
    """Eased by a share of the wind's angle, and empty head to wind."""
    along = _ALONG[::2]
    belly = 0.2 * np.sin(np.pi * along**0.75) * np.clip(off_wind_deg / 35, -1, 1)
    return _on_its_boom(luff_at, foot, sheeting * off_wind_deg, along, belly)


def _trimmed(
    luff_at: float, foot: float, off_wind_deg: float, sheeting: float, luffing: float, rad: float
) -> Floats:
    """As it luffs, it swings into line with the wind, and waves run down it."""
    side, angle_deg = math.copysign(1, off_wind_deg), abs(off_wind_deg)
    boom_deg = min(angle_deg * (sheeting + luffing * (0.95 - sheeting)), _WIDEST_BOOM_DEG)
    crossing = _swung_across(angle_deg)
    full = 0.2 * (1 - luffing) * crossing * np.sin(np.pi * _ALONG**0.75)
    waves = 0.11 * luffing * _ALONG**0.5 * np.sin(3.5 * np.pi * _ALONG - rad)
    cloth = 0.04 * np.sin(np.pi * _ALONG) ** 0.5  # or a sail with no belly would not show
    edges = side * np.concatenate([full + waves + cloth, (waves - cloth)[::-1]])
    along = np.concatenate([_ALONG, _ALONG[::-1]])
    return _on_its_boom(luff_at, foot, side * boom_deg * crossing, along, edges)


def _spinnaker(off_wind_deg: float, hoisted: float, eased: float, flap_rad: float) -> Floats:
    """A crescent ahead of her and to leeward, which sags as it is let out."""
    angle_deg = abs(off_wind_deg)
    lean_rad = math.copysign(math.radians(min(1.1 * (180 - angle_deg), 65)), off_wind_deg)
    out = np.array([math.cos(lean_rad), math.sin(lean_rad)])
    arc_rad = np.pi * _ALONG
    depth = (1 - 0.6 * eased) * (1 + 0.25 * eased * np.sin(7 * arc_rad - flap_rad))
    bulge = np.sin(arc_rad) ** 0.8 * depth
    across = 0.36 * np.cos(arc_rad) * (-out[1], out[0])
    edges = [across + (0.16 + 0.36 * bulge) * out, (across + (0.16 + 0.07 * bulge) * out)[::-1]]
    outline: Floats = (0.28, 0) + hoisted * np.concatenate(edges)
    return outline


def _on_its_boom(
    luff_at: float, foot: float, boom_deg: float, along: Floats, to_leeward: Floats
) -> Floats:
    boom_rad = math.radians(boom_deg)  # on port tack it lies to starboard
    aft = np.array([-math.cos(boom_rad), math.sin(boom_rad)])
    outline: Floats = (luff_at, 0) + foot * (along * aft + to_leeward * (aft[1], -aft[0]))
    return outline


def _swung_across(angle_deg: float) -> float:
    """In a gybe, the boom passes over her as the wind comes dead astern."""
    return 1 - _ramp(angle_deg, (178.0, 180.0))


def _ramp(value: float, limits: tuple[float, float]) -> float:
    return min(max((value - limits[0]) / (limits[1] - limits[0]), 0.0), 1.0)
