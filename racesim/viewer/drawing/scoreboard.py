"""The bar above the water: each boat, and the margin between them."""

from pygame import FRect

from racesim.controller.frame import BoatFrame, Frame
from racesim.physics.terms import TACK_NAMES, Seat
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.drawing.labels import FLAG_WIDTH, draw_flags

HEIGHT = 72
_MIDDLE_WIDTH = 300
_LAST_SECONDS_S = 10.0


def draw_scoreboard(canvas: Canvas, area: FRect, frame: Frame) -> None:
    canvas.box(area, theme.PANEL)
    width = (area.width - _MIDDLE_WIDTH) / 2 - 18
    for boat, edge in zip(frame.shown_boats, (area.left + 18, area.right - 18), strict=False):
        _draw_boat(canvas, frame, boat, edge, width)
    colour = theme.MUTED if frame.leader is None else theme.ink(frame.boats[frame.leader])
    if frame.to_gun_s > 0:
        colour = theme.ALARM if frame.to_gun_s <= _LAST_SECONDS_S else theme.INK
    size = min(25, 25 * (_MIDDLE_WIDTH + 20) / canvas.text_width(frame.standing, 25, bold=True))
    canvas.text(frame.standing, size, colour, bold=True, center=(area.centerx, 26))
    canvas.text(frame.stage, 13, theme.MUTED, center=(area.centerx, 54))


def _draw_boat(canvas: Canvas, frame: Frame, boat: BoatFrame, edge: float, width: float) -> None:
    """Laid out from the window's edge inward, so that B's side mirrors A's."""
    inward, anchor = (1, "midleft") if boat.seat == Seat.A else (-1, "midright")
    livery, flags_width = theme.livery(boat), FLAG_WIDTH * len(boat.flags)

    def write(words: str, size: float, inset: float, y: float, room: float, bold: bool) -> FRect:
        colour = theme.INK if bold else theme.MUTED
        place = {anchor: (edge + inward * inset, y)}
        return canvas.text(words, size, colour, bold=bold, max_width=room - inset, **place)

    canvas.disc((edge + inward * 22, 36), 22, livery.hull)
    canvas.text(boat.seat.name, 22, livery.letter, bold=True, center=(edge + inward * 22, 36))
    name = write(boat.skipper, 19, 56, 23, width - flags_width, bold=True)
    left = name.right + 10 if boat.seat == Seat.A else name.left - 6 - flags_width
    draw_flags(canvas, boat, (left, 23), theme.INK)
    canvas.tack_badge(boat.tack, (edge + inward * 65, 51), radius=9)
    parts = [TACK_NAMES[boat.tack], boat.speed, boat.tally]
    is_cramped = canvas.text_width("  ·  ".join(parts), 13) > width - 81
    if is_cramped and frame.course.has_legs:
        del parts[0]  # the badge says it too
    write("  ·  ".join(parts), 13, 81, 51, width, bold=False)
