"""Cards laid over the water: the keys, the result, the lesson, and slow work."""

import math
from collections.abc import Callable, Sequence

from pygame import FRect

from racesim import progress
from racesim.engine.kind import RaceKind, kind_of
from racesim.engine.race import Race
from racesim.physics.terms import SEAT_NAMES
from racesim.replay.wording import headline, how_won, particulars, shown_names
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.drawing.placing import Room

Rows = Sequence[tuple[str, str]]

_WIDTH = 560
_WIDEST_INSTRUCTION = 1000
_PADDING = 24
_LINE = 23
_ABOVE_THE_FOOT = 14

_TACKS_LEGEND = ("S and P", "starboard tack (green) and port tack (red)")
_LINES_LEGEND = [
    ("Long lines", "the ladder: boats on the same rung are level"),
    ("Orange lines", "the laylines: from there a boat can fetch the mark"),
]
_SHADOW_LEGEND = [("Dark water", "wind shadow: a boat in it is slowed")]
_COURSE_LEGEND = [
    ("Dark water", "a gust: a boat in it goes faster"),
    ("White dots", "bad air: a boat in it is slowed"),
    ("Flags", "her colour for a penalty owed; a cross for a recall"),
    ("Ring", "the zone, in the colour of the boat with mark-room"),
]


def draw_help(canvas: Canvas, area: FRect, keys: Rows, kind: RaceKind) -> None:
    air = _COURSE_LEGEND if kind.leg_ends else _SHADOW_LEGEND
    legend = [*air, _TACKS_LEGEND, *_LINES_LEGEND]
    canvas.box(area, theme.INK, opacity=0.55)
    _draw_card(canvas, "Keys", [*keys, ("", ""), *legend], theme.ACCENT, _centred_in(area))


def draw_result(canvas: Canvas, water: FRect, room: Room, race: Race, more: Rows) -> None:
    def place(card: FRect) -> FRect:
        return room.place("result", _at_the_foot_of(water, card))

    colour = theme.MUTED
    if race.winner:
        colour = theme.boat_ink(kind_of(race.scenario), SEAT_NAMES.index(race.winner))
    title = headline(tuple(_shortened(name) for name in shown_names(race.skippers)), race.result)
    people = [name for name, who in zip(SEAT_NAMES, race.skippers, strict=True) if who == "human"]
    if people == [race.winner]:
        title = f"You win {how_won(race.result)}"
    rows = [row for row in particulars(race) if row[0] != "Skippers"]
    _draw_card(canvas, title, [*rows, *more], colour, place)


def draw_countdown(
    canvas: Canvas, water: FRect, room: Room, seconds: int, lines: Sequence[str]
) -> None:
    number = FRect(0, 0, 84, 75).move_to(center=(water.centerx, water.top + 112))
    centre = room.place("countdown", number).center
    canvas.pill(str(seconds), 44, theme.INK, theme.GOLD, center=centre)
    if wrapped := [each for line in lines for each in canvas.wrapped(line, 15, _WIDTH - _PADDING)]:
        card = FRect(0, 0, _WIDTH, 22 + _LINE * len(wrapped))
        card = room.place("briefing", _at_the_foot_of(water, card))
        canvas.box(card, theme.PANEL, radius=12)
        for row, line in enumerate(wrapped):
            canvas.text(line, 15, center=(card.centerx, card.top + 22 + _LINE * row))


def draw_instruction(canvas: Canvas, strip: FRect, title: str, words: str, waits: bool) -> None:
    """A step of the lesson, below the water, where it hides nothing."""
    canvas.box(strip, theme.PANEL)
    card = FRect(0, 0, min(strip.width - 24, _WIDEST_INSTRUCTION), strip.height - 10)
    card.midbottom = strip.move(0, -2).midbottom
    canvas.box(card, theme.GOLD if waits else theme.RULE, radius=12)
    canvas.box(card.inflate(-8, -8), theme.WHITE, radius=9)
    left, top = card.left + _PADDING, card.top + 21
    canvas.text(title, 15, theme.ACCENT, bold=True, midleft=(left, top))
    if waits:
        canvas.text("The race waits for you", 13, bold=True, midright=(card.right - _PADDING, top))
    for row, line in enumerate(canvas.wrapped(words, 18, card.width - 2 * _PADDING), start=1):
        canvas.text(line, 18, midleft=(left, top + 22 * row))


def draw_refusal(canvas: Canvas, area: FRect, reason: str) -> None:
    rows = [("Why", reason), ("Esc", "back")]
    _draw_card(canvas, "That cannot be done", rows, theme.ALARM, _centred_in(area))


def draw_coach_pending(canvas: Canvas, area: FRect) -> FRect:
    words = "The coach is still studying this boat and wind"
    return canvas.pill(words, 13, theme.INK, theme.PANEL, midtop=(area.centerx, area.top + 6))


def draw_waiting(canvas: Canvas, area: FRect, clock_s: float) -> FRect:
    task = progress.current_task()
    card = FRect(0, 0, _WIDTH, 104).move_to(center=area.center)
    canvas.box(card, theme.PANEL, radius=12)
    label = task.label if task else "Rigging the boats"
    canvas.text(label, 17, bold=True, max_width=_WIDTH - 20, center=(card.centerx, card.top + 36))
    bar = FRect(card.left + _PADDING, card.top + 66, _WIDTH - 2 * _PADDING, 10)
    canvas.box(bar, theme.RULE)
    if task and task.share_done is not None:
        done = bar.move_to(width=bar.width * min(task.share_done, 1))
    else:
        done = bar.move(0.4 * bar.width * (1 - math.cos(2 * clock_s)), 0)
        done.width *= 0.2
    canvas.box(done, theme.ACCENT)
    return card


def _centred_in(area: FRect) -> Callable[[FRect], FRect]:
    return lambda card: card.move_to(center=area.center)


def _at_the_foot_of(water: FRect, card: FRect) -> FRect:
    return card.move_to(midbottom=(water.centerx, water.bottom - _ABOVE_THE_FOOT))


def _draw_card(
    canvas: Canvas, title: str, rows: Rows, colour: theme.Colour, place: Callable[[FRect], FRect]
) -> None:
    label_width = max(canvas.text_width(label, 14, bold=True) for label, _ in rows) + 18
    value_width = _WIDTH - 2 * _PADDING - label_width
    lines = [
        ("" if number else label, line)
        for label, value in rows
        for number, line in enumerate(canvas.wrapped(value, 14, value_width)[:3])
    ]
    # No wider than its words, so that it can fit beside the boats.
    widths = [label_width + canvas.text_width(line, 14) for _, line in lines]
    width = min(max(canvas.text_width(title, 22, bold=True), *widths) + 2 * _PADDING, _WIDTH)
    spacing = min(_LINE, (canvas.bounds.height - 76) / len(lines))
    card = place(FRect(0, 0, width, 72 + spacing * len(lines)))
    canvas.box(card.inflate(3, 3), theme.MUTED, radius=13)
    canvas.box(card, theme.PANEL, radius=12)
    left = card.left + _PADDING
    title_width = _WIDTH - 2 * _PADDING
    canvas.text(title, 22, colour, bold=True, max_width=title_width, midleft=(left, card.top + 32))
    for number, (label, line) in enumerate(lines):
        y = card.top + 68 + spacing * number
        canvas.text(label, 14, bold=True, midleft=(left, y))
        canvas.text(line, 14, theme.MUTED, max_width=value_width, midleft=(left + label_width, y))


def _shortened(name: str) -> str:
    return name if len(name) <= 18 else f"{name[:17]}…"
