"""The bar above the water: each boat, and the margin between them."""

from pygame import FRect

from racesim.physics.terms import TACK_NAMES, Seat
from racesim.physics.umpire import PENALTIES_TO_DISQUALIFY
from racesim.replay.names import shown_names
from racesim.replay.wording import clock
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.drawing.moment import Moment

HEIGHT = 72
_MIDDLE_WIDTH = 300


def draw_scoreboard(canvas: Canvas, area: FRect, moment: Moment) -> None:
    canvas.box(area, theme.PANEL)
    width = (area.width - _MIDDLE_WIDTH) / 2 - 18
    _draw_boat(canvas, moment, Seat.A, area.left + 18, width)
    _draw_boat(canvas, moment, Seat.B, area.right - 18, width)

    leader = Seat.A if moment.margin_m > 0 else Seat.B
    if lead_m := round(abs(moment.margin_m)):
        standing, colour = f"{leader.name} leads by {lead_m:,} m", theme.BOATS[leader]
    else:
        standing, colour = "Level", theme.MUTED
    canvas.text(standing, 25, colour, bold=True, center=(area.centerx, 26))
    caption = "after paying for tacks  ·  " if moment.kind.tacks_are_instant else ""
    if (to_go_m := moment.to_go_m) is None:
        caption += f"{clock(moment.time_s)} of {clock(moment.race.scenario.race.time_limit_s)}"
    else:
        caption += f"{to_go_m.min():,.0f} m to go  ·  {clock(moment.time_s)}"
    canvas.text(caption, 13, theme.MUTED, center=(area.centerx, 54))


def _draw_boat(canvas: Canvas, moment: Moment, seat: Seat, edge: float, width: float) -> None:
    """Laid out from the window's edge inward, so that B's side mirrors A's."""
    inward, anchor = (1, "midleft") if seat == Seat.A else (-1, "midright")
    boat = moment.boats[seat]

    def write(words: str, size: float, inset: float, y: float, bold: bool = False) -> None:
        colour = theme.INK if bold else theme.MUTED
        place = {anchor: (edge + inward * inset, y)}
        canvas.text(words, size, colour, bold=bold, max_width=width - inset, **place)

    canvas.disc((edge + inward * 22, 36), 22, theme.BOATS[seat])
    canvas.text(seat.name, 22, theme.WHITE, bold=True, center=(edge + inward * 22, 36))
    write(shown_names(moment.race.skippers)[seat], 19, 56, 23, bold=True)
    canvas.tack_badge(boat["tack"], (edge + inward * 65, 51), radius=9)
    tacks = f"{boat['tacks']} tack{'' if boat['tacks'] == 1 else 's'}"
    if boat["penalties"]:
        tacks = f"{boat['penalties']} of {PENALTIES_TO_DISQUALIFY} penalties"
    write(f"{TACK_NAMES[boat['tack']]}  ·  {boat['speed_mps']:.1f} m/s  ·  {tacks}", 13, 81, 51)
