"""Finding room for a card among what has been drawn."""

import math
from collections.abc import Iterable
from itertools import product

import numpy as np
from pygame import FRect

from racesim.viewer.drawing.canvas import Point

_MARGIN = 14
_GAP = 6
_PLACES_EACH_WAY = 17


class Room:
    """A card spares the boats above all, then the words on the water, then the charts."""

    def __init__(self) -> None:
        self._area = self._charts = FRect()
        self._boats: list[FRect] = []
        self._words: list[FRect] = []
        self._shifts: dict[str, Point] = {}

    def begin_frame(self, water: FRect, charts: FRect, boats: Iterable[FRect]) -> None:
        self._area, self._charts = water.union(charts).inflate(-2 * _MARGIN, -2 * _MARGIN), charts
        self._boats, self._words = list(boats), []

    def keep_clear(self, *words: FRect) -> None:
        self._words += words

    def place(self, name: str, wanted: FRect) -> FRect:
        """The clearest place, and of those the nearest. It then stays put while that is clear."""
        card = wanted.move(self._shifts.get(name, (0, 0))).clamp(self._area)
        if any(self._covered(card)):
            card = min([card, *self._nearest_first(wanted)], key=self._covered)
        self._shifts[name] = (card.x - wanted.x, card.y - wanted.y)
        self.keep_clear(card)
        return card

    def _nearest_first(self, wanted: FRect) -> list[FRect]:
        area = self._area
        lefts = np.linspace(area.left, area.right - wanted.width, _PLACES_EACH_WAY).tolist()
        tops = np.linspace(area.top, area.bottom - wanted.height, _PLACES_EACH_WAY).tolist()
        corners = sorted(product(lefts, tops), key=lambda each: math.dist(each, wanted.topleft))
        return [FRect(corner, wanted.size) for corner in corners]

    def _covered(self, card: FRect) -> list[int]:
        card = card.inflate(2 * _GAP, 2 * _GAP)
        return [_overlap(card, each) for each in (self._boats, self._words, [self._charts])]


def _overlap(card: FRect, others: list[FRect]) -> int:
    return round(sum(math.prod(card.clip(others[n]).size) for n in card.collidelistall(others)))
