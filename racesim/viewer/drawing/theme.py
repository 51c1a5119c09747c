"""The window's colours. Panels are light, so that the black boat reads on them."""

from racesim.engine.kind import RaceKind

Colour = tuple[int, int, int]

WHITE = (255, 255, 255)
PANEL = (246, 248, 250)
RULE = (214, 221, 228)
INK = (24, 34, 46)
MUTED = (98, 113, 128)
ACCENT = (24, 108, 168)
GOLD = (255, 206, 84)
MARK = (255, 140, 40)

WATER = (44, 128, 164)
SHADOW = (10, 44, 78)
LADDER = (88, 160, 190)
WATER_INK = (208, 232, 242)

BOATS = ((222, 44, 44), (20, 22, 26))
TRACKS = ((255, 128, 116), (16, 30, 44))
TACKS = ((22, 142, 70), (208, 36, 46))
TACK_LETTERS = "SP"


def colour_name(kind: RaceKind, seat: int) -> str:
    return kind.boat_colour_names[seat]


def boat_ink(kind: RaceKind, seat: int) -> Colour:
    """Her colour, for words and lines on a panel."""
    red, green, blue = bytes.fromhex(kind.boat_colours[seat].removeprefix("#"))
    return red, green, blue


def blend(first: Colour, second: Colour, share_of_second: float) -> Colour:
    red, green, blue = (a + (b - a) * share_of_second for a, b in zip(first, second, strict=True))
    return round(red), round(green), round(blue)
