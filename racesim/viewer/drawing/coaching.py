"""The coach's cards and warnings. They are worked out once a step, and not once a frame."""

from pygame import FRect

from racesim.coach.advice import Advice
from racesim.coach.advice import Coach as Tactician
from racesim.coach.words import percent
from racesim.engine.kind import RaceKind
from racesim.physics.terms import Seat
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.drawing.moment import Moment


class Coach:
    def __init__(self, first: Moment) -> None:
        """It may solve the game. All that it needs is compiled now, before the picture asks."""
        self.analysis = Tactician(first.race)

    def warning(self, moment: Moment, seat: Seat) -> str | None:
        return self.analysis.warning(moment.row, seat)

    def advice(self, moment: Moment, seat: Seat) -> Advice | None:
        return self.analysis.advice(moment.row, seat)


def draw_chance_bar(canvas: Canvas, kind: RaceKind, chance_of_a: float) -> FRect:
    bar = FRect(0, 0, 300, 18).move_to(midtop=(canvas.bounds.centerx, 0))
    canvas.box(bar.inflate(16, 12), theme.PANEL, radius=8)
    canvas.box(bar, theme.boat_ink(kind, Seat.B))
    canvas.box(bar.move_to(width=bar.width * chance_of_a), theme.boat_ink(kind, Seat.A))
    inside = bar.inflate(-12, 0)
    canvas.text(percent(chance_of_a), 12, theme.WHITE, bold=True, midleft=inside.midleft)
    canvas.text("chance to win", 11, theme.WHITE, center=inside.center)
    canvas.text(percent(1 - chance_of_a), 12, theme.WHITE, bold=True, midright=inside.midright)
    return bar.inflate(16, 12)


def draw_advice(canvas: Canvas, seat: Seat, advice: Advice | None, kept_clear: float) -> None:
    """A's at the lower left, and B's at the lower right, `kept_clear` from that edge."""
    card = FRect(0, canvas.bounds.bottom - 86, 340, 70)
    card.left = 76 if seat == Seat.A else canvas.bounds.right - card.width - 16 - kept_clear
    canvas.box(card, theme.GOLD if advice and advice.order else theme.PANEL, radius=10)
    order = "Turning" if advice is None else advice.name.capitalize()
    left = card.left + 14
    heading = canvas.text(f"{seat.name}: {order}", 18, bold=True, midleft=(left, card.top + 22))
    if advice:
        room = card.right - heading.right - 16
        canvas.text(advice.why, 13, max_width=room, midleft=heading.move(10, 2).midright)
    note = advice.cost if advice else "advice resumes on the new tack"
    canvas.text(note, 13, theme.MUTED, midleft=(left, card.top + 50))
