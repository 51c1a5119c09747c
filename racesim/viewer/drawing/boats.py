"""The boats: hull and sails, wake and track."""

import math
from functools import lru_cache, partial

import numpy as np
import pygame
from pygame import FRect, Surface

from racesim.arrays import Floats
from racesim.controller.frame import BoatFrame, Frame, Trim
from racesim.controller.moment import Moment, distance_m
from racesim.controller.scene import ramp
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.camera import CourseCanvas, View
from racesim.viewer.drawing.canvas import square, translucent

Sail = tuple[Floats, theme.Colour]
"""An outline seen from above, in boat lengths forward and to starboard; and its cloth."""

CLOTH = (252, 252, 248)
_LARGE_PX = 50
_TRACK_POINTS_APART_PX = 6
_TRACK_ROUND_A_COURSE_S = 45.0  # any more, and the prestart's circles are a tangle
_TRUE_TO_SCALE_WITHIN_LENGTHS = 4.0
_SMALLEST_SHARE = 2 / 3  # of a legible boat: any smaller, and it is a speck
_WAKE_LENGTHS = 3.5
_WAKE_PUFFS = 44
_DECK = (238, 226, 200)
_SAIL_EDGE = (84, 98, 112)

# Half the hull, from bow to stern: how far forward, and how far out, as shares of length and beam.
_FORWARD = np.linspace(0.5, -0.5, 13)
_OUT = 0.5 * np.sin(np.linspace(0, 0.77 * np.pi, 13)) ** 0.8

_JIB, _MAINSAIL = (0.47, 0.42), (0.10, 0.55)  # how far forward its luff is, and its foot
_FLAPS_PER_S = 1.3
_WIDEST_BOOM_DEG = 80.0
_ALONG = np.linspace(0, 1, 17)[:, np.newaxis]


def _drawn_length_px(view: View, frame: Frame, boat: BoatFrame) -> float:
    """True to scale, until a boat would be too small to see.

    Round a course, overlaps and zones must be believed, so both grow only on open water.
    """
    true_px, legible_px = boat.length_m * view.px_per_m, view.height_px / 15
    if not frame.course.has_legs or true_px >= legible_px:
        return max(true_px, legible_px)
    places_m = [each.position_m for each in frame.boats]
    to_ends_m = (distance_m(leg.ends_at, it) for leg in frame.course.legs for it in places_m)
    clear_lengths = min(math.dist(*places_m), *to_ends_m) / frame.boat_length_m
    enlarged_px = true_px * max(clear_lengths / _TRUE_TO_SCALE_WITHIN_LENGTHS, 1)
    return max(min(enlarged_px, legible_px), _SMALLEST_SHARE * legible_px)


def area_of(canvas: CourseCanvas, frame: Frame, boat: BoatFrame) -> FRect:
    """What the boat covers, on any heading."""
    length = _drawn_length_px(canvas.view, frame, boat) / canvas.px_per_unit
    return square(canvas.at(boat.position_m), length)


def draw_track(
    canvas: CourseCanvas, moment: Moment, boat: BoatFrame, ink: theme.Colour, is_a_map: bool = False
) -> None:
    """Where the boat has been, every few pixels. A map has it all since the gun, and thinner."""
    scenario, view = moment.race.scenario, canvas.view
    recent_s = moment.time_s - _TRACK_ROUND_A_COURSE_S if moment.course.has_legs else 0.0
    since_s = moment.kind.gun_s if is_a_map else recent_s
    step_px = scenario.boat[boat.seat].speed_mps * scenario.race.step_s * view.px_per_m
    stride = 2 ** max(round(math.log2(_TRACK_POINTS_APART_PX / step_px)), 0)
    first = math.ceil(moment.track.time_s.searchsorted(since_s) / stride) * stride
    track, (x_m, y_m) = moment.track.boats[:, boat.seat], boat.position_m
    track = track[first : moment.row + 1 : stride]
    points_px = view.to_px(np.append(track["x_m"], x_m), np.append(track["y_m"], y_m))
    canvas.line(points_px / canvas.px_per_unit, ink, bold=not is_a_map)


