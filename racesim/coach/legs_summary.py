"""How a full race went, in a few sentences."""

from collections.abc import Iterator, Sequence

from racesim.coach.legs import Leg
from racesim.coach.summary import how_it_was_cut_short
from racesim.engine.race import Race
from racesim.physics.terms import Seat
from racesim.replay.wording import gun_s, when, winner_of_the_start

_EVEN_S = 1.0  # a smaller gap is not worth a sentence
_TELLING_BAD_AIR_S = 3.0
_MOST_PENALTIES_TOLD = 2


def summary_by_legs(race: Race, legs: Sequence[Leg]) -> str:
    return " ".join([*_start(race, legs), *_outcome(race, legs), *_bad_air(legs), *_fouls(race)])


def _start(race: Race, legs: Sequence[Leg]) -> Iterator[str]:
    start = legs[0]
    if start.name != "start" or race.duration_s <= gun_s(race.scenario):
        return
    recalled = [seat.name for seat in Seat if (race.result.over_early or (0, 0))[seat]]
    if recalled:
        yield "Both were over early." if len(recalled) > 1 else f"{recalled[0]} was over early."
    if start.lead_s is None:
        started = [name for name, it in (("A", start.a), ("B", start.b)) if it.time_s is not None]
        yield f"Only {started[0]} started." if started else "Neither boat started."
    elif winner := winner_of_the_start(start.a.time_s, start.b.time_s):
        yield f"{winner.upper()} won the start by {abs(start.lead_s):.0f} s."
    else:
        yield "The start was even."


def _outcome(race: Race, legs: Sequence[Leg]) -> Iterator[str]:
    if cut_short := how_it_was_cut_short(race):
        yield cut_short
    elif race.result.ending == "abandoned":
        yield f"The race was abandoned {when(race, race.duration_s)}."
    elif race.winner is None:
        yield "Nothing parted the boats at the end."
    elif race.result.ending == "time limit":
        yield f"Nobody finished in the time limit, and {race.winner.upper()} had less to sail."
    else:
        yield _how_she_won(race.winner.upper(), legs)


def _how_she_won(winner: str, legs: Sequence[Leg]) -> str:
    way = 1 if winner == "A" else -1
    sailed = [leg for leg in legs if leg.name != "start"]
    behind = [n for n, leg in enumerate(sailed[:-1]) if way * (leg.lead_s or 0) < 0]
    if behind:
        trailed, passed = sailed[behind[-1]], sailed[behind[-1] + 1]
        return (
            f"{winner} was {abs(trailed.lead_s or 0):.1f} s behind after {named(trailed)},"
            f" and took the lead on {named(passed)}."
        )
    led = f"{winner} led at {'every' if len(sailed) > 2 else 'the windward'} mark"
    if any(leg.lead_s is None for leg in legs):
        return f"{led}, and finished more than a leg ahead."
    best, worst = (pick(sailed, key=lambda leg: way * (leg.gain_s or 0)) for pick in (max, min))
    gained_s, lost_s = way * (best.gain_s or 0), -way * (worst.gain_s or 0)
    changes = [f"gained {gained_s:.0f} s on {named(best)}"] * (gained_s >= _EVEN_S)
    changes += [f"lost {lost_s:.0f} s on {named(worst)}"] * (lost_s >= _EVEN_S)
    return f"{led}. She {' and '.join(changes)}." if changes else f"{led}, and the gap held."


def named(leg: Leg) -> str:
    return leg.name if leg.name[-1].isdigit() else f"the {leg.name}"


def _bad_air(legs: Sequence[Leg]) -> Iterator[str]:
    a_s, b_s = sum(leg.a.bad_air_s for leg in legs), sum(leg.b.bad_air_s for leg in legs)
    if abs(a_s - b_s) >= _TELLING_BAD_AIR_S:
        yield f"Bad air cost A about {a_s:.0f} s, and B {b_s:.0f} s."


def _fouls(race: Race) -> Iterator[str]:
    fouls = [event for event in race.events if event.kind == "penalty"]
    if len(fouls) > _MOST_PENALTIES_TOLD:
        yield "The penalties were {} for A, and {} for B.".format(*race.penalties)
        return
    for foul in fouls:
        yield f"{foul.boat.upper()} was penalised {when(race, foul.time_s)} ({foul.detail})."
