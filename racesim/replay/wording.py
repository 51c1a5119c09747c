"""A result in words, the same on the terminal, in the window and on a plot."""

from collections.abc import Sequence

from racesim.engine.kind import kind_of
from racesim.engine.race import Race
from racesim.engine.result import Result
from racesim.engine.seeds import opening_of
from racesim.physics.terms import SEAT_NAMES
from racesim.replay.names import shown_names


def headline(skippers: Sequence[str], result: Result) -> str:
    if result.ending == "abandoned":
        return f"Abandoned at {clock(result.duration_s)}"
    if result.winner is None:
        both_out = {"forfeit": "Both forfeit", "disqualification": "Both are disqualified"}
        return both_out.get(result.ending, "A dead heat")
    winner = f"{shown_names(skippers)[SEAT_NAMES.index(result.winner)]} ({result.winner.upper()})"
    return f"{winner} wins {how_won(result)}"


def how_won(result: Result) -> str:
    if result.margin_m is None:
        return f"by {result.ending}"
    margin_m = abs(result.margin_m)
    return f"by {margin_m:.1f} m" if margin_m >= 0.05 else "by a hair"


def particulars(race: Race) -> list[tuple[str, str]]:
    """The rest of the result, as labels and values."""
    result = race.result
    rows = [
        ("Skippers", "A {}, B {}".format(*shown_names(race.skippers))),
        ("Race", f"{race.scenario.name}, seed {race.seed}, {clock(result.duration_s)}"),
        ("Tacks", "A {}, B {}".format(*result.tacks)),
    ]
    if race.scenario.openings:
        rows.insert(2, ("Opening", opening_of(race.scenario, race.seed).name))
    if any(result.penalties):
        rows.append(("Penalties", "A {}, B {}".format(*result.penalties)))
    if result.ending == "time limit" and (rule := kind_of(race.scenario).at_the_time_limit):
        rows.append(("Time limit", rule))
    if result.payoff_m is not None:
        rows.append(("Discounted payoff", f"{result.payoff_m:+.1f} m to A"))
    faults = zip("AB", result.faults, strict=True)
    return rows + [(f"{name} forfeits", fault) for name, fault in faults if fault]


def clock(time_s: float) -> str:
    minutes, seconds = divmod(int(time_s), 60)
    return f"{minutes}:{seconds:02}"
