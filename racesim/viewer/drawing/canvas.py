"""Drawing in units that grow with the window, so that one layout serves every size."""

import importlib.util
import math
from collections.abc import Callable, Iterable, Sequence
from functools import cache, lru_cache
from pathlib import Path

import numpy as np
import pygame
from numpy.typing import ArrayLike, NDArray
from pygame import FRect, Surface, Vector2

from racesim.arrays import Floats
from racesim.physics.kernel import kernel
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.theme import Colour

Point = tuple[float, float] | Vector2

THIN_PX, BOLD_PX = 1.0, 2.0
_DESIGN_SIZE = (1280, 800)
_SMALLEST_LAYOUT = (960, 720)  # a small window gets fewer units, so that its text stays legible


class Canvas:
    def __init__(self, surface: Surface, px_per_unit: float | None = None) -> None:
        self.surface = surface
        width_px, height_px = surface.get_size()
        fitted = min(width_px / _DESIGN_SIZE[0], height_px / _DESIGN_SIZE[1])
        legible = min(width_px / _SMALLEST_LAYOUT[0], height_px / _SMALLEST_LAYOUT[1], 1.0)
        self.px_per_unit = px_per_unit or max(fitted, legible)
        self.bounds = FRect(0, 0, width_px / self.px_per_unit, height_px / self.px_per_unit)

    def within(self, area: FRect) -> "Canvas":
        """The part inside `area`, with its own origin. Nothing drawn there spills out."""
        rect = self.px_rect(area).clip(self.surface.get_rect())
        return Canvas(self.surface.subsurface(rect), self.px_per_unit)

    def px(self, length: float) -> int:
        return round(length * self.px_per_unit)

    def px_rect(self, area: FRect) -> pygame.Rect:
        left, top = self.px(area.left), self.px(area.top)
        return pygame.Rect(left, top, self.px(area.right) - left, self.px(area.bottom) - top)

    def box(self, area: FRect, colour: Colour, radius: float = 0, opacity: float = 1) -> None:
        rect = self.px_rect(area)
        if radius or opacity < 1:
            self.surface.blit(_rounded_box(rect.size, colour, self.px(radius), opacity), rect)
        else:
            self.surface.fill(colour, rect)

    def disc(self, centre: Point, radius: float, colour: Colour) -> None:
        self.box(square(centre, 2 * radius), colour, radius)

    def line(self, points: Sequence[Point] | Floats, colour: Colour, bold: bool = False) -> None:
        scale = self.px_per_unit
        width_px = (BOLD_PX if bold else THIN_PX) * max(scale, 1)
        polyline(self.surface, scale * np.array(points), colour, width_px)

    def polygon(
        self, origin: Point, outline: Iterable[Point], turn_deg: float, colour: Colour
    ) -> None:
        """The outline is about `origin`, and is turned clockwise."""
        points_px = [self.px_per_unit * (origin + Vector2(it).rotate(turn_deg)) for it in outline]
        pygame.draw.aalines(self.surface, colour, True, points_px)
        pygame.draw.polygon(self.surface, colour, points_px)

    def text(
        self,
        words: str,
        size: float,
        colour: Colour = theme.INK,
        *,
        bold: bool = False,
        max_width: float | None = None,
        **anchor: Point,
    ) -> FRect:
        """One line, placed as a `Rect` is (`midleft=…`) and cut short to fit. Returns its area."""
        max_width_px = None if max_width is None else self.px(max_width)
        image = _rendered(words, self.px(size), colour, bold, max_width_px)
        area = FRect((0, 0), Vector2(image.size) / self.px_per_unit).move_to(**anchor)
        self.surface.blit(image, (self.px(area.left), self.px(area.top)))
        return area

    def text_width(self, words: str, size: float, bold: bool = False) -> float:
        return _width_px(words, self.px(size), bold) / self.px_per_unit

    def wrapped(self, words: str, size: float, width: float) -> list[str]:
        lines = [""]
        for word in words.split():
            if lines[-1] and self.text_width(f"{lines[-1]} {word}", size) > width:
                lines.append("")
            lines[-1] = f"{lines[-1]} {word}".lstrip()
        return lines

    def paragraph(self, words: str, size: float, ink: Colour, start: Point, width: float) -> float:
        """From the left of its first line's middle. Returns the y at which another would be."""
        x, y = start
        for line in self.wrapped(words, size, width):
            self.text(line, size, ink, max_width=width, midleft=(x, y))
            y += size + 5
        return y

    def pill_area(self, words: str, size: float) -> FRect:
        return FRect(0, 0, self.text_width(words, size, bold=True) + 1.2 * size, 1.7 * size)

    def pill(self, words: str, size: float, ink: Colour, fill: Colour, **anchor: Point) -> FRect:
        area = self.pill_area(words, size).move_to(**anchor)
        self.box(area, fill, radius=0.85 * size)
        self.text(words, size, ink, bold=True, center=area.center)
        return area

    def caption(self, words: str, size: float, **anchor: Point) -> FRect:
        """White words on a dark patch, which no line on the water can strike through."""
        return self.pill(words, size, theme.WHITE, theme.CAPTION, **anchor)

    def tack_badge(self, tack: int, centre: Point, radius: float = 10) -> None:
        self.disc(centre, radius + 1.5, theme.WHITE)
        self.disc(centre, radius, theme.TACKS[tack])
        self.text(theme.TACK_LETTERS[tack], 1.25 * radius, theme.WHITE, bold=True, center=centre)


