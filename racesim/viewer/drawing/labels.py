"""What floats over the water: the boats' name tags, and the wind dial."""

import math

from pygame import FRect, Vector2

from racesim.physics.terms import Seat
from racesim.viewer.drawing import flags, theme
from racesim.viewer.drawing.boats import drawn_length_px
from racesim.viewer.drawing.camera import View
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.drawing.moment import Moment
from racesim.viewer.drawing.notes import notes_on
from racesim.viewer.drawing.units import Units

_NOTES_APART = 21


def draw_tag(canvas: Canvas, view: View, moment: Moment, seat: Seat, order: str | None) -> FRect:
    """Her letter and tack, on the side away from the other boat. Returns their area."""
    here, there = (
        Vector2(canvas.units(view.to_px(pose.x_m, pose.y_m).tolist()))
        for pose in (moment.poses[seat], moment.poses[1 - seat])
    )
    away = (here - there) or Vector2(2 * seat - 1, 0)
    reach = 0.5 * drawn_length_px(view, moment, seat) / canvas.px_per_unit + 30
    x, y = here + reach * away.normalize()
    livery = theme.livery(moment.kind, seat)
    canvas.pill(seat.name, 12, livery.letter, livery.hull, center=(x - 12, y))
    canvas.tack_badge(moment.boats["tack"][seat], (x + 12, y), radius=9)
    area = FRect(0, 0, 48, 22).move_to(center=(x, y))
    # Flags and notes grow away from the boats, so as not to hide them.
    for colour in flags.flags_of(moment, seat):
        left = area.right + 3 if away.x >= 0 else area.left - flags.WIDTH
        area.union_ip(flags.draw_flag(canvas, (left, y), colour))
    for place, (words, fill) in enumerate(notes_on(moment, seat, order)):
        aside = max(canvas.text_width(words, 11, bold=True) / 2 - 20, 0) * away.normalize().x
        centre = (x + aside, y + math.copysign(26 + _NOTES_APART * place, away.y))
        area.union_ip(canvas.pill(words, 11, theme.INK, fill, center=centre))
    return area


def draw_wind_dial(
    canvas: Canvas, moment: Moment, seat: Seat, units: Units, centre: tuple[float, float]
) -> FRect:
    """Where the wind varies over the course, it is that at the boat in `seat`."""
    boat, is_uneven = moment.boats[seat], bool(moment.kind.leg_ends)
    wind_deg = float(boat["wind_deg"]) if is_uneven else moment.wind_deg
    canvas.disc(centre, 38, theme.PANEL)
    for tick_deg in range(0, 360, 30):
        outward = Vector2(0, -1).rotate(tick_deg)
        ends = [centre + reach * outward for reach in (30 if tick_deg else 26, 35)]
        canvas.line([(end.x, end.y) for end in ends], theme.MUTED)
    arrow = [(0, 27), (10, 8), (3.5, 10), (3.5, -25), (-3.5, -25), (-3.5, 10), (-10, 8)]
    corners = [centre + Vector2(corner).rotate(wind_deg) for corner in arrow]
    canvas.polygon([(corner.x, corner.y) for corner in corners], theme.ACCENT)
    caption = f"wind {describe_wind(wind_deg)}"
    area = canvas.text(caption, 12, theme.WHITE, bold=True, midtop=(centre[0], centre[1] + 43))
    if is_uneven:
        strength = f"{units.speed(boat['wind_speed_mps'])} at {seat.name}"
        area.union_ip(canvas.text(strength, 12, theme.WHITE, bold=True, midtop=area.midbottom))
    return area.union(FRect(0, 0, 76, 76).move_to(center=centre))


def describe_wind(wind_deg: float) -> str:
    whole_deg = round((wind_deg + 180) % 360 - 180)
    return f"{abs(whole_deg)}°" + (" right" if whole_deg > 0 else " left" if whole_deg else "")
