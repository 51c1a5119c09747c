"""A real race's review in words."""

from collections.abc import Iterator, Sequence

import numpy as np
from msgspec.structs import astuple

from racesim.coach.legs import Leg
from racesim.coach.legs_summary import named
from racesim.coach.mistakes import Mistake
from racesim.coach.summary import deed
from racesim.engine.race import Race
from racesim.replay.wording import when
from racesim.scenario.real import RealScenario, as_real

CAUSES = ("boat speed", "shifts and side", "manoeuvres", "bad air", "overstanding", "unexplained")

_TELLING_S = 2.0


def summary_of(race: Race, legs: Sequence[Leg], mistakes: Sequence[Mistake]) -> str:
    real = as_real(race.scenario)
    sentences = [*_who_gained(race, real, legs), *_worst(race, mistakes)]
    if real.limits:
        why = "; and ".join(real.limits)
        sentences.append(
            f"Only what was measured is given, with no chances or advice, since {why}."
        )
    return " ".join(sentences)


def _who_gained(race: Race, real: RealScenario, legs: Sequence[Leg]) -> Iterator[str]:
    split = [leg for leg in legs if leg.gains]
    if not split:
        return
    way = 1 if race.winner == "a" else -1
    totals_s = way * np.sum([astuple(leg.gains) for leg in split if leg.gains], axis=0)[:-1]
    most, least = int(totals_s.argmax()), int(totals_s.argmin())
    if real.rival == "none":
        yield f"Against her usual pace, she lost most to {CAUSES[most]}: {totals_s[most]:.0f} s."
        return
    if real.rival == "optimal":
        yield "B is how optimal would have sailed from her start, at her usual speeds, in her wind."
    winner, best = "BA"[way > 0], max(split, key=lambda leg: way * (leg.gain_s or 0))
    if (gained_s := way * (best.gain_s or 0)) >= _TELLING_S:
        yield f"{winner} gained most on {named(best)}: {gained_s:.0f} s."
    changes = [f"gained {totals_s[most]:.0f} s by {CAUSES[most]}"] * bool(
        totals_s[most] >= _TELLING_S
    )
    changes += [f"lost {-totals_s[least]:.0f} s by {CAUSES[least]}"] * bool(
        -totals_s[least] >= _TELLING_S
    )
    yield (
        f"Over the race {winner} {', and '.join(changes)}."
        if changes
        else "Little parted the boats."
    )


def _worst(race: Race, mistakes: Sequence[Mistake]) -> Iterator[str]:
    for it in [it for it in mistakes if it.boat == "a"][:1]:
        moment = f"A's costliest moment, of {it.lost_s:.0f} s, was {when(race, it.time_s)}"
        yield f"{moment}, when she {deed(it)}."
