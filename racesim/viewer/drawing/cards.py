"""Cards laid over the water: the keys, the result, the lesson, and slow work."""

import math
from itertools import product

import numpy as np
from pygame import FRect

from racesim import progress
from racesim.controller.frame import BoardCard, Frame, Instruction, Rows
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.canvas import Canvas, square

_Shifts = dict[str, tuple[float, float]]  # of each card, in the last frame
_MARGIN = 14
_GAP = 6
_PLACES_EACH_WAY = 17
_WIDTH, _BOARD_WIDTH = 560, 330
_HELP_WIDTH = 480  # of each of its two cards
_WIDEST_INSTRUCTION = 1000
_PADDING = 24
_LINE = 23

_SHARED_LEGEND = [
    ("S and P", "starboard tack (green) and port tack (red)"),
    ("Long lines", "the ladder: boats on the same rung are level"),
    ("Orange lines", "the laylines: from there a boat can fetch the mark"),
]
_SHADOW_LEGEND = [("Dark water", "wind shadow: a boat in it is slowed")]
_COURSE_LEGEND = [
    ("Dark water", "a gust: a boat in it goes faster"),
    ("White dots", "bad air: a boat in it is slowed"),
    ("Green arrows", "the current, which also leaves a wake behind each mark"),
    ("Flags", "her colour for a penalty owed; a cross for a recall"),
    ("Ring", "the zone, in the colour of the boat with mark-room"),
    ("Stern line", "gold while the boats overlap, and dashed while one is clear astern"),
]


class Room:
    """Finds room for cards. They spare the boats above all, then words, and then the charts."""

    def __init__(self, water: FRect, charts: FRect, shifts: _Shifts, *spared: list[FRect]) -> None:
        """For one frame. `spared` are the boats and then the words, as they lie on the water."""
        self.water, self._charts, self.shifts = water, charts, shifts
        self._boats, self._words = ([it.move(water.topleft) for it in each] for each in spared)
        self._area = water.union(charts).inflate(-2 * _MARGIN, -2 * _MARGIN)

    def place(self, name: str, wanted: FRect) -> FRect:
        """The clearest place, and of those the nearest. It then stays put while that is clear."""
        card = wanted.move(self.shifts.get(name, (0, 0))).clamp(self._area)
        if any(self._covered(card)):
            card = min([card, *self._nearest_first(wanted)], key=self._covered)
        self.shifts[name] = (card.x - wanted.x, card.y - wanted.y)
        self._words.append(card)
        return card

    def place_at_the_foot(self, name: str, card: FRect) -> FRect:
        return self.place(name, card.move_to(midbottom=self.water.move(0, -_MARGIN).midbottom))

    def _nearest_first(self, wanted: FRect) -> list[FRect]:
        area = self._area
        lefts = np.linspace(area.left, area.right - wanted.width, _PLACES_EACH_WAY).tolist()
        tops = np.linspace(area.top, area.bottom - wanted.height, _PLACES_EACH_WAY).tolist()
        corners = sorted(product(lefts, tops), key=lambda each: math.dist(each, wanted.topleft))
        return [FRect(corner, wanted.size) for corner in corners]

    def _covered(self, card: FRect) -> list[int]:
        card = card.inflate(2 * _GAP, 2 * _GAP)
        spared = (self._boats, self._words, [self._charts])
        return [round(sum(math.prod(card.clip(it).size) for it in each)) for each in spared]


def draw_cards(canvas: Canvas, room: Room, frame: Frame) -> None:
    """The board, the result, the countdown or the reminders, whichever the frame has."""
    if frame.board:
        _draw_board(canvas, room, frame.board, theme.ink(frame.boats[frame.board.seat]))
    elif result := frame.result:
        colour = theme.MUTED if result.winner is None else theme.ink(frame.boats[result.winner])
        draw_card(canvas, result.title, result.rows, colour, room)
    if frame.countdown_s:
        centre = room.place("countdown", square(room.water.move(0, 112).midtop, 84)).center
        canvas.pill(str(math.ceil(frame.countdown_s)), 44, theme.INK, theme.GOLD, center=centre)
    if frame.briefing:
        draw_card(canvas, "Get ready", [("", it) for it in frame.briefing], theme.ACCENT, room)
    for words in frame.reminders:
        area = room.place_at_the_foot(words, canvas.pill_area(words, 14))
        canvas.pill(words, 14, theme.INK, theme.GOLD, center=area.center)


