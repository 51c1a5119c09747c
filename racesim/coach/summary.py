"""What decided a race, in a few sentences."""

from collections.abc import Iterator, Sequence

import numpy as np
from msgspec.structs import astuple

from racesim.arrays import Floats
from racesim.coach.findings import Finding
from racesim.coach.measures import LegResult, Metres
from racesim.coach.words import deed, percent
from racesim.engine.race import Race
from racesim.physics.terms import SEAT_NAMES, Seat
from racesim.replay.wording import clock, gun_s, when, winner_of_the_start
from racesim.scenario.settings import PerBoat
from racesim.tracks.losses import Measured

CAUSES = ("boat speed", "shifts and side", "manoeuvres", "bad air", "overstanding", "unexplained")

# Less than these is not worth a sentence.
_TELLING_CHANCE, _TELLING_MISTAKE, _TELLING_SHIFT_DEG = 0.1, 0.05, 2.0
_TELLING_GAIN_S, _TELLING_CAUSE_S, _TELLING_BAD_AIR_S = 1.0, 2.0, 3.0
_SHIFT_WITHIN_S = 30.0
_MOST_PENALTIES_TOLD = 2


def in_metres(race: Race, metres: PerBoat[Metres]) -> str:
    """For a kind of race with no forecast."""
    a_m, b_m = (each.tacks_m + each.bad_air_m for each in (metres.a, metres.b))
    return _cut_short(race) or (
        f"Tacks and bad air cost A {a_m:,.0f} m, and B {b_m:,.0f} m."
        " The start, the boats' speeds and the shifts made the rest of the lead."
    )


def of_one_beat(race: Race, findings: list[Finding], chance: Floats, luck: Floats) -> str:
    """`chance` is A's at each row, and `luck` what the wind added to it in each step."""
    if cut_short := _cut_short(race):
        return cut_short
    if race.winner is None:
        standing = "Nothing parted the boats."
        if race.result.ending == "abandoned":
            standing = f"The race was abandoned with A's chance to win at {percent(chance[-1])}."
        return f"{standing} The worst mistake: {_told(findings[0])}." if findings else standing

    winner = Seat(SEAT_NAMES.index(race.winner))
    loser, winners_luck = Seat(1 - winner), luck * (1 - 2 * winner)
    losers_chance, losers = 1 - chance if loser else chance, _by(loser, findings)
    in_all = float(winners_luck.sum())
    if sum(each.loss for each in losers) >= max(in_all, _TELLING_CHANCE):
        return f"{_how_it_was_lost(race, losers, losers_chance)} {_how_the_wind_was(-in_all)}"

    began = percent(1 - losers_chance[0])
    cause = f"{winner.name} began ahead, with a {began} chance, and held on."
    if in_all >= max(0.5 - losers_chance[0], _TELLING_CHANCE):
        cause = f"The wind decided it for {winner.name}{_best_shift(race, winners_luck)}."
    worst = max([*losers, *_by(winner, findings)], key=lambda each: each.loss, default=None)
    if worst is None or worst.loss < _TELLING_MISTAKE:
        return f"{cause} No mistake made much difference."
    label = f"{loser.name}'s worst mistake" if worst in losers else "She got away with a mistake"
    return f"{cause} {label}: {_told(worst)}."


def by_legs(race: Race, legs: Sequence[LegResult], findings: list[Finding]) -> str:
    sentences = [*_start(race, legs[0]), _outcome(race, legs), *_bad_air(legs), *_fouls(race)]
    worst = next((it for it in findings if SEAT_NAMES[it.seat] != race.winner), None)
    if worst and worst.loss >= _TELLING_MISTAKE:
        sentences.append(f"{worst.seat.name}'s worst mistake {_was_when(race, worst)}.")
    return " ".join(sentences)


def by_causes(
    race: Race, legs: Sequence[LegResult], findings: list[Finding], measured: Measured
) -> str:
    """For a race whose gains were measured from its tracks."""
    sentences = [*_causes(race, [leg for leg in legs if leg.gains], measured)]
    for it in _by(Seat.A, findings)[:1]:
        sentences.append(f"A's costliest moment, of {it.lost_s:.0f} s, {_was_when(race, it)}.")
    if limits := "; and ".join(measured.limits):
        sentences.append(
            f"Only what was measured is given, with no chances or advice, since {limits}."
        )
    return " ".join(sentences)


def _by(seat: Seat, findings: list[Finding]) -> list[Finding]:
    return [each for each in findings if each.seat == seat]


def _told(finding: Finding) -> str:
    return f"at {clock(finding.time_s)} {finding.seat.name} {deed(finding.verdict)}"


def _was_when(race: Race, finding: Finding) -> str:
    return f"was {when(race, finding.time_s)}, when she {deed(finding.verdict)}"


def _named(leg: LegResult) -> str:
    return leg.name if leg.name[-1].isdigit() else f"the {leg.name}"


def _cut_short(race: Race) -> str | None:
    cause = {"forfeit": "forfeited", "disqualification": "had too many penalties"}
    if race.result.ending not in cause:
        return None
    who = {"a": "B", "b": "A", None: "Both boats"}[race.winner]
    return f"{who} {cause[race.result.ending]} {when(race, race.duration_s)}, which ended the race."


