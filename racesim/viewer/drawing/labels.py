"""What floats over the water: the boats' tags and flags, the instruments, and the coach's cards."""

from collections.abc import Sequence

from pygame import FRect, Vector2

from racesim.coach.words import percent
from racesim.controller.frame import AdviceCard, BoatFrame, Dial, Frame, Pin
from racesim.physics.terms import Seat
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.boats import area_of
from racesim.viewer.drawing.camera import CourseCanvas
from racesim.viewer.drawing.canvas import Canvas, Point, square

FLAG_WIDTH, _FLAG_HEIGHT = 25, 22
INSTRUMENTS_WIDTH, _READINGS_APART = 150, 20
_CROSS, _CURRENT = (24, 72, 200), (16, 168, 120)
_NOTE_SIZE = 11
_NOTES_APART = 21
_WIND_ARROW = ((0, 27), (10, 8), (3.5, 10), (3.5, -25), (-3.5, -25), (-3.5, 10), (-10, 8))
_CURRENT_ARROW = ((0, -46), (9, -29), (0, -33), (-9, -29))  # on the rim


def draw_pin(canvas: CourseCanvas, frame: Frame, pin: Pin) -> FRect:
    place = canvas.at(pin.at_m)
    canvas.disc(place, 5, theme.WHITE)
    canvas.disc(place, 3.5, theme.livery(frame.boats[pin.seat]).hull)
    return canvas.caption(pin.words, _NOTE_SIZE, midleft=(place.x + 8, place.y))


def draw_tag(canvas: CourseCanvas, frame: Frame, boat: BoatFrame, marks: Sequence[FRect]) -> FRect:
    """A boat's letter, tack, flags and notes, away from the other boat. Returns their area."""
    here, notes = canvas.at(boat.position_m), boat.notes
    away = here - canvas.at(frame.boats[1 - boat.seat].position_m) or Vector2(2 * boat.seat - 1, 0)
    away.x *= 4  # mostly beside the boat, which leaves clear what it is sailing for
    away = away.normalize()
    centre = here + (area_of(canvas, frame, boat).width / 2 + 30) * away
    is_upward = away.y < -0.6 or centre.y + 16 + _NOTES_APART * len(notes) > canvas.bounds.bottom

    # Flags and notes grow away from the boats, so as not to hide them.
    tag = FRect(0, 0, 48, 22).move_to(center=centre)
    staffs = FRect(tag.right + 3, tag.top, FLAG_WIDTH * len(boat.flags), tag.height)
    if away.x < 0:
        staffs.right = tag.left
    pills = []
    for place, note in enumerate(notes):
        overhang = max(canvas.text_width(note.words, _NOTE_SIZE, bold=True) / 2 - 20, 0)
        offset = (overhang * away.x, (-1 if is_upward else 1) * (26 + _NOTES_APART * place))
        pills.append(canvas.pill_area(note.words, _NOTE_SIZE).move_to(center=centre + offset))
    area = tag.unionall([*pills, staffs] if boat.flags else pills)
    aside = _sidestep(area, away.x, marks, canvas.bounds)

    x, y, livery = centre.x + aside, centre.y, theme.livery(boat)
    canvas.pill(boat.seat.name, 12, livery.letter, livery.hull, center=(x - 12, y))
    canvas.tack_badge(boat.tack, (x + 12, y), radius=9)
    draw_flags(canvas, boat, (staffs.left + aside, y), theme.WHITE)
    for note, pill in zip(notes, pills, strict=True):
        fill = theme.TONES[note.tone]
        canvas.pill(note.words, _NOTE_SIZE, theme.INK, fill, center=pill.move(aside, 0).center)
    return area.move(aside, 0)


def _sidestep(area: FRect, rightward: float, marks: Sequence[FRect], bounds: FRect) -> float:
    """How far to the right a tag must go, to hide no mark and stay in view."""
    moved = area.copy()
    for mark in sorted(marks, key=lambda each: rightward * each.x):
        if moved.colliderect(mark):
            moved.left = mark.right if rightward >= 0 else mark.left - moved.width
    return moved.clamp(bounds).left - area.left


def draw_flags(canvas: Canvas, boat: BoatFrame, midleft: Point, edge: theme.Colour) -> None:
    """Flag X for a recall, and one in the boat's colour for each penalty."""
    for place, flag in enumerate(boat.flags):
        colour = theme.livery(boat).hull if flag == "penalty" else None
        draw_flag(canvas, (midleft[0] + FLAG_WIDTH * place, midleft[1]), colour, edge)


