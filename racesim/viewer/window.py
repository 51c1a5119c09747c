"""The window itself, and the loop that keeps it alive: with a screen, or while one is made."""

import os
import sys
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import closing

import pygame

from racesim.errors import InputError
from racesim.progress import in_background
from racesim.viewer.drawing import cards, theme
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.gamepad import Gamepads

_FRAMES_PER_S = 60
_LONGEST_FRAME_S = 0.1  # after a stall, such as a dragged window, the race resumes where it was
_SIZE, _SMALLEST = (1280, 800), (640, 480)
_MOST_OF_THE_DESKTOP = (0.95, 0.86)
_DESKTOP_STEP = 540  # for each of these in the desktop's height, the window grows by a half


class NoScreenError(InputError):
    pass


class Screen:
    """What the window shows. To leave, it sets `successor`: another screen, or None to close."""

    def __init__(self, back: "Screen | None") -> None:
        self.back = back
        self.successor: Screen | None = self

    def open(self) -> None:
        """Catch up with what other screens have changed. It is called each time it is shown."""

    def handle(self, event: pygame.Event) -> None:
        if event.type == pygame.KEYDOWN and event.key == pygame.K_ESCAPE:
            self.successor = self.back

    def frame(self, canvas: Canvas, elapsed_s: float) -> None:
        """Move on by `elapsed_s` of real time, and draw."""

    def close(self) -> None:
        """Keep whatever must outlast the screen. It is called however the screen ends."""


class WaitingScreen(Screen):
    """For slow work. If that is refused, it says why and leads `back`, or with none, raises."""

    def __init__(self, prepare: Callable[[], Screen], back: Screen | None) -> None:
        super().__init__(back)
        self._prepare = prepare
        self._next: Future[Screen] | None = None
        self._waited_s = 0.0

    def frame(self, canvas: Canvas, elapsed_s: float) -> None:
        self._next = self._next or in_background(self._prepare)
        self._waited_s += elapsed_s
        canvas.box(canvas.bounds, theme.WATER)
        if not wait([self._next], timeout=0.05).done:
            cards.draw_waiting(canvas, self._waited_s)
        elif self.back and isinstance(error := self._next.exception(), InputError):
            rows = [("Why", str(error)), ("Esc", "back")]
            cards.draw_card(canvas, "That cannot be done", rows, theme.ALARM)
        elif self.successor is self:  # and so the window has not just been closed
            self.successor = self._next.result()


def run_window(first: Screen) -> None:
    """Raises `NoScreenError` if no window opens."""
    window, clock, gamepads = _open_window(), pygame.Clock(), Gamepads()
    screen: Screen | None = first
    try:
        while screen:
            screen.successor = screen  # it may have been shown before
            screen.open()
            with closing(screen):
                while screen.successor is screen:
                    elapsed_s = min(clock.tick(_FRAMES_PER_S) / 1000, _LONGEST_FRAME_S)
                    _hand_over_events(screen, window, gamepads)
                    screen.frame(Canvas(window.get_surface()), elapsed_s)
                    window.flip()
            screen = screen.successor
    finally:
        gamepads.close()
        window.destroy()
        pygame.display.quit()


def _hand_over_events(screen: Screen, window: pygame.Window, gamepads: Gamepads) -> None:
    """One at a time, so that keys typed ahead are left for the next screen."""
    while screen.successor is screen and (event := pygame.event.poll()):
        if event.type in (pygame.QUIT, pygame.WINDOWCLOSE):
            screen.successor = None
        for each in gamepads.translated(_in_pixels(event, window)):
            screen.handle(each)


def _in_pixels(event: pygame.Event, window: pygame.Window) -> pygame.Event:
    """On a dense screen the mouse is told in points, each of which is several pixels."""
    if hasattr(event, "pos"):
        event.pos = pygame.Vector2(event.pos) * window.get_surface().width / window.size[0]
    return event


def size_on(desktop: tuple[int, int]) -> tuple[int, int]:
    """It leaves room for a title and a task bar. X11 tells even a dense desktop in pixels."""
    scale = max(desktop[1] // _DESKTOP_STEP / 2, 1)
    width, height = (
        int(min(scale * wanted, share * room))
        for wanted, share, room in zip(_SIZE, _MOST_OF_THE_DESKTOP, desktop, strict=True)
    )
    return width, height


def _open_window() -> pygame.Window:
    try:
        _connect_to_display()
        size = size_on(pygame.display.get_desktop_sizes()[0])
        window = pygame.Window("racesim", size, resizable=True, hidden=True, allow_high_dpi=True)
        window.get_surface()  # SDL may make the window anew for this, which would flicker
    except pygame.error as error:
        pygame.display.quit()
        raise NoScreenError(f"this needs a screen, and no window can open: {error}") from None
    window.minimum_size = _SMALLEST
    window.show()
    return window


def _connect_to_display() -> None:
    """With no display SDL complains, then falls back on a driver that shows nothing."""
    os.environ.setdefault("SDL_WINDOWS_DPI_SCALING", "1")  # or Windows stretches the picture
    chosen = os.environ.get("SDL_VIDEODRIVER")
    named = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    if chosen or named or sys.platform != "linux":
        pygame.display.init()
        if chosen or pygame.display.get_driver() not in ("offscreen", "dummy"):
            return
    raise pygame.error("no display was found")
