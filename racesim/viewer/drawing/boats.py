"""The boats: hull and sails, wake and track."""

import math
from functools import lru_cache, partial
from itertools import product, starmap

import numpy as np
import pygame
from pygame import FRect, Surface

from racesim.arrays import Floats
from racesim.physics.terms import Seat
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.camera import View
from racesim.viewer.drawing.legs import distance_m
from racesim.viewer.drawing.moment import Moment
from racesim.viewer.drawing.sails import CLOTH, sails_of
from racesim.viewer.drawing.strokes import BOLD_PX, polyline

_LARGE_PX = 50
_MOST_TRACK_POINTS = 150
_TRACK_ROUND_A_COURSE_S = 45.0  # any more, and the prestart's circles are a tangle
_TRUE_TO_SCALE_WITHIN_LENGTHS = 4.0
_WAKE_LENGTHS = 3.5
_WAKE_PUFFS = 44
_DECK = (238, 226, 200)
_SAIL_EDGE = (84, 98, 112)

# Half the hull, from bow to stern: how far forward, and how far out, as shares of length and beam.
_FORWARD = np.linspace(0.5, -0.5, 13)
_OUT = 0.5 * np.sin(np.linspace(0, 0.77 * np.pi, 13)) ** 0.8


def drawn_length_px(view: View, moment: Moment, seat: int) -> float:
    """True to scale, until a boat would be too small to see.

    Round a course, overlaps and zones must be believed, so both grow only on open water.
    """
    true_px, legible_px = (
        moment.race.scenario.boat[seat].length_m * view.px_per_m,
        view.height_px / 15,
    )
    if not moment.is_round_a_course or true_px >= legible_px:
        return max(true_px, legible_px)
    places_m, ends = [pose[:2] for pose in moment.poses], set(moment.kind.leg_ends)
    clear_m = min(math.dist(*places_m), *starmap(distance_m, product(ends, places_m)))
    enlarged_px = true_px * max(clear_m / moment.boat_length_m / _TRUE_TO_SCALE_WITHIN_LENGTHS, 1)
    return max(min(enlarged_px, legible_px), legible_px / 4)


def area_px(view: View, moment: Moment, seat: Seat) -> FRect:
    """What she covers, on any heading."""
    side_px, pose = drawn_length_px(view, moment, seat), moment.poses[seat]
    return FRect(0, 0, side_px, side_px).move_to(center=view.to_px(pose.x_m, pose.y_m).tolist())


def draw_ghost(surface: Surface, view: View, moment: Moment, seat: Seat, length_px: float) -> None:
    draw_track(surface, view, moment, seat, theme.blend(theme.WATER, theme.WHITE, 0.5))
    _draw_boat(surface, view, moment, seat, length_px, opacity=0.4)


def draw_track(
    surface: Surface, view: View, moment: Moment, seat: Seat, colour: theme.Colour | None = None
) -> None:
    since_s = moment.time_s - _TRACK_ROUND_A_COURSE_S if moment.is_round_a_course else 0.0
    rows = slice(
        min(int(np.searchsorted(moment.track.time_s, since_s)), moment.row), moment.row + 1
    )
    boats, pose = moment.track.boats[rows, seat], moment.poses[seat]
    points_px = view.to_px(np.append(boats["x_m"], pose.x_m), np.append(boats["y_m"], pose.y_m))
    reach_px = 100 + boats["speed_mps"].max() * moment.race.scenario.race.step_s * view.px_per_m
    size_px = np.array([view.width_px, view.height_px])
    in_view = (np.abs(points_px - size_px / 2) < size_px / 2 + reach_px).all(axis=1)
    first = int(np.argmax(in_view))
    stride = 1 + (len(points_px) - first) // _MOST_TRACK_POINTS
    kept_px = np.vstack([points_px[first - first % stride : -1 : stride], points_px[-1]])
    colour = colour or theme.livery(moment.kind, seat).track
    polyline(surface, kept_px, colour, BOLD_PX)


