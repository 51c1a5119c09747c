"""What may be laid over a race, and what is switched on."""

from dataclasses import dataclass

from pygame import FRect

from racesim.coach.advice import Advice
from racesim.physics.terms import Seat
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.canvas import Canvas


@dataclass
class Overlays:
    chance: bool = True
    coach: bool = False
    warnings: bool = True
    lines: bool = True
    charts: bool = True


def draw_chance_bar(canvas: Canvas, chance_of_a: float) -> None:
    bar = FRect(0, 0, 300, 18).move_to(midtop=(canvas.bounds.centerx, 0))
    canvas.box(bar.inflate(16, 12), theme.PANEL, radius=8)
    canvas.box(bar, theme.BOATS[Seat.B])
    canvas.box(bar.move_to(width=bar.width * chance_of_a), theme.BOATS[Seat.A])
    percent = round(100 * chance_of_a)
    canvas.text(f"{percent}%", 12, theme.WHITE, bold=True, midleft=(bar.left + 6, bar.centery))
    canvas.text("chance to win", 11, theme.WHITE, center=bar.center)
    canvas.text(
        f"{100 - percent}%", 12, theme.WHITE, bold=True, midright=(bar.right - 6, bar.centery)
    )


def draw_advice(canvas: Canvas, seat: Seat, advice: Advice | None) -> None:
    """A's at the lower left, and B's at the lower right. There is none while she tacks."""
    card = FRect(0, canvas.bounds.bottom - 86, 300, 70)
    card.left = 76 if seat == Seat.A else canvas.bounds.right - card.width - 16
    canvas.box(card, theme.GOLD if advice and advice.should_tack else theme.PANEL, radius=10)
    order = "tacking" if advice is None else "Tack" if advice.should_tack else "Hold"
    heading = canvas.text(
        f"{seat.name}: {order}", 18, bold=True, midleft=(card.left + 14, card.top + 22)
    )
    if advice:
        canvas.text(
            advice.why,
            13,
            max_width=card.right - heading.right - 16,
            midleft=heading.move(10, 2).midright,
        )
        canvas.text(advice.cost, 13, theme.MUTED, midleft=(card.left + 14, card.top + 50))