def _how_it_was_lost(race: Race, losers: list[Finding], losers_chance: Floats) -> str:
    worst = losers[0]
    name, time, did = worst.seat.name, clock(worst.time_s), deed(worst.verdict)
    if worst.loss < 2 / 3 * sum(each.loss for each in losers):
        return f"{name} lost it in several mistakes, the worst at {time}, when she {did}."
    had = percent(losers_chance[race.track.time_s.searchsorted(worst.time_s)])
    return f"{name} lost it at {time}, with her chance to win at {had}, when she {did}."


def _how_the_wind_was(losers_luck: float) -> str:
    if abs(losers_luck) < _TELLING_CHANCE:
        return "The shifts favoured neither boat."
    return "The shifts were on her side." if losers_luck > 0 else "The shifts went against her too."


def _best_shift(race: Race, luck: Floats) -> str:
    """The half minute in which the wind gave most, if it is one that a sailor would notice."""
    steps = min(round(_SHIFT_WITHIN_S / race.scenario.race.step_s) or 1, len(luck))
    first = int(np.convolve(luck, np.ones(steps), "valid").argmax())
    wind_deg = np.unwrap(race.track.wind_deg[first : first + steps + 1], period=360)
    if abs(shift_deg := wind_deg[-1] - wind_deg[0]) < _TELLING_SHIFT_DEG:
        return ""
    began, ended = map(clock, race.track.time_s[[first, first + steps]])
    side = "right" if shift_deg > 0 else "left"
    return f", above all when it went {abs(shift_deg):.0f}° {side} between {began} and {ended}"


def _start(race: Race, start: LegResult) -> Iterator[str]:
    if not 0 < gun_s(race.scenario) < race.duration_s:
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


def _outcome(race: Race, legs: Sequence[LegResult]) -> str:
    if cut_short := _cut_short(race):
        return cut_short
    if race.result.ending == "abandoned":
        return f"The race was abandoned {when(race, race.duration_s)}."
    if race.winner is None:
        return "Nothing parted the boats at the end."
    if race.result.ending == "time limit":
        return f"Nobody finished in the time limit, and {race.winner.upper()} had less to sail."
    return _how_it_was_won(race, legs)


def _how_it_was_won(race: Race, legs: Sequence[LegResult]) -> str:
    winner, sign = ("A", 1) if race.winner == "a" else ("B", -1)
    sailed = legs[1:] if gun_s(race.scenario) else legs
    if behind := [n for n, leg in enumerate(sailed[:-1]) if sign * (leg.lead_s or 0) < 0]:
        trailed, passed = sailed[behind[-1]], sailed[behind[-1] + 1]
        return (
            f"{winner} was {abs(trailed.lead_s or 0):.1f} s behind after {_named(trailed)},"
            f" and took the lead on {_named(passed)}."
        )
    led = f"{winner} led at {'every' if len(sailed) > 2 else 'the windward'} mark"
    if any(leg.lead_s is None for leg in legs):
        return f"{led}, and finished more than a leg ahead."
    gains_s = {f"on {_named(leg)}": sign * (leg.gain_s or 0) for leg in sailed}
    changes = " and ".join(_gained_and_lost(gains_s, _TELLING_GAIN_S))
    return f"{led}. She {changes}." if changes else f"{led}, and the gap held."


def _gained_and_lost(gains_s: dict[str, float], least_s: float) -> Iterator[str]:
    """The greatest of each. The keys say where, or how."""
    for verb, sign in (("gained", 1), ("lost", -1)):
        how, gain_s = max(gains_s.items(), key=lambda it: sign * it[1])
        if sign * gain_s >= least_s:
            yield f"{verb} {sign * gain_s:.0f} s {how}"


def _bad_air(legs: Sequence[LegResult]) -> Iterator[str]:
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


def _causes(race: Race, legs: Sequence[LegResult], measured: Measured) -> Iterator[str]:
    if not legs:
        return
    winner, sign = ("A", 1) if race.winner == "a" else ("B", -1)
    totals_s = sign * np.sum([astuple(leg.gains) for leg in legs if leg.gains], axis=0)[:-1]
    if measured.rival == "none":
        cause, lost_s = CAUSES[totals_s.argmax()], totals_s.max()
        yield f"Against her usual pace, she lost most to {cause}: {lost_s:.0f} s."
        return
    if measured.rival == "optimal":
        yield "B is how optimal would have sailed from her start, at her usual speeds, in her wind."
    best = max(legs, key=lambda leg: sign * (leg.gain_s or 0))
    if (gained_s := sign * (best.gain_s or 0)) >= _TELLING_CAUSE_S:
        yield f"{winner} gained most on {_named(best)}: {gained_s:.0f} s."
    gains_s = {f"by {cause}": total_s for cause, total_s in zip(CAUSES, totals_s, strict=False)}
    changes = ", and ".join(_gained_and_lost(gains_s, _TELLING_CAUSE_S))
    yield f"Over the race {winner} {changes}." if changes else "Little parted the boats."