def draw_flag(
    canvas: Canvas, midleft: Point, colour: theme.Colour | None, edge: theme.Colour
) -> FRect:
    """Plain, or with no colour flag X: a blue cross on white."""
    area = FRect(0, 0, FLAG_WIDTH, _FLAG_HEIGHT).move_to(midleft=midleft)
    cloth = FRect(area.left + 2, area.top + 1, 18, 13)
    canvas.box(cloth.inflate(3, 3), edge)
    canvas.box(cloth, colour or theme.WHITE)
    if colour is None:
        canvas.box(cloth.inflate(-14, 0), _CROSS)
        canvas.box(cloth.inflate(0, -9), _CROSS)
    canvas.box(FRect(area.topleft, (2, _FLAG_HEIGHT)), edge)
    return area


def draw_dial(canvas: Canvas, dial: Dial) -> FRect:
    centre = Vector2(canvas.bounds.right - 66, 52)
    canvas.disc(centre, 38, theme.PANEL)
    for tick_deg in range(0, 360, 30):
        outward = Vector2(0, -1).rotate(tick_deg)
        radii = (30 if tick_deg else 26, 35)
        canvas.line([centre + radius * outward for radius in radii], theme.MUTED)
    canvas.polygon(centre, _WIND_ARROW, dial.wind_deg, theme.ACCENT)
    if dial.current_deg is not None:
        canvas.polygon(centre, _CURRENT_ARROW, dial.current_deg, _CURRENT)
    area, top = square(centre, 76), centre.y + 41
    for words in dial.captions:
        area.union_ip(canvas.caption(words, 12, midtop=(centre.x, top)))
        top = area.bottom + 2
    return area


def draw_instruments(canvas: Canvas, boat: BoatFrame, corner: Point) -> FRect:
    """Headed by what the person aboard is doing, which is thus never taken for advice."""
    height = 32 + _READINGS_APART * len(boat.readings)
    area, livery = FRect(corner, (INSTRUMENTS_WIDTH, height)), theme.livery(boat)
    canvas.box(area, theme.CAPTION, radius=8, opacity=0.85)
    canvas.box(heading := area.move_to(height=24), livery.hull, radius=8)
    words = boat.echo or f"{boat.seat.name}: {boat.skipper}"
    canvas.text(words, 12, livery.letter, bold=True, max_width=area.w - 8, center=heading.center)
    for place, (label, reading) in enumerate(boat.readings):
        y = area.top + 38 + _READINGS_APART * place
        canvas.text(label, 12, theme.WATER_INK, midleft=(area.left + 9, y))
        canvas.text(reading, 15, theme.WHITE, bold=True, midright=(area.right - 9, y))
    return area


def draw_chance_bar(canvas: Canvas, frame: Frame, chance_of_a: float) -> FRect:
    bar = FRect(0, 0, 300, 18).move_to(midtop=(canvas.bounds.centerx, 0))
    canvas.box(bar.inflate(16, 12), theme.PANEL, radius=8)
    canvas.box(bar, theme.ink(frame.boats[Seat.B]))
    canvas.box(bar.move_to(width=bar.width * chance_of_a), theme.ink(frame.boats[Seat.A]))
    inside = bar.inflate(-12, 0)
    canvas.text(percent(chance_of_a), 12, theme.WHITE, bold=True, midleft=inside.midleft)
    canvas.text("chance to win", 11, theme.WHITE, center=inside.center)
    canvas.text(percent(1 - chance_of_a), 12, theme.WHITE, bold=True, midright=inside.midright)
    return bar.inflate(16, 12)


def draw_advice(canvas: Canvas, advice: AdviceCard, kept_clear: float) -> None:
    """A's at the lower left, and B's at the lower right, `kept_clear` from that edge."""
    card = FRect(0, canvas.bounds.bottom - 86, 340, 70)
    card.left = 76 if advice.seat == Seat.A else canvas.bounds.right - card.width - 16 - kept_clear
    canvas.box(card, theme.GOLD if advice.is_urgent else theme.PANEL, radius=10)
    left, title = card.left + 14, f"{advice.seat.name}: {advice.order}"
    heading = canvas.text(title, 18, bold=True, midleft=(left, card.top + 22))
    room = card.right - heading.right - 16
    canvas.text(advice.why, 13, max_width=room, midleft=heading.move(10, 2).midright)
    canvas.text(advice.cost, 13, theme.MUTED, midleft=(left, card.top + 50))