def _draw_board(canvas: Canvas, room: Room, board: BoardCard, colour: theme.Colour) -> None:
    card = FRect(0, 0, _BOARD_WIDTH, 46 + _LINE * max(len(board.rows), 2))
    card = room.place(
        "board", card.move_to(bottomleft=room.water.move(_MARGIN, -_MARGIN).bottomleft)
    )
    canvas.box(card, theme.PANEL, radius=12)
    left, right, y = card.left + 16, card.right - 16, card.top + 20
    canvas.text(f"{board.seat.name}'s best plans", 15, colour, bold=True, midleft=(left, y))
    canvas.paragraph(board.note, 13, theme.MUTED, (left, y + _LINE), right - left)
    for heading, inset in (("chance", 74), ("gain", 0)) if board.rows else ():
        canvas.text(heading, 12, theme.MUTED, midright=(right - inset, y))
    for number, (name, chance, _, gain) in enumerate(board.rows):
        y += _LINE
        if number == board.chosen:
            canvas.box(FRect(left - 8, y - 11, right - left + 16, 22), theme.BETTER, radius=6)
        canvas.text(f"{number + 1}  {name}", 14, midleft=(left, y))
        canvas.text(chance, 14, bold=True, midright=(right - 74, y))
        canvas.text(f"{gain} s", 14, midright=(right, y))


def draw_help(canvas: Canvas, keys: Rows, has_legs: bool) -> None:
    legend = [*(_COURSE_LEGEND if has_legs else _SHADOW_LEGEND), *_SHARED_LEGEND]
    canvas.box(canvas.bounds, theme.INK, opacity=0.55)
    left = FRect(canvas.bounds.centerx - _HELP_WIDTH, 0, _HELP_WIDTH, canvas.bounds.height)
    draw_card(canvas.within(left), "Keys", keys, theme.ACCENT)
    draw_card(canvas.within(left.move(_HELP_WIDTH, 0)), "On the water", legend, theme.ACCENT)


def draw_instruction(canvas: Canvas, strip: FRect, step: Instruction) -> None:
    """A step of the lesson, below the water, where it hides nothing."""
    canvas.box(strip, theme.PANEL)
    card = FRect(0, 0, min(strip.width - 24, _WIDEST_INSTRUCTION), strip.height - 10)
    card.midbottom = strip.move(0, -2).midbottom
    canvas.box(card, theme.GOLD if step.is_waiting else theme.RULE, radius=12)
    canvas.box(card.inflate(-8, -8), theme.WHITE, radius=9)
    left, top = card.left + _PADDING, card.top + 21
    canvas.text(step.title, 15, theme.ACCENT, bold=True, midleft=(left, top))
    if step.is_waiting:
        canvas.text("The race waits for you", 13, bold=True, midright=(card.right - _PADDING, top))
    canvas.paragraph(step.words, 18, theme.INK, (left, top + 22), card.width - 2 * _PADDING)


def draw_waiting(canvas: Canvas, clock_s: float) -> None:
    task = progress.current_task()
    card = FRect(0, 0, _WIDTH, 104).move_to(center=canvas.bounds.center)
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


def draw_card(
    canvas: Canvas, title: str, rows: Rows, colour: theme.Colour, room: Room | None = None
) -> None:
    label_width = max(canvas.text_width(label, 14, bold=True) for label, _ in rows)
    label_width += 18 * bool(label_width)
    widest = min(_WIDTH, canvas.bounds.width - 2 * _GAP)
    value_width = widest - 2 * _PADDING - label_width
    lines = [
        ("" if number else label, line)
        for label, value in rows
        for number, line in enumerate(canvas.wrapped(value, 14, value_width)[:5])
    ]
    # No wider than its words, so that it can fit beside the boats.
    widths = [label_width + canvas.text_width(line, 14) for _, line in lines]
    width = min(max(canvas.text_width(title, 22, bold=True), *widths) + 2 * _PADDING, widest)
    spacing = min(_LINE, (canvas.bounds.height - 76) / len(lines))
    card = FRect(0, 0, width, 72 + spacing * len(lines)).move_to(center=canvas.bounds.center)
    card = room.place_at_the_foot(title, card) if room else card
    canvas.box(card.inflate(3, 3), theme.MUTED, radius=13)
    canvas.box(card, theme.PANEL, radius=12)
    left = card.left + _PADDING
    title_width = widest - 2 * _PADDING
    canvas.text(title, 22, colour, bold=True, max_width=title_width, midleft=(left, card.top + 32))
    for number, (label, line) in enumerate(lines):
        y = card.top + 68 + spacing * number
        canvas.text(label, 14, bold=True, midleft=(left, y))
        canvas.text(line, 14, max_width=value_width, midleft=(left + label_width, y))