def draw_wake(surface: Surface, view: View, moment: Moment, seat: Seat) -> None:
    """Puffs of foam, shed at even times, which spread and fade where they were left."""
    settings = moment.race.scenario.boat[seat]
    length_px = drawn_length_px(view, moment, seat)
    life_s = _WAKE_LENGTHS * length_px / view.px_per_m / settings.speed_mps
    interval_s = 2.0 ** round(math.log2(life_s / _WAKE_PUFFS))
    shed_s = interval_s * np.arange(
        max(moment.time_s - life_s, 0) // interval_s + 1, moment.time_s // interval_s + 1
    )
    first = max(int(np.searchsorted(moment.track.time_s, moment.time_s - life_s)) - 1, 0)
    rows = slice(first, moment.row + 2)
    boats = moment.track.boats[rows, seat]
    when_shed = partial(np.interp, shed_s, moment.track.time_s[rows])
    x_m, y_m, speed_mps = (when_shed(boats[field]) for field in ("x_m", "y_m", "speed_mps"))
    heading_rad = when_shed(np.unwrap(np.radians(boats["heading_deg"])))
    age = (moment.time_s - shed_s) / life_s
    shades = np.rint(12 * (1 - age) ** 1.5 * np.minimum(speed_mps / settings.speed_mps, 1))
    radii_px = np.rint(length_px * (0.075 + 0.06 * age))
    abeam = np.array([np.cos(heading_rad), np.sin(heading_rad)])
    abeam_px = length_px * (0.06 + 0.26 * age) * abeam
    corners_px = view.to_px(x_m, y_m) - radii_px[:, np.newaxis]
    puffs = [_puff(int(radius), int(shade)) for radius, shade in zip(radii_px, shades, strict=True)]
    for side in (-1, 1):
        surface.fblits(zip(puffs, (corners_px + side * abeam_px.T).tolist(), strict=True))


def draw_boat(surface: Surface, view: View, moment: Moment, seat: Seat) -> None:
    _draw_boat(surface, view, moment, seat, drawn_length_px(view, moment, seat), opacity=1)


def _draw_boat(
    surface: Surface, view: View, moment: Moment, seat: Seat, length_px: float, opacity: float
) -> None:
    pose, settings = moment.poses[seat], moment.race.scenario.boat[seat]
    beam, sails = settings.beam_m / settings.length_m, sails_of(moment, seat)
    rig_reach = max(float(np.hypot(*outline.T).max()) for outline, _ in sails)

    centre_px = view.to_px(pose.x_m, pose.y_m)
    side_px = math.ceil(length_px * max(1.15, 1.15 * beam, 2.1 * rig_reach))
    corner_px = np.floor(centre_px - side_px / 2)
    fineness = 3 if length_px < _LARGE_PX else 2  # drawn larger and shrunk, for smooth edges
    large = Surface((fineness * side_px,) * 2, pygame.SRCALPHA)
    large.fill((*theme.WATER, 0))
    heading_rad = math.radians(pose.heading_deg)
    sine, cosine = math.sin(heading_rad), math.cos(heading_rad)
    axes_px = length_px * np.array([[sine, -cosine], [cosine, sine]])  # forward, and to starboard

    # Round a course she may be drawn small, and a whole pixel of edge would hide her colours.
    edge_px = min(1 + int(length_px / 20), fineness) if moment.is_round_a_course else fineness

    def shape(outline: Floats, fill: theme.Colour, edge: theme.Colour | None = None) -> None:
        points = (fineness * (centre_px - corner_px + outline @ axes_px)).tolist()
        pygame.draw.polygon(large, fill, points)
        if edge:
            pygame.draw.polygon(large, edge, points, edge_px)

    shape(_hull(1.0, beam), theme.livery(moment.kind, seat).hull, theme.WHITE)
    shape(_hull(0.3, 0.45 * beam) - (0.28, 0), _DECK)
    for outline, cloth in sails:
        shape(outline, cloth, _SAIL_EDGE if cloth == CLOTH else theme.WHITE)
    image = pygame.transform.smoothscale(large, (side_px, side_px))
    image.set_alpha(round(255 * opacity))
    surface.blit(image, corner_px.tolist())


def _hull(length: float, beam: float) -> Floats:
    half = np.column_stack([length * _FORWARD, beam * _OUT])
    return np.concatenate([half, half[::-1] * (1, -1)])


@lru_cache(maxsize=512)
def _puff(radius_px: int, shade: int) -> Surface:
    puff = Surface((2 * radius_px + 1,) * 2, pygame.SRCALPHA)
    puff.fill(theme.WHITE)
    across = np.linspace(-1, 1, 2 * radius_px + 1) ** 2
    softness = np.clip(1 - across[:, np.newaxis] - across, 0, 1) ** 2
    pygame.surfarray.pixels_alpha(puff)[:] = 7 * shade * softness
    return puff