def draw_wake(canvas: CourseCanvas, frame: Frame, moment: Moment, boat: BoatFrame) -> None:
    """Puffs of foam, shed at even times, which spread and fade as the water carries them."""
    view, settings = canvas.view, moment.race.scenario.boat[boat.seat]
    length_px = _drawn_length_px(view, frame, boat)
    life_s = _WAKE_LENGTHS * length_px / view.px_per_m / settings.speed_mps
    interval_s = 2.0 ** round(math.log2(life_s / _WAKE_PUFFS))
    oldest = max(moment.time_s - life_s, 0) // interval_s + 1
    shed_s = interval_s * np.arange(oldest, moment.time_s // interval_s + 1)
    first = max(int(np.searchsorted(moment.track.time_s, moment.time_s - life_s)) - 1, 0)
    rows = slice(first, moment.row + 2)
    boats = moment.track.boats[rows, boat.seat]
    when_shed = partial(np.interp, shed_s, moment.track.time_s[rows])
    x_m, y_m, speed_mps = (when_shed(boats[field]) for field in ("x_m", "y_m", "speed_mps"))
    heading_rad = when_shed(np.unwrap(np.radians(boats["heading_deg"])))
    age = (moment.time_s - shed_s) / life_s
    shades = np.rint(12 * (1 - age) ** 1.5 * np.clip(speed_mps / settings.speed_mps, 0, 1))
    radii_px = np.rint(length_px * (0.075 + 0.06 * age))
    abeam = np.array([np.cos(heading_rad), np.sin(heading_rad)])
    abeam_px = length_px * (0.06 + 0.26 * age) * abeam
    drift_m = np.outer(moment.current_mps(boat.position_m[0]), moment.time_s - shed_s)
    corners_px = view.to_px(x_m + drift_m[0], y_m + drift_m[1]) - radii_px[:, np.newaxis]
    puffs = [_puff(int(radius), int(shade)) for radius, shade in zip(radii_px, shades, strict=True)]
    for side in (-1, 1):
        canvas.surface.fblits(zip(puffs, (corners_px + side * abeam_px.T).tolist(), strict=True))


def draw_boat(canvas: CourseCanvas, frame: Frame, boat: BoatFrame, opacity: float = 1) -> None:
    length_px = _drawn_length_px(canvas.view, frame, boat)
    beam, sails = boat.beam_m / boat.length_m, sails_of(frame, boat)
    rig_reach = max(float(np.hypot(*outline.T).max()) for outline, _ in sails)

    centre_px = canvas.view.to_px(*boat.position_m)
    side_px = math.ceil(length_px * max(1.15, 1.15 * beam, 2.1 * rig_reach))
    corner_px = np.floor(centre_px - side_px / 2)
    fineness = 3 if length_px < _LARGE_PX else 2  # drawn larger and shrunk, for smooth edges
    large = Surface((fineness * side_px,) * 2, pygame.SRCALPHA)
    large.fill((*theme.WATER, 0))
    heading_rad = math.radians(boat.heading_deg)
    sine, cosine = math.sin(heading_rad), math.cos(heading_rad)
    axes_px = length_px * np.array([[sine, -cosine], [cosine, sine]])  # forward, and to starboard

    # On a small boat, a whole pixel of edge would hide its colours.
    edge_px = min(1 + int(length_px / 20), fineness)

    def shape(outline: Floats, fill: theme.Colour, edge: theme.Colour | None = None) -> None:
        points = (fineness * (centre_px - corner_px + outline @ axes_px)).tolist()
        pygame.draw.polygon(large, fill, points)
        if edge:
            pygame.draw.polygon(large, edge, points, edge_px)

    shape(_hull(1.0, beam), theme.livery(boat).hull, theme.WHITE)
    shape(_hull(0.3, 0.45 * beam) - (0.28, 0), _DECK)
    for outline, cloth in sails:
        shape(outline, cloth, _SAIL_EDGE if cloth == CLOTH else theme.WHITE)
    image = pygame.transform.smoothscale(large, (side_px, side_px))
    image.set_alpha(round(255 * opacity))
    canvas.surface.blit(image, corner_px.tolist())


def _hull(length: float, beam: float) -> Floats:
    half = np.column_stack([length * _FORWARD, beam * _OUT])
    return np.concatenate([half, half[::-1] * (1, -1)])


@lru_cache(maxsize=512)
def _puff(radius_px: int, shade: int) -> Surface:
    across = np.linspace(-1, 1, 2 * radius_px + 1) ** 2
    softness = np.clip(1 - across[:, np.newaxis] - across, 0, 1) ** 2
    return translucent(theme.WHITE, 7 * shade * softness)


def sails_of(frame: Frame, boat: BoatFrame) -> list[Sail]:
    """In the order in which they are drawn."""
    trim = boat.trim
    flap_rad = 2 * math.pi * _FLAPS_PER_S * frame.time_s + 2 * boat.seat
    sails: list[Sail] = [(_trimmed(*_MAINSAIL, trim, 0.47, flap_rad), CLOTH)]
    if trim.spinnaker < 0.7:
        sails.insert(0, (_trimmed(*_JIB, trim, 0.5, flap_rad + 1), CLOTH))
    if trim.spinnaker > 0:
        sails.insert(0, (_spinnaker(trim, flap_rad), theme.livery(boat).track))
    return sails


def _trimmed(luff_at: float, foot: float, trim: Trim, sheeting: float, flap_rad: float) -> Floats:
    """As it luffs, it swings into line with the wind, and waves run down it."""
    side, angle_deg = math.copysign(1, trim.off_wind_deg), abs(trim.off_wind_deg)
    boom_deg = min(angle_deg * (sheeting + trim.luffing * (0.95 - sheeting)), _WIDEST_BOOM_DEG)
    crossing = 1 - ramp(angle_deg, (178.0, 180.0))  # in a gybe, the boom passes over the hull
    full = 0.2 * (1 - trim.luffing) * crossing * np.sin(np.pi * _ALONG**0.75)
    waves = 0.11 * trim.luffing * _ALONG**0.5 * np.sin(3.5 * np.pi * _ALONG - flap_rad)
    cloth = 0.04 * np.sin(np.pi * _ALONG) ** 0.5  # or a sail with no belly would not show
    edges = side * np.concatenate([full + waves + cloth, (waves - cloth)[::-1]])
    along = np.concatenate([_ALONG, _ALONG[::-1]])
    boom_rad = math.radians(side * boom_deg * crossing)  # on port tack it lies to starboard
    aft = np.array([-math.cos(boom_rad), math.sin(boom_rad)])
    return np.asarray((luff_at, 0) + foot * (along * aft + edges * (aft[1], -aft[0])))


def _spinnaker(trim: Trim, flap_rad: float) -> Floats:
    """A crescent ahead of the bow and to leeward, which sags as it is let out."""
    angle_deg, eased = abs(trim.off_wind_deg), trim.eased
    lean_rad = math.copysign(math.radians(min(1.1 * (180 - angle_deg), 65)), trim.off_wind_deg)
    out = np.array([math.cos(lean_rad), math.sin(lean_rad)])
    arc_rad = np.pi * _ALONG
    depth = (1 - 0.6 * eased) * (1 + 0.25 * eased * np.sin(7 * arc_rad - flap_rad))
    bulge = np.sin(arc_rad) ** 0.8 * depth
    across = 0.36 * np.cos(arc_rad) * (-out[1], out[0])
    edges = [across + (0.16 + 0.36 * bulge) * out, (across + (0.16 + 0.07 * bulge) * out)[::-1]]
    return np.asarray((0.28, 0) + trim.spinnaker * np.concatenate(edges))
