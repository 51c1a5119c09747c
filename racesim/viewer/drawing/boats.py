"""The boats: hull and sails, wake and track."""

import math
from functools import lru_cache, partial

import numpy as np
import pygame
from pygame import FRect, Surface

from racesim.arrays import Floats
from racesim.physics.terms import Seat
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.camera import View
from racesim.viewer.drawing.canvas import polyline
from racesim.viewer.drawing.moment import Moment

_FINENESS = 3  # boats are drawn this much larger and shrunk, for smooth edges
_MOST_TRACK_POINTS = 150
_WAKE_LENGTHS = 3.5
_WAKE_PUFFS = 44
_DECK = (238, 226, 200)
_SAIL = (252, 252, 248)
_SAIL_EDGE = (84, 98, 112)

# Half the hull, from bow to stern: how far forward, and how far out, as shares of length and beam.
_FORWARD = np.linspace(0.5, -0.5, 13)
_OUT = 0.5 * np.sin(np.linspace(0, 0.77 * np.pi, 13)) ** 0.8


def drawn_length_px(view: View, moment: Moment, seat: int) -> float:
    """True to scale, until a boat would be too small to see."""
    return max(moment.race.scenario.boat[seat].length_m * view.px_per_m, view.height_px / 15)


def area_px(view: View, moment: Moment, seat: Seat) -> FRect:
    """What she covers, on any heading."""
    side_px, pose = drawn_length_px(view, moment, seat), moment.poses[seat]
    return FRect(0, 0, side_px, side_px).move_to(center=view.to_px(pose.x_m, pose.y_m).tolist())


def draw_ghost(surface: Surface, view: View, moment: Moment, seat: Seat) -> None:
    draw_track(surface, view, moment, seat, theme.blend(theme.WATER, theme.WHITE, 0.5))
    draw_boat(surface, view, moment, seat, opacity=0.4)


def draw_track(
    surface: Surface, view: View, moment: Moment, seat: Seat, colour: theme.Colour | None = None
) -> None:
    boats, pose = moment.track.boats[: moment.row + 1, seat], moment.poses[seat]
    points_px = view.to_px(np.append(boats["x_m"], pose.x_m), np.append(boats["y_m"], pose.y_m))
    reach_px = 100 + boats["speed_mps"].max() * moment.race.scenario.race.step_s * view.px_per_m
    size_px = np.array([view.width_px, view.height_px])
    in_view = (np.abs(points_px - size_px / 2) < size_px / 2 + reach_px).all(axis=1)
    first = int(np.argmax(in_view))
    stride = 1 + (len(points_px) - first) // _MOST_TRACK_POINTS
    kept_px = points_px[first - first % stride : -1 : stride].tolist()
    polyline(surface, [*kept_px, points_px[-1].tolist()], colour or theme.TRACKS[seat], bold=True)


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


def draw_boat(surface: Surface, view: View, moment: Moment, seat: Seat, opacity: float = 1) -> None:
    pose, settings = moment.poses[seat], moment.race.scenario.boat[seat]
    length_px = drawn_length_px(view, moment, seat)
    beam = settings.beam_m / settings.length_m
    off_wind_deg = (pose.heading_deg - moment.wind_deg + 180) % 360 - 180

    centre_px = view.to_px(pose.x_m, pose.y_m)
    side_px = math.ceil(1.15 * length_px * max(1, beam))
    corner_px = np.floor(centre_px - side_px / 2)
    large = Surface((_FINENESS * side_px,) * 2, pygame.SRCALPHA)
    large.fill((*theme.WATER, 0))
    heading_rad = math.radians(pose.heading_deg)
    sine, cosine = math.sin(heading_rad), math.cos(heading_rad)
    axes_px = length_px * np.array([[sine, -cosine], [cosine, sine]])  # forward, and to starboard

    def shape(outline: Floats, fill: theme.Colour, edge: theme.Colour | None = None) -> None:
        points = (_FINENESS * (centre_px - corner_px + outline @ axes_px)).tolist()
        pygame.draw.polygon(large, fill, points)
        if edge:
            pygame.draw.polygon(large, edge, points, _FINENESS)

    shape(_hull(1.0, beam), theme.BOATS[seat], theme.WHITE)
    shape(_hull(0.3, 0.45 * beam) - (0.28, 0), _DECK)
    shape(_sail(0.47, 0.42, off_wind_deg, 0.5), _SAIL, _SAIL_EDGE)
    shape(_sail(0.10, 0.55, off_wind_deg, 0.4), _SAIL, _SAIL_EDGE)
    image = pygame.transform.smoothscale(large, (side_px, side_px))
    image.set_alpha(round(255 * opacity))
    surface.blit(image, corner_px.tolist())


def _hull(length: float, beam: float) -> Floats:
    half = np.column_stack([length * _FORWARD, beam * _OUT])
    return np.concatenate([half, half[::-1] * (1, -1)])


def _sail(luff_at: float, foot: float, off_wind_deg: float, sheeting: float) -> Floats:
    """A sail seen from above: eased by a share of the wind's angle, and empty head to wind."""
    boom_rad = math.radians(sheeting * off_wind_deg)  # on port tack it lies to starboard
    aft = np.array([-math.cos(boom_rad), math.sin(boom_rad)])
    leeward = np.array([aft[1], -aft[0]]) * np.clip(off_wind_deg / 35, -1, 1)
    along = np.linspace(0, 1, 9)[:, np.newaxis]
    belly = 0.2 * np.sin(np.pi * along**0.75)
    outline: Floats = (luff_at, 0) + foot * (along * aft + belly * leeward)
    return outline


@lru_cache(maxsize=512)
def _puff(radius_px: int, shade: int) -> Surface:
    puff = Surface((2 * radius_px + 1,) * 2, pygame.SRCALPHA)
    puff.fill(theme.WHITE)
    across = np.linspace(-1, 1, 2 * radius_px + 1) ** 2
    softness = np.clip(1 - across[:, np.newaxis] - across, 0, 1) ** 2
    pygame.surfarray.pixels_alpha(puff)[:] = 7 * shade * softness
    return puff
