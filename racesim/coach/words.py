"""Findings, advice and what decided a race, in English. Nothing reads these words back."""

from collections.abc import Iterator, Sequence

import numpy as np
from msgspec.structs import astuple

from racesim.arrays import Floats
from racesim.coach.findings import Finding, Verdict
from racesim.coach.measures import LegResult, Metres
from racesim.coach.positions import Position
from racesim.coach.reasons import Reason, Why
from racesim.engine.events import RULE_IN_WORDS, cited
from racesim.engine.race import Race
from racesim.physics.terms import SEAT_NAMES, Action, Rule, Seat
from racesim.replay.wording import clock, gun_s, when, winner_of_the_start
from racesim.scenario.real import doubts_about
from racesim.scenario.settings import PerBoat
from racesim.tracks.losses import Measured

REASONS: dict[Reason, str] = {
    # The prestart
    "enter": "enter across the line",
    "work_for_position": "work for position",
    "tail": "stay on her tail",
    "being_tailed": "keep her off your tail",
    "hook": "hook her to leeward",
    "being_hooked": "about to be hooked",
    "head_back": "time to head back",
    "early": "early, with {to_burn_s:.0f} s to burn",
    "on_time": "on time for the gun",
    "late": "late, so make for the line",
    "over_line": "over the line, so get below it",
    "over_early": "over early, so get back behind the line",
    # Laylines and marks
    "near_layline": "the layline is close",
    "layline_ahead": "layline in {in_s} s",
    "on_layline": "on the layline",
    "past_layline": "past the layline",
    "sail_other_past": "take her past the layline",
    "overstand": "overstand for clear air",
    "too_close_in": "too close in to pay for a tack",
    "helm_will_turn": "the helm will turn her soon",
    "fetching": "fetching the mark",
    "laying_line": "laying the line",
    "set_up_rounding": "set up the rounding",
    "get_inside": "get the inside",
    "protect_inside": "protect the inside",
    "has_mark_room": "you have mark-room",
    "give_mark_room": "give her mark-room",
    # The wind
    "headed": "headed by {shift_deg:.0f}°",
    "lifted": "lifted by {shift_deg:.0f}°",
    "more_wind_across": "more wind on the other side",
    "more_wind_ahead": "more wind this way",
    "take_long_tack": "take the long tack",
    "on_long_tack": "on the long tack",
    "no_tack_pays": "nothing yet repays a tack",
    "no_turn_pays": "nothing yet repays a turn",
    "speed": "for speed",
    "shorter_way": "sail the shorter way",
    # Bad air
    "in_bad_air": "in her bad air",
    "clear_air": "for clear air",
    "keep_air_clear": "keep your air clear",
    "tack_is_worse": "bad air, but a tack is worse",
    "turn_is_worse": "bad air, but a turn is worse",
    "other_in_bad_air": "she is in your bad air",
    "cast_shadow": "put your shadow on her",
    "blanket": "get on her wind",
    # The other boat
    "cover": "cover her",
    "covering": "covering her",
    "stay_with_other": "stay with her",
    "tack_ahead": "tack ahead of her",
    "split": "split from her",
    "keep_split": "keep the split",
    "next_cross": "set up the next cross",
    "wait_for_cross": "wait for the cross",
    "meet_on_starboard": "meet her on starboard",
    "lee_bow": "lee-bow her rather than duck",
    "duck": "duck her",
    "duck_and_go": "duck her, and keep going",
    "let_other_by": "let her by",
    # The rules
    "pinned": "pinned: no room to tack",
    "keep_clear": "keep clear of her",
    "luff_other": "make her keep clear",
    "foul_ahead": "foul in {in_s:.0f} s on this course: {rule_says}",
    "foul": "{rule_cited}",
    "take_penalty": "take the penalty now",
    # Boat handling
    "by_hand": "better left to the helm",
    "slow_tack": "a tack that cost {cost_s:.0f} s, against her usual {usual_s:.0f} s",
    "slow_gybe": "a gybe that cost {cost_s:.0f} s, against her usual {usual_s:.0f} s",
    "off_course": "off her course for {for_s:.0f} s",
    "off_pace": "{share:.0%} off her pace for {for_s:.0f} s",
}
_ORDERS = {Action.BEAR_AWAY: "bear away", Action.PENALTY: "turn"}
_DEEDS = {
    "tack made": "should not have tacked ({reason})",
    "tack missed": "should have tacked ({reason})",
    "gybe made": "should not have gybed ({reason})",
    "gybe missed": "should have gybed ({reason})",
    "steering": "would have done better to {order} ({reason})",
    "penalty turn": "would have done better to {order} ({reason})",
    "foul": "fouled ({reason})",
    "slow turn": "made {reason}",
    "slow spell": "was {reason}",
}
_LEAST_POINTS = 0.0005
_SETTLED = 0.005  # a chance this near to 0 or 1
CAUSES = ("boat speed", "shifts and side", "manoeuvres", "bad air", "overstanding", "unexplained")

