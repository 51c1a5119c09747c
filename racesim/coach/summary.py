"""A race as a whole, in English: how it went, and the things that decided it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from msgspec.structs import astuple

from racesim.arrays import Floats
from racesim.coach import words
from racesim.coach.findings import RUN_OUT_S, Finding
from racesim.coach.measures import LegResult, Metres
from racesim.coach.story import Episode
from racesim.coach.words import deed, percent
from racesim.engine.race import Race
from racesim.physics.terms import SEAT_NAMES, Seat
from racesim.replay.wording import clock, gun_s, race_clock, when, winner_of_the_start
from racesim.scenario.real import doubts_about
from racesim.scenario.settings import PerBoat
from racesim.tracks.losses import Measured

CAUSES = ("boat speed", "shifts and side", "manoeuvres", "bad air", "overstanding", "unexplained")

# Less than these is not worth a sentence.
_TELLING_CHANCE, _TELLING_MISTAKE, _TELLING_SHIFT_DEG = 0.1, 0.05, 2.0
_TELLING_GAIN_S, _TELLING_CAUSE_S, _TELLING_BAD_AIR_S = 1.0, 2.0, 3.0
_SHIFT_WITHIN_S = 30.0
_MOST_PENALTIES_TOLD = 2
_DECIDERS = 3
_UNPUNISHED = 0.25  # the weight of a mistake of which the other boat made nothing


class _Decider(NamedTuple):
    weight: float
    """In chance."""
    seat: Seat | None
    words: str


def deciders(
    race: Race, findings: list[Finding], story: list[Episode], chance: Floats, luck: Floats
) -> list[str]:
    """The weightiest of the mistakes, the moves, the start and the wind. A person's come first."""
    found = [*_telling_moves(race, findings, story, chance), *_start_and_wind(race, chance, luck)]
    for it in findings:
        told = f"{words.what_was_done(race, it)}. It cost {words.cost(it.loss, it.lost_s)}."
        before, after = np.interp((it.time_s, it.until_s + RUN_OUT_S), race.track.time_s, chance)
        was_punished = (before - after) * (1 - 2 * it.seat) > it.loss / 3 - _TELLING_MISTAKE
        found.append(
            _Decider(
                it.cost * (1 if was_punished else _UNPUNISHED),
                it.seat,
                f"{_on_the_clock(race, it.time_s)}: {told}",
            )
        )
    found = sorted(found, key=lambda it: -it.weight)[:_DECIDERS]
    person = words.lone_person(race)
    return [it.words for it in sorted(found, key=lambda it: person is None or it.seat != person)]


def _telling_moves(
    race: Race, findings: list[Finding], story: list[Episode], chance: Floats
) -> Iterator[_Decider]:
    """Patterns that gained, where no mistake of the other boat's accounts for that."""
    told_until_s = 0.0
    for it in story:
        seat, until_s = Seat(SEAT_NAMES.index(it.boat)), it.until_s + RUN_OUT_S / 2
        before, after = np.interp((it.time_s, until_s), race.track.time_s, chance)
        before, after = (1 - before, 1 - after) if seat else (before, after)
        others = (each for each in findings if each.seat != seat and each.time_s < until_s)
        given = sum(each.loss for each in others if each.until_s + RUN_OUT_S > it.time_s)
        if (gained := after - before - given) >= _TELLING_CHANCE and it.time_s >= told_until_s:
            rose = f"{seat.name}'s chance rose from {percent(before)} to {percent(after)}"
            told_until_s, time = it.until_s, _on_the_clock(race, it.time_s)
            yield _Decider(gained, seat, f"{time}: {words.episode(it)}. {rose}.")


