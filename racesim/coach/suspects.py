"""What may have been a mistake in a full race, and how a coach would name it if it was."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from racesim.angles import wrapped_deg
from racesim.arrays import Floats, Integers
from racesim.coach.findings import Finding, Kind, Steerer, Verdict, foul_in
from racesim.coach.losses import Decisions, runs_of
from racesim.coach.positions import Position
from racesim.coach.reasons import Why, why
from racesim.coach.values import Values
from racesim.engine.fallback import FallbackSkipper
from racesim.engine.policy import Policy
from racesim.engine.race import Race, RaceRecord
from racesim.physics.state import Boats
from racesim.physics.terms import GYBES_FROM_DEG, Action, HelmState, Rule, Seat
from racesim.replay.wording import gun_s
from racesim.tracks.stand_in import ends_of, places_of

Incident = Literal["foul", "over early", "rounding", ""]

_TURNS = (Action.TACK, Action.PENALTY)
_SHORTEST_SPELL_S, _ONE_SPELL_S, _TURNS_BACK_S = 2.5, 4.0, 12.0
_AVOIDABLE_S: dict[Incident, float] = {"foul": 8.0, "over early": 20.0, "rounding": 12.0}
"""How long before an incident its trial begins."""
_ROUNDING_LENGTHS, _CIRCLE_DEG = 4.0, 400.0  # any rounding turns her by less
_FREE_LENGTHS = 1.5  # from the other boat, to be able to turn
_LEADS_UP_S, _STEEP_FALL = 15.0, 0.2
_LATE_S, _VERY_LATE_S, _HEAD_TO_WIND_DEG = 3.0, 10.0, 20.0
_A_TURN_DEG = 60.0  # so far off her course, she is not sailing it badly but has left it


class Suspect(NamedTuple):
    """With its first and last rows."""

    seat: Seat
    first: int
    last: int
    incident: Incident = ""
    happened: int = 0
    """The row in which the incident began."""
    is_diffuse: bool = False
    """Whether it is many small faults before a setback, and not one spell."""


def span_of(parts: list[Suspect]) -> tuple[int, int]:
    """The first row of a mistake, and the row after its last."""
    return min(it.first for it in parts), max(it.last for it in parts) + 1


def suspects_of(values: Values, seat: int, decisions: Decisions) -> Iterator[Suspect]:
    """Spells of one wrong order, and incidents."""
    race, (given, best, is_wrong, due_to) = values.race, decisions
    boat, times_s = race.track.boats[:-1, seat], race.track.time_s
    is_a_turn = np.isin(best, _TURNS)
    topics = np.where(given == Action.HOLD, -best * is_a_turn, given)
    is_wrong = is_wrong & (boat["foul"] == Rule.NONE)
    free_s = np.cumsum(np.diff(times_s) * (due_to == np.arange(len(due_to))))  # of no turn's time
    for topic in np.unique(topics[is_wrong]):
        within_s = _TURNS_BACK_S if topic == Action.TACK else _ONE_SPELL_S
        for run in runs_of(np.flatnonzero(is_wrong & (topics == topic)), free_s, within_s):
            if topic in _TURNS or np.ptp(times_s[run]) >= _SHORTEST_SPELL_S:
                yield Suspect(Seat(seat), int(run[0]), int(run[-1]))
    for first, last in _setbacks(values, seat):
        rows = first + np.flatnonzero(is_wrong[first:last])
        if len(rows) * race.scenario.race.step_s > _ONE_SPELL_S:
            yield Suspect(Seat(seat), int(rows[0]), int(rows[-1]), is_diffuse=True)
    for incident, began, ended in _incidents(values, boat):
        if times_s[began] >= values.reviewed_from_s:
            from_s = max(times_s[began] - _AVOIDABLE_S[incident], values.reviewed_from_s)
            yield Suspect(Seat(seat), int(times_s.searchsorted(from_s)), ended, incident, began)


def _setbacks(values: Values, seat: int) -> Iterator[tuple[int, int]]:
    """The rows that led up to a late start, or to a steep fall in her chance."""
    race, times_s = values.race, values.race.track.time_s
    span = round(_LEADS_UP_S / race.scenario.race.step_s)
    gun = int(times_s.searchsorted(gun_s(race.scenario)))
    if gun and not race.track.boats["leg"][times_s <= gun_s(race.scenario) + _LATE_S, seat].any():
        yield max(gun - 2 * span, 0), gun
    chance = values.chance[: len(times_s) - 1] * (1 - 2 * seat)
    falls = chance[:-span] - chance[span:]
    for run in runs_of(np.flatnonzero(falls > _STEEP_FALL), times_s):
        steepest = int(run[falls[run].argmax()])
        yield max(steepest - span // 2, 0), steepest + span


def _incidents(values: Values, boat: Boats) -> Iterator[tuple[Incident, int, int]]:
    for row in np.flatnonzero(boat["foul"]).tolist():
        yield "foul", row, row
    for row in np.flatnonzero(boat["over_early"])[:1].tolist():
        yield "over early", row, row
    near_m = _ROUNDING_LENGTHS * values.race.scenario.boat.a.length_m
    for mark_m in set(ends_of(values.race.course)[1:-1]):
        rows = np.flatnonzero((abs(places_of(boat) - mark_m) < near_m) & (boat["leg"] > 0))
        for run in runs_of(rows, values.race.track.time_s, _TURNS_BACK_S):
            during = boat[run[0] : run[-1] + 1]
            swept_deg = np.ptp(np.unwrap(during["heading_deg"], period=360))
            if swept_deg > _CIRCLE_DEG and not during["penalty_left_s"].any():
                yield "rounding", int(run[0]), int(run[-1])


def verdict_on(values: Values, decisions: Decisions, parts: list[Suspect]) -> Verdict:
    """Named for what came of it, if anything did, and else for the first and costliest part."""
    seat, spells = parts[0].seat, [it for it in parts if not it.incident]
    verdict = _of_a_spell(values, decisions, spells) if spells else None
    deed, by = (verdict.deed, verdict.by) if verdict else (None, None)
    if not (incident := next((it for it in parts if it.incident), None)):
        assert verdict
        return _if_it_made_her_late(values, verdict, parts)
    by = by or _steerer(values, seat, incident.first, incident.last)
    if incident.incident == "foul":
        return foul_in(values, seat, incident.last)._replace(deed=deed, by=by)
    if incident.incident == "rounding":
        return Verdict("rounding", Why("come_in_wider", {}), None, deed, by)
    return Verdict("over early", Why("burn_time", {}), None, deed, by)


def _of_a_spell(values: Values, decisions: Decisions, spells: list[Suspect]) -> Verdict:
    seat, first, last, *_ = spells[0]
    wrong = first + np.flatnonzero(decisions.is_wrong[first : last + 1])
    given = Action(int(np.bincount(decisions.given[wrong]).argmax()))
    alike = [it for it in spells[1:] if decisions.given[it.first] == given]
    first = min([int(wrong[decisions.given[wrong] == given][0]), *(it.first for it in alike)])
    rows = np.arange(first, max([last, *(it.last for it in alike)]) + 1)
    (position,), best = values.positions(rows[:1], seat), Action(decisions.best[first])
    steps = np.count_nonzero(np.isin(decisions.given[rows], (given, Action.TACK)))
    for_s = max(steps * values.race.scenario.race.step_s, 1.0)
    kind, name, figures = _named(values, seat, rows, (given, best), position)
    reason = why(best, position)
    is_by_hand = given in (Action.EASE, Action.LUFF, Action.BEAR_AWAY)
    best = Action.HOLD if is_by_hand and best is Action.PENALTY else best
    if best is Action.HOLD and given is not Action.TACK and position.leg_kind != "start":
        reason = Why("keep_the_penalty" if given is Action.PENALTY else "keep_speed", {})
    by = _steerer(values, seat, int(rows[0]), int(rows[0] if given is Action.TACK else rows[-1]))
    if given in (Action.HOLD, Action.LUFF) and _sails_past_a_mark(values, seat, rows):
        return Verdict(
            "rounding", Why("round_now", {}), None, Why("sailed_past", {"for_s": for_s}), by
        )
    if name == "overstood":
        reason = Why("past_layline", {})
    reason.figures["would_gybe"] = position.would_gybe
    return Verdict(kind, reason, best, Why(name, figures | {"for_s": for_s}), by)


def _sails_past_a_mark(values: Values, seat: Seat, rows: Integers) -> bool:
    """From beside it, away from both it and the next."""
    boat, ends_m = values.race.track.boats[rows[[0, -1]], seat], ends_of(values.race.course)
    mark = int(np.abs(ends_m - places_of(boat)[0]).argmin())
    if not 0 < mark < len(ends_m) - 1:
        return False
    to_it, to_the_next = np.abs(ends_m[mark : mark + 2, np.newaxis] - places_of(boat))
    near_m = _ROUNDING_LENGTHS / 2 * values.race.scenario.boat[seat].length_m
    return bool(to_it[0] < near_m < to_it[1] and to_the_next[1] > to_the_next[0])


def _named(
    values: Values, seat: Seat, rows: Integers, orders: tuple[Action, Action], position: Position
) -> tuple[Kind, str, dict[str, float]]:
    """The kind of a spell in which one order was given for another, and its deed."""
    (given, best), boat = orders, values.race.track.boats[rows, seat]
    angles_deg, is_racing = _off_wind_deg(boat), position.leg_kind != "start"
    is_a_gybe = angles_deg[0] >= GYBES_FROM_DEG
    if given is Action.TACK:
        turns = 1 + int(np.ptp(boat["tacks"] + boat["gybes"]))
        name = "turned_often" if turns > 1 else "gybed" if is_a_gybe else "tacked"
        return "gybe made" if is_a_gybe else "tack made", name, {"times": turns}
    if given is Action.EASE:
        return "eased", "eased", {}
    if given is Action.PENALTY or (given is Action.HOLD and best is Action.PENALTY):
        return "penalty turn", "took_the_penalty" if given else "put_off_the_penalty", {}
    if given is Action.HOLD and best is Action.TACK:
        (last,) = values.positions(rows[-1:], seat)
        is_past = is_racing and last.to_layline_s < -_LATE_S and not last.fetches
        name = "overstood" if is_past else "did_not_gybe" if is_a_gybe else "did_not_tack"
        return "gybe missed" if is_a_gybe else "tack missed", name, {}
    if given is Action.HOLD:
        return "steering", "sailed_on", {}
    helms_deg = values.if_ordered(rows, seat, Action.HOLD)["trim_deg"]
    figures = {"off_deg": float(np.abs(np.minimum(angles_deg, 180) - helms_deg).max())}
    is_racing &= figures["off_deg"] < _A_TURN_DEG
    if given is Action.BEAR_AWAY:
        return "sailed low", "sailed_low" if is_racing else "bore_away", figures
    if angles_deg.min() < _HEAD_TO_WIND_DEG:
        return "sailed high", "luffed_head_to_wind", figures
    return "sailed high", "sailed_high" if is_racing else "luffed", figures


def _if_it_made_her_late(values: Values, verdict: Verdict, parts: list[Suspect]) -> Verdict:
    """If it put her well behind her time for the gun, and she never made that up."""
    seat, times_s = parts[0].seat, values.race.track.time_s
    first, after = span_of(parts)
    late_s, boat = _lateness_s(values.race, seat), values.race.track.boats[first:after, seat]
    until = min(times_s.searchsorted(times_s[after] + _ONE_SPELL_S), len(times_s) - 1)
    if boat["leg"][0] or (lost_s := late_s[until] - late_s[first]) < _LATE_S:
        return verdict
    deed = verdict.deed
    if np.median(_off_wind_deg(boat)) > 90 and verdict.kind != "eased":
        deed = Why(
            "turned_back_late", {"for_s": float(min(times_s[after] - times_s[first], lost_s))}
        )
    return _started_late(values.race, seat, deed, verdict.by)


def late_start(values: Values, seat: Seat, is_explained: bool) -> Finding | None:
    """She sailed on away from the line with no time in hand, though nobody was in her way.

    Failing that, a very late start is dated by where most time was lost, unless it `is_explained`.
    Both are timed by the clock. No trial would do, since the network is lost so far from the line.
    """
    race, late_s = values.race, _lateness_s(values.race, seat)
    times_s = race.track.time_s
    spans = [(*it, "turned_back_late") for it in _leaving_the_line(race, seat, late_s)]
    if late_s[-1] >= _VERY_LATE_S and not is_explained:
        rows = round(_LEADS_UP_S / race.scenario.race.step_s)
        last = int(np.argmax(late_s - np.append(np.zeros(rows), late_s)[: len(late_s)]))
        spans.append((max(last - rows, 0), last, "fell_behind_time"))
    for first, last, deed in spans:
        lost_s = float(late_s[last] - late_s[first])
        if lost_s >= 1.5 * _LATE_S and times_s[first] >= values.reviewed_from_s:
            from_s, until_s = times_s[[first, last]].tolist()
            done = Why(deed, {"for_s": min(until_s - from_s, lost_s), "lost_s": lost_s})
            verdict = _started_late(race, seat, done, _steerer(values, seat, first, last))
            loss = max(float(values.chance[first] - values.chance[last]) * (1 - 2 * seat), 0.0)
            return Finding(seat, from_s, until_s, loss, round(lost_s, 1), verdict)
    return None


def _leaving_the_line(race: RaceRecord, seat: Seat, late_s: Floats) -> Iterator[tuple[int, int]]:
    """Each spell begins a row early, since her time to the line jumps once it needs a turn."""
    own, other = race.track.boats.T[[seat, 1 - seat]]
    apart_lengths = abs(places_of(own) - places_of(other)) / race.scenario.boat[seat].length_m
    is_leaving = (late_s > 0) & (own["leg"] == 0) & (_off_wind_deg(own) > 90)
    rows = np.flatnonzero(is_leaving & (apart_lengths > _FREE_LENGTHS))
    for run in runs_of(rows, race.track.time_s):
        yield max(int(run[0]) - 1, 0), int(run[-1])


def _lateness_s(race: RaceRecord, seat: Seat) -> Floats:
    """By row, as far as it lasted to her start. All 0 if she was recalled, or never started."""
    boat, starts_s = race.track.boats[:, seat], race.result and race.result.starts_s
    start_s = 0.0 if boat["was_recalled"][-1] or not starts_s else starts_s[seat] or 0.0
    late_s = race.track.time_s + boat["to_line_s"] - gun_s(race.scenario)
    return np.where(boat["leg"], start_s, late_s.clip(0, start_s))


def _started_late(race: RaceRecord, seat: Seat, deed: Why | None, by: Steerer) -> Verdict:
    row = np.argmax(race.track.boats["leg"][:, seat] > 0)
    behind = -race.track.margin_m[row] * (1 - 2 * seat) / race.scenario.boat[seat].length_m
    figures = {"start_s": _lateness_s(race, seat)[row], "behind_lengths": behind}
    return Verdict("late start", Why("start_on_time", figures), None, deed, by)


def _steerer(values: Values, seat: Seat, first: int, last: int) -> Steerer:
    """In those rows. It was the helm only if the skipper gave no order in any."""
    race = values.race
    if isinstance(race, Race) and race.phases:
        fallback = FallbackSkipper(race.phases[seat], Policy(), None, race.course.marks[0].ring_m)
        if not fallback.leaves_to_the_skipper(values.before_orders([last]).observe(seat))[0]:
            return "textbook"
    boat = race.track.boats[first : last + 1, seat]
    is_left = (boat["last_order"] == Action.HOLD) & (boat["helm"] != HelmState.BY_HAND)
    return "helm" if is_left.all() else "skipper"


def _off_wind_deg(boat: Boats) -> Floats:
    return np.asarray(np.abs(wrapped_deg(boat["heading_deg"] - boat["wind_deg"])))
