"""A result in words, the same on the terminal, in the window and on a plot."""

from racesim.engine.result import Result
from racesim.physics.terms import SEAT_NAMES


def headline(skippers: tuple[str, str], result: Result) -> str:
    if result.ending == "abandoned":
        return f"Abandoned at {clock(result.duration_s)}"
    if result.winner is None:
        return "Both forfeit" if result.ending == "forfeit" else "A dead heat"
    winner = f"{skippers[SEAT_NAMES.index(result.winner)]} ({result.winner.upper()})"
    return f"{winner} wins {how_won(result)}"


def how_won(result: Result) -> str:
    if result.margin_m is None:
        return "by forfeit"
    margin_m = abs(result.margin_m)
    return f"by {margin_m:.1f} m" if margin_m >= 0.05 else "by a hair"


def clock(time_s: float) -> str:
    minutes, seconds = divmod(int(time_s), 60)
    return f"{minutes}:{seconds:02}"