# Less than these is not worth a sentence.
_TELLING_CHANCE, _TELLING_MISTAKE, _TELLING_SHIFT_DEG = 0.1, 0.05, 2.0
_TELLING_GAIN_S, _TELLING_CAUSE_S, _TELLING_BAD_AIR_S = 1.0, 2.0, 3.0
_SHIFT_WITHIN_S = 30.0
_MOST_PENALTIES_TOLD = 2


def reason(why: Why) -> str:
    quoted: dict[str, object] = {**why.figures}
    if rule := int(why.figures.get("rule", Rule.NONE)):
        quoted.update(rule_says=RULE_IN_WORDS[Rule(rule)], rule_cited=cited(rule))
    flurry = "; {turns} turns in {turns_s:.0f} s" if why.figures.get("turns", 0) > 1 else ""
    return (REASONS[why.reason] + flurry).format(**quoted)


def order_name(order: Action, is_a_gybe: bool = False) -> str:
    return "gybe" if order is Action.TACK and is_a_gybe else _ORDERS.get(order, order.name.lower())


def what_was_better(verdict: Verdict) -> str:
    if verdict.better is None:
        return reason(verdict.why)
    order = order_name(verdict.better, verdict.kind == "gybe missed")
    return f"better to {order}: {reason(verdict.why)}"


def deed(verdict: Verdict) -> str:
    """What a boat did, to follow her name."""
    if verdict.why.reason == "by_hand":
        return "should have left the steering to the helm"
    order = order_name(verdict.better or Action.HOLD)
    return _DEEDS[verdict.kind].format(order=order, reason=reason(verdict.why))


def cost_of_waiting(loss: float, position: Position, wait_s: float) -> str:
    wait = "a second" if position.leg_kind else f"{wait_s:.0f} s"
    return f"waiting {wait} costs {points(loss)}"


def cost_of_turning(loss: float, position: Position, chance: float) -> str:
    if position.tack_would_foul:
        return "the helm would refuse a tack"
    # Once the race is all but settled every choice costs no points, but a tack still costs time.
    is_settled = not _SETTLED < chance < 1 - _SETTLED
    in_seconds = is_settled and loss < _LEAST_POINTS and position.tack_saves_s <= -1
    cost = f"{-position.tack_saves_s:.0f} s" if in_seconds else points(loss)
    return f"a {order_name(Action.TACK, position.would_gybe)} costs {cost}"


def points(chance: float) -> str:
    """A point is 1% of the chance to win."""
    if chance < _LEAST_POINTS:
        return "under 0.1 points"
    return f"{100 * chance:.{0 if chance >= 0.0995 else 1}f} points"


def percent(chance: float) -> str:
    """A forecast is never quite certain."""
    whole = round(100 * chance)
    return {0: "<1%", 100: ">99%"}.get(whole, f"{whole}%")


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
    label = f"{loser.name}'s worst mistake" if worst in losers else "She got away with a mistake"
    return f"{cause} {label}: {_told(worst)}."


def by_legs(race: Race, legs: Sequence[LegResult], findings: list[Finding]) -> str:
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
    worst = next((it for it in findings if SEAT_NAMES[it.seat] != race.winner), None)
    if worst and worst.loss >= _TELLING_MISTAKE:
        sentences.append(f"{worst.seat.name}'s worst mistake {_was_when(race, worst)}.")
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
    if it := next((it for it in findings if it.seat == Seat.A), None):
        sentences.append(f"A's costliest moment, of {it.lost_s:.0f} s, {_was_when(race, it)}.")
    if limits := "; and ".join(measured.limits):
        sentences.append(
            f"Only what was measured is given, with no chances or advice, since {limits}."
        )
    return " ".join(sentences)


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
    if race.result.ending == "abandoned":
        return f"The race was abandoned {when(race, race.duration_s)}."
    if race.winner is None:
        return "Nothing parted the boats at the end."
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
    gains_s = {f"by {cause}": total_s for cause, total_s in zip(CAUSES, totals_s, strict=False)}
    changes = ", and ".join(_gained_and_lost(gains_s, _TELLING_CAUSE_S))
    yield f"Over the race {winner} {changes}." if changes else "Little parted the boats."
