"""The bar above the water: each boat, and the margin between them."""

import math

from pygame import FRect

from racesim.physics.terms import TACK_NAMES, Seat
from racesim.physics.umpire import PENALTIES_TO_DISQUALIFY
from racesim.replay.wording import clock, shown_names
from racesim.viewer.drawing import flags, theme
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.drawing.legs import legs_of
from racesim.viewer.drawing.moment import Moment
from racesim.viewer.drawing.units import Units

HEIGHT = 72
_MIDDLE_WIDTH = 300
_LAST_SECONDS_S = 10.0


def draw_scoreboard(canvas: Canvas, area: FRect, moment: Moment, units: Units) -> None:
    canvas.box(area, theme.PANEL)
    width = (area.width - _MIDDLE_WIDTH) / 2 - 18
    for seat, edge in zip(moment.seats, (area.left + 18, area.right - 18), strict=False):
        _draw_boat(canvas, moment, units, seat, edge, width)
    words, colour = standing(moment, units)
    size = min(25, 25 * (_MIDDLE_WIDTH + 20) / canvas.text_width(words, 25, bold=True))
    canvas.text(words, size, colour, bold=True, center=(area.centerx, 26))
    canvas.text(caption(moment, units), 13, theme.MUTED, center=(area.centerx, 54))


def standing(moment: Moment, units: Units) -> tuple[str, theme.Colour]:
    if moment.to_gun_s > 0:
        colour = theme.ALARM if moment.to_gun_s <= _LAST_SECONDS_S else theme.INK
        return f"{clock(math.ceil(moment.to_gun_s))} to the gun", colour
    if lead := units.lead(moment.margin_m):
        return f"{moment.leader.name} leads by {lead}", theme.boat_ink(moment.kind, moment.leader)
    return "Level" if len(moment.seats) > 1 else "Alone", theme.MUTED


def caption(moment: Moment, units: Units) -> str:
    if moment.to_gun_s > 0:
        return "prestart"
    if legs := legs_of(moment):
        return f"{max(legs, key=lambda leg: leg.number).name}  ·  {clock(-moment.to_gun_s)}"
    words = "after paying for tacks  ·  " if moment.kind.tacks_are_instant else ""
    if (to_go_m := moment.to_go_m) is None:
        return f"{words}{clock(moment.time_s)} of {clock(moment.race.scenario.race.time_limit_s)}"
    return f"{words}{units.distance(to_go_m.min())} to go  ·  {clock(moment.time_s)}"


def _draw_boat(
    canvas: Canvas, moment: Moment, units: Units, seat: Seat, edge: float, width: float
) -> None:
    """Laid out from the window's edge inward, so that B's side mirrors A's."""
    inward, anchor = (1, "midleft") if seat == Seat.A else (-1, "midright")
    boat, livery = moment.boats[seat], theme.livery(moment.kind, seat)

    def write(words: str, size: float, inset: float, y: float, room: float, bold: bool) -> FRect:
        colour = theme.INK if bold else theme.MUTED
        place = {anchor: (edge + inward * inset, y)}
        return canvas.text(words, size, colour, bold=bold, max_width=room - inset, **place)

    canvas.disc((edge + inward * 22, 36), 22, livery.hull)
    canvas.text(seat.name, 22, livery.letter, bold=True, center=(edge + inward * 22, 36))
    flown = flags.flags_of(moment, seat)
    room = width - flags.WIDTH * len(flown)
    name = write(shown_names(moment.race.skippers)[seat], 19, 56, 23, room, bold=True)
    left = name.right + 10 if seat == Seat.A else name.left - 6 - flags.WIDTH * len(flown)
    for place, colour in enumerate(flown):
        flags.draw_flag(canvas, (left + flags.WIDTH * place, 23), colour, theme.INK)
    canvas.tack_badge(boat["tack"], (edge + inward * 65, 51), radius=9)
    parts = [TACK_NAMES[boat["tack"]], units.speed(boat["speed_mps"]), _tally(moment, seat)]
    is_cramped = canvas.text_width("  ·  ".join(parts), 13) > width - 81
    if is_cramped and moment.is_round_a_course:
        del parts[0]  # the badge says it too
    write("  ·  ".join(parts), 13, 81, 51, width, bold=False)


def _tally(moment: Moment, seat: Seat) -> str:
    boat, legs = moment.boats[seat], legs_of(moment)
    if not legs and boat["penalties"]:
        return f"{boat['penalties']} of {PENALTIES_TO_DISQUALIFY} penalties"
    if legs and (owed := boat["penalties_owed"]):
        return "owes a penalty" if owed == 1 else f"owes {owed} penalties"
    turn = "gybe" if legs and legs[seat].is_a_run else "tack"
    return f"{boat[f'{turn}s']} {turn}{'' if boat[f'{turn}s'] == 1 else 's'}"