def _start_and_wind(race: Race, chance: Floats, luck: Floats) -> Iterator[_Decider]:
    if abs(in_all := float(luck.sum())) >= _TELLING_CHANCE:
        favoured = f"The wind favoured {'AB'[in_all < 0]} by {words.points(abs(in_all))}"
        yield _Decider(abs(in_all), None, f"{favoured}{_best_shift(race, np.sign(in_all) * luck)}.")
    a_s, b_s = race.result.starts_s or (None, None)
    if a_s is not None and b_s is not None and (winner := winner_of_the_start(a_s, b_s)):
        of_a = float(np.interp(gun_s(race.scenario) + max(a_s, b_s), race.track.time_s, chance))
        if (own := of_a if winner == "a" else 1 - of_a) >= 0.5 + _TELLING_CHANCE:
            won = f"{winner.upper()} won the start by {abs(a_s - b_s):.0f} s"
            yield _Decider((own - 0.5) / 2, None, f"{won}, which put her chance at {percent(own)}.")


def _on_the_clock(race: Race, time_s: float) -> str:
    return race_clock(time_s - gun_s(race.scenario))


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
    losers_chance = 1 - chance if loser else chance
    losers = [each for each in findings if each.seat == loser]
    in_all = float(winners_luck.sum())
    if sum(each.loss for each in losers) >= max(in_all, _TELLING_CHANCE):
        were = "were on her side" if in_all < 0 else "went against her too"
        were = were if abs(in_all) >= _TELLING_CHANCE else "favoured neither boat"
        how, did = f"in several mistakes, the worst at {clock(losers[0].time_s)}", losers[0].verdict
        if losers[0].loss >= 2 / 3 * sum(each.loss for each in losers):
            had = percent(losers_chance[race.track.time_s.searchsorted(losers[0].time_s)])
            how = f"at {clock(losers[0].time_s)}, with her chance to win at {had}"
        return f"{loser.name} lost it {how}, when she {deed(did)}. The shifts {were}."

    began = percent(1 - losers_chance[0])
    cause = f"{winner.name} began ahead, with a {began} chance, and held on."
    if in_all >= max(0.5 - losers_chance[0], _TELLING_CHANCE):
        cause = f"The wind decided it for {winner.name}{_best_shift(race, winners_luck)}."
    worst = max([*losers, *findings], key=lambda each: each.loss, default=None)
    if worst is None or worst.loss < _TELLING_MISTAKE:
        return f"{cause} No mistake made much difference."
    label = (
        f"{loser.name}'s worst mistake" if worst in losers else f"{winner.name} got away with one"
    )
    return f"{cause} {label}: {_told(worst)}."


def by_legs(race: Race, legs: Sequence[LegResult]) -> str:
    sentences = [*_start(race, legs[0]), _cut_short(race) or _outcome(race, legs)]
    a_s, b_s = sum(leg.a.bad_air_s for leg in legs), sum(leg.b.bad_air_s for leg in legs)
    if abs(a_s - b_s) >= _TELLING_BAD_AIR_S:
        sentences.append(f"Bad air cost A about {a_s:.0f} s, and B {b_s:.0f} s.")
    told = [
        f"{foul.boat.upper()} was penalised {when(race, foul.time_s)} ({foul.detail})."
        for foul in race.events
        if foul.kind == "penalty"
    ]
    counted = "The penalties were {} for A, and {} for B.".format(*race.penalties)
    sentences += told if len(told) <= _MOST_PENALTIES_TOLD else [counted]
    return " ".join(sentences)


def by_causes(
    race: Race, legs: Sequence[LegResult], findings: list[Finding], measured: Measured
) -> str:
    """For a race whose gains were measured from its tracks."""
    sentences = ["What follows holds only if this reading is right."] * bool(
        doubts_about(race.scenario)
    )
    if race.result.ending == "retirement":
        lead_s = race.result.margin_s or 0.0
        sentences.append(
            f"{'B' if race.winner == 'a' else 'A'} retired, or her track ends, so both are timed at"
            f" the last mark that they shared, where {'AB'[lead_s < 0]} led by {abs(lead_s):.0f} s."
        )
    sentences += _causes(race, [leg for leg in legs if leg.gains], measured)
    for seat in Seat:
        if it := next((it for it in findings if it.seat == seat), None):
            costliest = f"{seat.name}'s costliest moment, of {it.lost_s:.0f} s"
            sentences.append(f"{costliest}, was {when(race, it.time_s)}: she {deed(it.verdict)}.")
    if limits := "; and ".join(measured.limits):
        sentences.append(
            f"Only what was measured is given, with no chances or advice, since {limits}."
        )
    return " ".join(sentences)


