"""The window's colours. Panels are light, so that the black boat reads on them."""

from typing import NamedTuple

from racesim.controller.frame import BoatFrame, Tone

Colour = tuple[int, int, int]

WHITE = (255, 255, 255)
PANEL = (246, 248, 250)
RULE = (214, 221, 228)
INK = (24, 34, 46)
MUTED = (98, 113, 128)
ACCENT = (24, 108, 168)
GOLD = (255, 206, 84)
MARK = (255, 140, 40)
ALARM = (208, 36, 46)
IN_TIME = (196, 240, 204)
LATE = (255, 196, 188)

WATER = (44, 128, 164)
SHADOW = (10, 44, 78)
CAPTION = (17, 61, 95)
LADDER = (121, 179, 203)
BETTER = (125, 255, 168)
FOAM = (176, 244, 214)
WATER_INK = (208, 232, 242)

BOATS = ((222, 44, 44), (20, 22, 26))
TACKS = ((22, 142, 70), (208, 36, 46))
TACK_LETTERS = "SP"
TONES: dict[Tone, Colour] = {"plain": PANEL, "alert": GOLD, "good": IN_TIME, "late": LATE}


class Livery(NamedTuple):
    """A boat's colours."""

    hull: Colour
    letter: Colour
    """For words upon the hull's colour."""
    track: Colour
    """For lines upon the water."""


_LIVERIES = {
    "red": Livery(BOATS[0], WHITE, (255, 128, 116)),
    "black": Livery(BOATS[1], WHITE, (16, 30, 44)),
    "blue": Livery((24, 72, 250), WHITE, (18, 40, 220)),
    "yellow": Livery((255, 222, 0), INK, (255, 232, 70)),
}


def livery(boat: BoatFrame) -> Livery:
    return _LIVERIES.get(boat.colour) or Livery(ink(boat), WHITE, ink(boat))


def ink(boat: BoatFrame) -> Colour:
    """The boat's colour, for words and lines on a panel."""
    red, green, blue = bytes.fromhex(boat.ink.removeprefix("#"))
    return red, green, blue


def blend(first: Colour, second: Colour, share_of_second: float) -> Colour:
    red, green, blue = (a + (b - a) * share_of_second for a, b in zip(first, second, strict=True))
    return round(red), round(green), round(blue)
