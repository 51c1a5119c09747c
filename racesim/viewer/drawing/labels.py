"""What floats over the water: the boats' name tags, recent events and the wind dial."""

import math

from pygame import FRect, Vector2

from racesim.physics.terms import SEAT_NAMES, HelmState, Rule, Seat
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.boats import drawn_length_px
from racesim.viewer.drawing.camera import View
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.drawing.moment import Moment

_EVENT_SHOWN_S = 14.0
_IN_COMPANY_LENGTHS = 6.0
_WHY_SHE_HAS_RIGHT_OF_WAY = {
    Rule.OPPOSITE_TACKS: "starboard",
    Rule.OVERLAPPED: "leeward",
    Rule.CLEAR_ASTERN: "ahead",
    Rule.WHILE_TACKING: "rule 13",
}


def draw_tag(canvas: Canvas, view: View, moment: Moment, seat: Seat, order: str | None) -> FRect:
    """Her letter and tack, on the side away from the other boat. Returns their area."""
    here, there = (
        Vector2(canvas.units(view.to_px(pose.x_m, pose.y_m).tolist()))
        for pose in (moment.poses[seat], moment.poses[1 - seat])
    )
    away = (here - there) or Vector2(2 * seat - 1, 0)
    reach = 0.5 * drawn_length_px(view, moment, seat) / canvas.px_per_unit + 30
    x, y = here + reach * away.normalize()
    canvas.pill(seat.name, 12, theme.WHITE, theme.BOATS[seat], center=(x - 12, y))
    canvas.tack_badge(moment.boats["tack"][seat], (x + 12, y), radius=9)
    area = FRect(0, 0, 48, 22).move_to(center=(x, y))

    if note := (order, theme.WHITE) if order else _note(moment, seat):
        words, fill = note
        # It grows away from the boats, so as not to hide them.
        x += max(canvas.text_width(words, 11, bold=True) / 2 - 20, 0) * away.normalize().x
        y += math.copysign(26, away.y)
        area.union_ip(canvas.pill(words, 11, theme.INK, fill, center=(x, y)))
    return area


def calls(moment: Moment) -> list[tuple[str, theme.Colour]]:
    """The umpire's latest call, or why a tack was dropped."""
    recent = moment.recent_events(_EVENT_SHOWN_S)
    penalties = [event for event in recent if event.kind == "penalty"]
    refusals = [event for event in recent if event.kind == "tack refused"]
    if penalties:
        return [(f"Penalty on {penalties[-1].boat.upper()}, {penalties[-1].detail}", theme.GOLD)]
    if refusals and not moment.boats["tacking"][SEAT_NAMES.index(refusals[-1].boat)]:
        return [(f"{refusals[-1].boat.upper()} could not tack, {refusals[-1].detail}", theme.PANEL)]
    return []


def _note(moment: Moment, seat: Seat) -> tuple[str, theme.Colour] | None:
    """The one thing most worth saying about her."""
    boat, settings = moment.boats[seat], moment.race.scenario.boat[seat]
    if boat["penalty_left_s"]:
        return f"penalty {math.ceil(boat['penalty_left_s'])} s", theme.GOLD
    if boat["helm"] >= HelmState.DUCKING:
        return HelmState(boat["helm"]).name.lower(), theme.GOLD
    events = moment.recent_events(_EVENT_SHOWN_S if moment.kind.tacks_are_instant else 0.0)
    if boat["tacking"] or any(event.boat == SEAT_NAMES[seat] for event in events):
        return f"tack −{round(settings.tack_loss_m, 1):g} m", theme.GOLD
    apart_m = math.dist(moment.poses[0][:2], moment.poses[1][:2])
    is_near = apart_m < _IN_COMPANY_LENGTHS * settings.length_m
    if is_near and (rule := moment.boats["rule"][1 - seat]):
        return f"right of way: {_WHY_SHE_HAS_RIGHT_OF_WAY.get(rule, rule)}", theme.PANEL
    return None


def draw_wind_dial(canvas: Canvas, wind_deg: float, centre: tuple[float, float]) -> FRect:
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
    return area.union(FRect(0, 0, 76, 76).move_to(center=centre))


def describe_wind(wind_deg: float) -> str:
    whole_deg = round((wind_deg + 180) % 360 - 180)
    return f"{abs(whole_deg)}°" + (" right" if whole_deg > 0 else " left" if whole_deg else "")
