"""The coach's cards and warnings. They are worked out once a step, and not once a frame."""

from pygame import FRect

from racesim.coach.advice import Advice, advise, percent, warning
from racesim.coach.analysis import Analysis
from racesim.coach.position import Position
from racesim.physics.terms import Seat
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.drawing.moment import Moment


class Coach:
    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis
        self._latest: dict[Seat, tuple[int, Position]] = {}

    def warning(self, moment: Moment, seat: Seat) -> str | None:
        return None if moment.boats["tacking"][seat] else warning(self._position(moment, seat))

    def advice(self, moment: Moment, seat: Seat) -> Advice | None:
        """There is none while she tacks."""
        if moment.boats["tacking"][seat]:
            return None
        return advise(self.analysis, moment.row, seat, self._position(moment, seat))

    def _position(self, moment: Moment, seat: Seat) -> Position:
        if seat not in self._latest or self._latest[seat][0] != moment.row:
            self._latest[seat] = (moment.row, Position.of(self.analysis, moment.row, seat))
        return self._latest[seat][1]


def draw_chance_bar(canvas: Canvas, chance_of_a: float) -> None:
    bar = FRect(0, 0, 300, 18).move_to(midtop=(canvas.bounds.centerx, 0))
    canvas.box(bar.inflate(16, 12), theme.PANEL, radius=8)
    canvas.box(bar, theme.BOATS[Seat.B])
    canvas.box(bar.move_to(width=bar.width * chance_of_a), theme.BOATS[Seat.A])
    inside = bar.inflate(-12, 0)
    canvas.text(percent(chance_of_a), 12, theme.WHITE, bold=True, midleft=inside.midleft)
    canvas.text("chance to win", 11, theme.WHITE, center=inside.center)
    canvas.text(percent(1 - chance_of_a), 12, theme.WHITE, bold=True, midright=inside.midright)


def draw_advice(canvas: Canvas, seat: Seat, advice: Advice | None) -> None:
    """A's at the lower left, and B's at the lower right."""
    card = FRect(0, canvas.bounds.bottom - 86, 340, 70)
    card.left = 76 if seat == Seat.A else canvas.bounds.right - card.width - 16
    canvas.box(card, theme.GOLD if advice and advice.should_tack else theme.PANEL, radius=10)
    order = "Tacking" if advice is None else "Tack" if advice.should_tack else "Hold"
    left = card.left + 14
    heading = canvas.text(f"{seat.name}: {order}", 18, bold=True, midleft=(left, card.top + 22))
    if advice:
        room = card.right - heading.right - 16
        canvas.text(advice.why, 13, max_width=room, midleft=heading.move(10, 2).midright)
    note = advice.cost if advice else "advice resumes on the new tack"
    canvas.text(note, 13, theme.MUTED, midleft=(left, card.top + 50))