class SlowPanel:
    """A part of the picture that changes too slowly to be worth drawing anew at every frame."""

    def __init__(self, redrawn_every_s: float) -> None:
        self._redrawn_every_s = redrawn_every_s
        self._image, self._age_s = Surface((0, 0)), 0.0

    def show(self, canvas: Canvas, elapsed_s: float, draw: Callable[[Canvas], None]) -> None:
        """`draw` must cover the whole canvas."""
        self._age_s += elapsed_s
        if self._age_s < self._redrawn_every_s and self._image.size == canvas.surface.size:
            canvas.surface.blit(self._image)
        else:
            draw(canvas)
            self._image, self._age_s = canvas.surface.copy(), 0.0


def square(centre: Point, side: float) -> FRect:
    return FRect(0, 0, side, side).move_to(center=centre)


def translucent(colour: Colour, alpha: Floats) -> Surface:
    """A patch of one colour, with an opacity from 0 to 255 at each pixel."""
    patch = Surface(alpha.shape, pygame.SRCALPHA)
    patch.fill(colour)
    pygame.surfarray.pixels_alpha(patch)[:] = alpha
    return patch


def polyline(surface: Surface, points_px: ArrayLike, colour: Colour, width_px: float) -> None:
    """A smooth line through `[point, x or y]`. pygame's own would take a fifth of each frame."""
    points = np.array(points_px, float, order="C").reshape(-1, 2)
    _stroke(pygame.surfarray.pixels3d(surface), points, colour, float(width_px))


@kernel
def _stroke(pixels: NDArray[np.uint8], points_px: Floats, colour: Colour, width_px: float) -> None:
    """It steps along each segment's longer axis, and tints each pixel by the share covered."""
    for n in range(len(points_px) - 1):
        start, end = points_px[n], points_px[n + 1]
        along = 0 if abs(end[0] - start[0]) >= abs(end[1] - start[1]) else 1
        across = 1 - along
        if start[along] == end[along]:
            continue
        slope = (end[across] - start[across]) / (end[along] - start[along])
        half_px = width_px / 2 * math.hypot(1.0, slope)
        for step in _pixels_between(start[along], end[along], pixels.shape[along]):
            middle = start[across] + slope * (step - start[along])
            low, high = middle - half_px, middle + half_px
            for side in _pixels_between(low, high, pixels.shape[across]):
                covered = min(high, side + 0.5) - max(low, side - 0.5)
                x, y = (step, side) if along == 0 else (side, step)
                for part in range(3):
                    was = float(pixels[x, y, part])
                    pixels[x, y, part] = round(was + covered * (colour[part] - was))


@kernel
def _pixels_between(one_px: float, other_px: float, size_px: int) -> range:
    """Those of 0 to `size_px` − 1 that the stretch touches."""
    low, high = min(one_px, other_px) + 0.5, max(one_px, other_px) + 1.5
    return range(int(min(max(low, 0.0), size_px)), int(min(max(high, 0.0), size_px)))


@lru_cache(maxsize=128)
def _rounded_box(
    size_px: tuple[int, int], colour: Colour, radius_px: int, opacity: float
) -> Surface:
    width, height = max(size_px[0], 0), max(size_px[1], 0)
    fineness = 3 if radius_px else 1  # drawn large and shrunk, for smooth corners
    large = Surface((width * fineness, height * fineness), pygame.SRCALPHA)
    large.fill((*colour, 0))
    filled = (*colour, round(255 * opacity))
    pygame.draw.rect(large, filled, large.get_rect(), border_radius=radius_px * fineness)
    return pygame.transform.smoothscale(large, (width, height))


@lru_cache(maxsize=512)
def _rendered(
    words: str, size_px: int, colour: Colour, bold: bool, max_width_px: int | None
) -> Surface:
    font, words = _font(size_px, bold), _printable(words)
    if max_width_px is not None and font.size(words)[0] > max_width_px:
        while words and font.size(f"{words}…")[0] > max_width_px:
            words = words[:-1]
        words += "…"
    return font.render(words, True, colour)


@lru_cache(maxsize=512)
def _width_px(words: str, size_px: int, bold: bool) -> int:
    return _font(size_px, bold).size(_printable(words))[0]


def _printable(words: str) -> str:
    return "".join(each if each.isprintable() else " " for each in words[:300])


@cache
def _font(size_px: int, bold: bool) -> pygame.Font:
    """DejaVu Sans, which matplotlib ships. Finding it saves importing matplotlib, which is slow."""
    matplotlib = importlib.util.find_spec("matplotlib")
    assert matplotlib is not None
    fonts = Path(str(matplotlib.origin)).parent / "mpl-data" / "fonts" / "ttf"
    pygame.font.init()
    pygame.register_quit(_font.cache_clear)  # Gymnasium's wrappers quit pygame, which voids fonts
    return pygame.Font(fonts / f"DejaVuSans{'-Bold' if bold else ''}.ttf", max(size_px, 1))
