"""What decided a race, in a sentence or two."""

import numpy as np

from racesim.arrays import Floats
from racesim.coach.advice import percent
from racesim.coach.metres import Metres
from racesim.coach.mistakes import Mistake
from racesim.engine.race import Race
from racesim.physics.terms import SEAT_NAMES, Seat
from racesim.replay.wording import clock, when
from racesim.scenario.settings import PerBoat

_TELLING = 0.1  # of the chance to win: less than this is not worth a sentence
_SHIFT_WITHIN_S = 30.0
_LEAST_SHIFT_DEG = 2.0


def summary(race: Race, mistakes: list[Mistake], chance: Floats, luck: Floats) -> str:
    """`chance` is A's at each row, and `luck` what the wind added to it in each step."""
    if cut_short := how_it_was_cut_short(race):
        return cut_short
    if race.winner is None:
        standing = "Nothing parted the boats."
        if race.result.ending == "abandoned":
            standing = f"The race was abandoned with A's chance to win at {percent(chance[-1])}."
        return " ".join([standing, *_costliest(mistakes[:1], "The worst mistake")])

    winner = Seat(SEAT_NAMES.index(race.winner))
    loser, winners_luck = Seat(1 - winner), luck * (1 - 2 * winner)
    losers_chance = 1 - chance if loser else chance
    losers, winners = (_by(seat, mistakes) for seat in (loser, winner))
    given_away, in_all = sum(each.loss for each in losers), float(winners_luck.sum())
    if given_away >= max(in_all, _TELLING):
        return f"{_how_she_lost(race, losers, losers_chance)} {_how_the_wind_was(-in_all)}"

    cause = (
        f"{winner.name} began ahead, with a {percent(1 - losers_chance[0])} chance, and held on."
    )
    if in_all >= max(0.5 - losers_chance[0], _TELLING):
        cause = f"The wind decided it for {winner.name}{_best_shift(race, winners_luck)}."
    worst = max([*losers, *winners], key=lambda each: each.loss, default=None)
    if worst is None or worst.loss < _TELLING / 2:
        return f"{cause} No mistake made much difference."
    label = "She got away with a mistake" if worst in winners else f"{loser.name}'s worst mistake"
    return " ".join([cause, *_costliest([worst], label)])


def costliest_in_words(race: Race, mistakes: list[Mistake]) -> list[str]:
    """The loser's worst, if it is worth a sentence."""
    telling = [it for it in mistakes if it.boat != race.winner and it.loss >= _TELLING / 2]
    return [
        f"{it.boat.upper()}'s worst mistake was {when(race, it.time_s)}, when she {deed(it)}."
        for it in telling[:1]
    ]


def summary_in_metres(race: Race, metres: PerBoat[Metres]) -> str:
    """For a kind of race with no forecast."""
    a_m, b_m = (each.tacks_m + each.bad_air_m for each in (metres.a, metres.b))
    return how_it_was_cut_short(race) or (
        f"Tacks and bad air cost A {a_m:,.0f} m, and B {b_m:,.0f} m."
        " The start, the boats' speeds and the shifts made the rest of the lead."
    )


def how_it_was_cut_short(race: Race) -> str | None:
    cause = {"forfeit": "forfeited", "disqualification": "had too many penalties"}
    if race.result.ending not in cause:
        return None
    who = {"a": "B", "b": "A", None: "Both boats"}[race.winner]
    return f"{who} {cause[race.result.ending]} {when(race, race.duration_s)}, which ended the race."


def _by(seat: Seat, mistakes: list[Mistake]) -> list[Mistake]:
    return [each for each in mistakes if each.boat == SEAT_NAMES[seat]]


def _how_she_lost(race: Race, hers: list[Mistake], her_chance: Floats) -> str:
    worst = hers[0]
    name, time = worst.boat.upper(), clock(worst.time_s)
    if worst.loss < 2 / 3 * sum(each.loss for each in hers):
        return f"{name} lost it in several mistakes, the worst at {time}, when she {deed(worst)}."
    had = percent(her_chance[race.track.time_s.searchsorted(worst.time_s)])
    return f"{name} lost it at {time}, with her chance to win at {had}, when she {deed(worst)}."


def _how_the_wind_was(her_luck: float) -> str:
    if abs(her_luck) < _TELLING:
        return "The shifts favoured neither boat."
    return "The shifts were on her side." if her_luck > 0 else "The shifts went against her too."


def _costliest(mistakes: list[Mistake], label: str) -> list[str]:
    return [f"{label}: at {clock(it.time_s)} {it.boat.upper()} {deed(it)}." for it in mistakes]


def deed(mistake: Mistake) -> str:
    better, _, reason = mistake.better.partition(": ")
    if mistake.kind in ("steering", "penalty turn") and reason:
        return f"would have done {better} ({reason})"
    return {
        "gybe made": f"should not have gybed ({reason})",
        "gybe missed": f"should have gybed ({reason})",
        "tack made": f"should not have tacked ({reason})",
        "tack missed": f"should have tacked ({reason})",
        "slow turn": f"made {mistake.better}",
        "slow spell": f"was {mistake.better}",
        "steering": "should have left the steering to the helm",
        "foul": f"fouled ({mistake.better})",
    }[mistake.kind]


def _best_shift(race: Race, luck: Floats) -> str:
    """The half minute in which the wind gave most, if it is one that a sailor would notice."""
    steps = min(round(_SHIFT_WITHIN_S / race.scenario.race.step_s) or 1, len(luck))
    first = int(np.convolve(luck, np.ones(steps), "valid").argmax())
    wind_deg = np.unwrap(race.track.wind_deg[first : first + steps + 1], period=360)
    if abs(shift_deg := wind_deg[-1] - wind_deg[0]) < _LEAST_SHIFT_DEG:
        return ""
    began, ended = map(clock, race.track.time_s[[first, first + steps]])
    side = "right" if shift_deg > 0 else "left"
    return f", above all when it went {abs(shift_deg):.0f}° {side} between {began} and {ended}"