def _told(finding: Finding) -> str:
    return f"at {clock(finding.time_s)} {finding.seat.name} {deed(finding.verdict)}"


def _named(leg: LegResult) -> str:
    return leg.name if leg.name[-1].isdigit() else f"the {leg.name}"


def _cut_short(race: Race) -> str | None:
    cause = {"forfeit": "forfeited", "disqualification": "had too many penalties"}
    if race.result.ending not in cause:
        return None
    who = {"a": "B", "b": "A", None: "Both boats"}[race.winner]
    return f"{who} {cause[race.result.ending]} {when(race, race.duration_s)}, which ended the race."


def _best_shift(race: Race, luck: Floats) -> str:
    """The half minute in which the wind gave most, if it is one that a sailor would notice."""
    steps = min(round(_SHIFT_WITHIN_S / race.scenario.race.step_s) or 1, len(luck))
    first = int(np.convolve(luck, np.ones(steps), "valid").argmax())
    wind_deg = np.unwrap(race.track.wind_deg[first : first + steps + 1], period=360)
    if abs(shift_deg := wind_deg[-1] - wind_deg[0]) < _TELLING_SHIFT_DEG:
        return ""
    began, ended = (_on_the_clock(race, it) for it in race.track.time_s[[first, first + steps]])
    side = "right" if shift_deg > 0 else "left"
    return f", above all when it went {abs(shift_deg):.0f}° {side} between {began} and {ended}"


def _start(race: Race, start: LegResult) -> Iterator[str]:
    if not 0 < gun_s(race.scenario) < race.duration_s:
        return
    recalled = [seat.name for seat in Seat if (race.result.over_early or (0, 0))[seat]]
    winner = winner_of_the_start(start.a.time_s, start.b.time_s)
    if winner and recalled == [winner.upper()] and start.lead_s is not None:
        late = f"{'B' if winner == 'a' else 'A'} was later still, by {abs(start.lead_s):.0f} s"
        yield f"{recalled[0]} was over early and went back, but {late}."
        return
    if recalled:
        yield "Both were over early." if len(recalled) > 1 else f"{recalled[0]} was over early."
    if start.lead_s is None:
        started = [name for name, it in (("A", start.a), ("B", start.b)) if it.time_s is not None]
        yield f"Only {started[0]} started." if started else "Neither boat started."
    elif winner:
        yield f"{winner.upper()} won the start by {abs(start.lead_s):.0f} s."
    else:
        yield "The start was even."


def _outcome(race: Race, legs: Sequence[LegResult]) -> str:
    if race.result.ending == "abandoned":
        return f"The race was abandoned {when(race, race.duration_s)}."
    if race.winner is None:
        return "Nothing parted the boats at the end."
    if race.result.ending == "time limit" and race.scenario.drill:
        return f"The drill ended with {race.winner.upper()} ahead."
    if race.result.ending == "time limit":
        return f"Nobody finished in the time limit, and {race.winner.upper()} had less to sail."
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


def _causes(race: Race, legs: Sequence[LegResult], measured: Measured) -> Iterator[str]:
    if not legs:
        return
    winner, sign = ("A", 1) if (race.result.margin_s or 0) > 0 else ("B", -1)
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
    # A loss is told of the boat that made it: nobody gains by overstanding.
    loser = "B" if winner == "A" else "A"
    worst = ((loser, totals_s.argmax()), (winner, totals_s.argmin()))
    lost = [
        f"{boat} lost {abs(totals_s[cause]):.0f} s by {CAUSES[cause]}"
        for boat, cause in worst
        if totals_s[cause] * (1 if boat == loser else -1) >= _TELLING_CAUSE_S
    ]
    yield f"Over the race {', and '.join(lost)}." if lost else "Little parted the boats."
