"""A player's progress: rows for a menu, and charts in place of its backdrop."""

from collections.abc import Callable
from functools import partial

import numpy as np
from pygame import FRect

from racesim.controller.logbook import DRILL_FOR, MOST_REVIEWED, Logbook
from racesim.controller.opponents import LEVELS, RATINGS
from racesim.scenario.loading import PRESETS, load_scenario
from racesim.scenario.settings import Scenario
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.drawing.panels import Chart, draw_chart
from racesim.viewer.screens.menu import Backdrop, Button, Menu
from racesim.viewer.window import Screen

_MARGIN = 36


def rows_of(log: Logbook, sail: Callable[[Scenario, Menu], Screen]) -> list[Button]:
    """Each leads to a drill."""
    rows = []
    for kind, times in [it for it in log.faults if it[0] in DRILL_FOR][:1]:
        drill = load_scenario(DRILL_FOR[kind])
        assert drill.drill
        note = f"{times} in your last {MOST_REVIEWED} races or fewer. Enter: {drill.drill.title}."
        rows.append(Button(f"Your commonest fault: {kind}", note, partial(sail, drill)))
    for name, (goal, _) in log.drills.items():
        if name in PRESETS and (own := load_scenario(name)).drill:
            label = f"{own.drill.title}: goal {'met' if goal.is_met else 'missed'}"
            rows.append(Button(label, f"Your best: A {goal.how}.", partial(sail, own)))
    first = load_scenario("drill-timed-start")
    note = "Your races against the levels, and your drills, will show here."
    return rows or [Button("Sail a timed start", note, partial(sail, first))]


class Charts(Backdrop):
    def __init__(self, log: Logbook) -> None:
        self._log = log

    def draw(self, canvas: Canvas, elapsed_s: float) -> None:
        canvas.box(canvas.bounds, theme.RULE)
        page = canvas.bounds.inflate(-2 * _MARGIN, -2 * _MARGIN)
        upper = page.move_to(height=page.height / 2 - 12)
        for area, draw in (
            (upper, self._rating),
            (upper.move_to(bottom=page.bottom), self._starts),
        ):
            canvas.box(area, theme.PANEL, radius=12)
            draw(canvas, area.inflate(-48, -40))

    def _rating(self, canvas: Canvas, area: FRect) -> None:
        if not (rating := self._log.rating):
            canvas.text("Race a level, to be rated.", 17, theme.MUTED, center=area.center)
            return
        where = "the full race" if rating.kind == "full" else "one beat"
        title = f"Your rating: {rating.elo:+.0f} ± {rating.error:.0f}".replace("-", "−")
        canvas.text(title, 22, bold=True, topleft=area.topleft)
        races = f"{rating.races} race{'s' * (rating.races > 1)} against the levels, in {where}"
        canvas.text(races, 13, theme.MUTED, topleft=area.move(0, 32).topleft)
        ladder = [*zip(RATINGS[rating.kind], LEVELS.values(), strict=True), (rating.elo, "You")]
        apart = (area.height - 70) / len(ladder)
        for place, (elo, name) in enumerate(sorted(ladder, reverse=True)):
            y, is_you = area.top + 70 + apart * (place + 0.5), name == "You"
            if is_you:
                canvas.box(FRect(area.left - 8, y - apart / 2, 296, apart), theme.GOLD, radius=6)
            canvas.text(name, 15, bold=is_you, midleft=(area.left, y))
            figure = f"{elo:+.0f}".replace("-", "−")
            canvas.text(figure, 15, bold=is_you, midright=(area.left + 280, y))

    def _starts(self, canvas: Canvas, area: FRect) -> None:
        if not len(late_s := np.array(self._log.starts_s)):
            canvas.text("Your starts will be timed here.", 17, theme.MUTED, center=area.center)
            return
        most_s = 5 * (1 + int(min(late_s.max(), 55) // 5))
        reading = f"lately {np.median(late_s[-5:]):.1f} s"
        lines, labels = [(late_s, theme.ACCENT)], ("0 s", f"{most_s} s")
        chart = Chart("How late you started, race by race", reading, lines, (0, most_s), labels)
        draw_chart(canvas, area, chart, np.linspace(0, 1, len(late_s)), np.zeros(0))
