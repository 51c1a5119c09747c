"""What a live race and a replay share: the picture, the footer, the switches and the help."""

from functools import partial
from typing import TYPE_CHECKING, Generic, TypeVar

from racesim.controller.frame import Frame
from racesim.controller.race import RaceController
from racesim.viewer.drawing import cards, theme
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.drawing.picture import Layout, Picture
from racesim.viewer.drawing.water import compile_water
from racesim.viewer.screens.controls import Control, ControlledScreen
from racesim.viewer.window import Screen

if TYPE_CHECKING:
    from racesim.viewer.app import App

Controller = TypeVar("Controller", bound=RaceController)

_NOTICE_S = 2.5


class RaceScreen(ControlledScreen, Generic[Controller]):
    """It draws a controller's frames, and sends it keys as commands."""

    def __init__(self, app: "App", back: Screen | None, controller: Controller) -> None:
        super().__init__(back)
        self.app, self.controller, self.picture = app, controller, Picture(app.overlays)
        self.helping = False
        self._notice, self._notice_s = "", 0.0
        compile_water(controller.moment)  # now, behind the waiting screen

    def controls(self) -> list[Control]:
        race, switch = self.controller, self._switch
        review = Control("Enter", "review the race", self._review, "review")
        coaching = [
            Control("C", "the coach: the best order, and why", partial(switch, "coach"), "coach"),
            Control("V", "the chance to win", partial(switch, "chance")),
            Control("X", "warnings of laylines and fouls", partial(switch, "warnings")),
        ]
        units = Control("U", "metres, or knots and lengths", self._switch_units, "units")
        tacking_map = Control("M", "map of where A would tack, then B", race.next_map, "map")
        sound = "mute" if self.app.preferences.sound else "unmute"
        return [
            *([review] if race.recorded else []),
            Control("H", "this help", self._toggle_help, "help"),
            *super().controls(),
            Control("P", "pause, and go on", race.toggle_pause, "pause"),
            *(coaching if race.kind.has_forecast else []),
            Control("L", "the ladder and the laylines", partial(switch, "lines")),
            Control("I", "the charts", partial(switch, "charts")),
            units if race.course.has_legs else tacking_map,
            Control("+", "faster, and − slower", partial(race.change_speed, 1), "faster"),
            Control("−", "", partial(race.change_speed, -1), "slower"),
            Control("O", "sound off, and on", self._switch_sound, sound),
        ]

    @property
    def holds_the_race(self) -> bool:
        return self.helping

    def frame(self, canvas: Canvas, elapsed_s: float) -> None:
        race = self.controller
        race.advance(0.0 if self.holds_the_race else elapsed_s)
        frame, is_moving = race.frame(), not (race.paused or self.helping)
        for signal in frame.signals if self.app.preferences.sound else ():
            self.app.speaker.play(signal)
        self._notice_s -= elapsed_s
        layout = self.picture.draw(canvas, frame, race.scenery(), elapsed_s, is_moving)
        self.draw_footer(canvas, layout, frame)
        if self.helping:
            keys = [(each.label, each.meaning) for each in self.controls() if each.meaning]
            cards.draw_help(canvas, keys, frame.course.has_legs)
        else:
            cards.draw_cards(canvas, self.picture.room, frame)

    def draw_footer(self, canvas: Canvas, layout: Layout, frame: Frame) -> None:
        canvas.box(area := layout.footer, theme.PANEL)
        fill = theme.GOLD if self.controller.paused else theme.RULE
        pace = canvas.pill(frame.pace, 12, theme.INK, fill, midright=area.move(-18, 0).midright)
        words = self._notice if self._notice_s > 0 else frame.score
        status = canvas.text(words, 13, bold=True, midright=pace.move(-12, 0).midleft)
        self.draw_hints(canvas, area.move_to(width=status.left - area.left))

    def leave(self) -> None:
        if self.helping:
            self.helping = False
        else:
            super().leave()

    def remember(self, notice: str) -> None:
        """Save a preference that has just changed, and say so in the footer for a moment."""
        self.app.preferences.save()
        self._notice, self._notice_s = notice, _NOTICE_S

    def _review(self) -> None:
        if race := self.controller.recorded:
            self.successor = self.app.review(race, self)

    def _switch(self, overlay: str) -> None:
        setattr(self.app.overlays, overlay, not getattr(self.app.overlays, overlay))

    def _switch_units(self) -> None:
        self.app.preferences.si_units = self.app.overlays.si_units = not self.app.overlays.si_units
        self.app.preferences.save()

    def _switch_sound(self) -> None:
        self.app.preferences.sound = is_on = not self.app.preferences.sound
        self.app.speaker.hush()
        self.remember("Sound on" if is_on else "Sound off")

    def _toggle_help(self) -> None:
        self.helping = not self.helping
