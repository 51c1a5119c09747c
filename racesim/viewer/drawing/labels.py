"""What floats over the water: the boats' name tags, and the wind dial."""

import math
from collections.abc import Sequence

from pygame import FRect, Vector2

from racesim.angles import wrapped_deg
from racesim.physics.terms import Seat
from racesim.viewer.drawing import flags, theme
from racesim.viewer.drawing.boats import drawn_length_px
from racesim.viewer.drawing.camera import View
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.drawing.moment import Moment
from racesim.viewer.drawing.notes import Note, notes_on
from racesim.viewer.drawing.units import Units

_NOTE_SIZE = 11
_NOTES_APART = 21


def draw_tag(
    canvas: Canvas,
    view: View,
    moment: Moment,
    seat: Seat,
    order: str | None,
    marks: Sequence[FRect],
) -> FRect:
    """Her letter, tack, flags and notes, away from the other boat. Returns their area."""
    here, there = (
        Vector2(canvas.units(view.to_px(pose.x_m, pose.y_m).tolist()))
        for pose in (moment.poses[seat], moment.poses[1 - seat])
    )
    away = (here - there) or Vector2(2 * seat - 1, 0)
    if moment.is_round_a_course:
        away.x *= 4  # mostly beside her, which leaves clear what she is sailing for
    away = away.normalize()
    centre = here + (0.5 * drawn_length_px(view, moment, seat) / canvas.px_per_unit + 30) * away
    notes, flown = notes_on(moment, seat, order), flags.flags_of(moment, seat)
    is_upward = math.copysign(1, away.y) < 0
    if moment.is_round_a_course:
        lowest = centre.y + 16 + _NOTES_APART * len(notes)
        is_upward = away.y < -0.6 or lowest > canvas.bounds.bottom

    # Flags and notes grow away from the boats, so as not to hide them.
    tag = FRect(0, 0, 48, 22).move_to(center=centre)
    staffs = FRect(tag.right + 3, tag.top, flags.WIDTH * len(flown), tag.height)
    if away.x < 0:
        staffs.right = tag.left
    pills = _note_areas(canvas, notes, centre, away.x, -1 if is_upward else 1)
    area = tag.unionall([*pills, *([staffs] if flown else [])])
    aside = _sidestep(area, away.x, marks, canvas.bounds) if moment.is_round_a_course else 0.0

    x, y, livery = centre.x + aside, centre.y, theme.livery(moment.kind, seat)
    canvas.pill(seat.name, 12, livery.letter, livery.hull, center=(x - 12, y))
    canvas.tack_badge(moment.boats["tack"][seat], (x + 12, y), radius=9)
    for place, colour in enumerate(flown):
        flags.draw_flag(canvas, (staffs.left + aside + flags.WIDTH * place, y), colour, theme.WHITE)
    for (words, fill), pill in zip(notes, pills, strict=True):
        canvas.pill(words, _NOTE_SIZE, theme.INK, fill, center=pill.move(aside, 0).center)
    return area.move(aside, 0)


def _note_areas(
    canvas: Canvas, notes: Sequence[Note], tag: Vector2, rightward: float, downward: int
) -> list[FRect]:
    areas = []
    for place, (words, _) in enumerate(notes):
        aside = max(canvas.text_width(words, _NOTE_SIZE, bold=True) / 2 - 20, 0) * rightward
        centre = tag + Vector2(aside, downward * (26 + _NOTES_APART * place))
        areas.append(canvas.pill_area(words, _NOTE_SIZE).move_to(center=centre))
    return areas


def _sidestep(area: FRect, rightward: float, marks: Sequence[FRect], bounds: FRect) -> float:
    """How far to the right it must go, to hide no mark and stay in view."""
    moved = area.copy()
    for mark in sorted(marks, key=lambda each: rightward * each.x):
        if moved.colliderect(mark):
            moved.left = mark.right if rightward >= 0 else mark.left - moved.width
    return moved.clamp(bounds).left - area.left


def draw_wind_dial(
    canvas: Canvas, moment: Moment, seat: Seat, units: Units, centre: tuple[float, float]
) -> FRect:
    """Where the wind varies over the course, it is that at the boat in `seat`."""
    wind_deg = moment.wind_deg_at(seat)
    canvas.disc(centre, 38, theme.PANEL)
    for tick_deg in range(0, 360, 30):
        outward = Vector2(0, -1).rotate(tick_deg)
        ends = [centre + reach * outward for reach in (30 if tick_deg else 26, 35)]
        canvas.line([(end.x, end.y) for end in ends], theme.MUTED)
    arrow = [(0, 27), (10, 8), (3.5, 10), (3.5, -25), (-3.5, -25), (-3.5, 10), (-10, 8)]
    corners = [centre + Vector2(corner).rotate(wind_deg) for corner in arrow]
    canvas.polygon([(corner.x, corner.y) for corner in corners], theme.ACCENT)
    area = canvas.caption(f"wind {describe_wind(wind_deg)}", 12, midtop=(centre[0], centre[1] + 41))
    if moment.is_round_a_course and not moment.is_real:  # whose tracks do not tell it
        strength = f"{units.speed(moment.boats['wind_speed_mps'][seat])} at {seat.name}"
        area.union_ip(canvas.caption(strength, 12, midtop=area.move(0, 2).midbottom))
    return area.union(FRect(0, 0, 76, 76).move_to(center=centre))


def describe_wind(wind_deg: float) -> str:
    whole_deg = round(wrapped_deg(wind_deg))
    return f"{abs(whole_deg)}°" + (" right" if whole_deg > 0 else " left" if whole_deg else "")
