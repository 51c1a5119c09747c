"""A review as rows of words and figures, the same on the terminal, in the window and on a page."""

from itertools import accumulate
from typing import NamedTuple

import numpy as np
from msgspec.structs import astuple

from racesim.coach.analysis import Candidate
from racesim.coach.findings import LEAST_LOSS
from racesim.coach.measures import BoatOnLeg
from racesim.coach.review import Review
from racesim.coach.summary import CAUSES
from racesim.coach.words import episode, percent, points
from racesim.engine.race import Race
from racesim.physics.terms import Seat
from racesim.replay.wording import gun_s, race_clock, seats_of

Row = tuple[str, ...]

METRES_HEADINGS = ("metres lost to", "tacks", "bad air", "overstanding", "penalties")
PART_HEADINGS = (
    "part",
    "A's chance after",
    "luck",
    "A's decisions",
    "B's decisions",
    "unexplained",
)
MISTAKE_HEADINGS = ("time", "boat", "points", "seconds", "what", "why")
PLAN_HEADINGS = ("plan", "chance", "95% interval", "gain (s)")
NO_MISTAKES = "No single mistake stands out"

_BOAT_HEADINGS = ("time (s)", "tacks", "gybes", "bad air (s)", "penalties")
_LASTING_S = 10.0  # a mistake this long is shown with its end
_VERDICTS = {0.02: "faultless", 0.06: "well sailed", 0.15: "room to improve"}
"""A drill's, by the most chance that may be given away."""


class Table(NamedTuple):
    title: str
    headings: Row
    rows: list[Row]
    note: str = ""
    words: int = 1
    """How many of its columns, from the first, are not numbers."""


def tables_of(race: Race, review: Review) -> list[Table]:
    """All but the mistakes."""
    if review.has_gains:
        tables = [gains_table(race, review), _legs(race, review), _turns(race, review)]
    else:
        where = "up and down the course, from her start" if review.legs else "to windward"
        note = (
            "In points of A's chance to win. A chance can be given away more than once, so a total"
            " may pass 100."
        )
        tables = [
            Table("Luck and skill", ("luck and skill", "points"), ledger(review), note),
            Table("Part by part", PART_HEADINGS, part_rows(review)),
            _legs(race, review),
            Table(f"Metres {where}", METRES_HEADINGS, metres_rows(review)),
        ]
    return [it for it in (start_table(race, review), _story(race, review), *tables) if it.rows]


def drill_score(race: Race, review: Review) -> str | None:
    """Only for a drill that was sailed to its end."""
    if not race.scenario.drill or review.a is None or race.result.ending == "abandoned":
        return None
    given_away = max(-review.a, 0.0)
    verdict = next((words for most, words in _VERDICTS.items() if given_away < most), "try again")
    if given_away < min(_VERDICTS):
        lost_s = sum(each.lost_s for each in review.mistakes if each.boat == "a")
        if race.winner == "b":
            verdict = "the wind decided it"
        elif lost_s >= _LASTING_S:
            verdict = f"safe, but {lost_s:.0f} s slower than need be"
    if given_away < max(_VERDICTS) and not review.goal_met and race.course.has_legs:
        verdict = "no big mistake, but the goal was missed"
    return f"A gave away {points(given_away)}: {verdict}"


def mistake_rows(race: Race, review: Review) -> list[Row]:
    rows: list[Row] = []
    for it in review.mistakes:
        time, until = (race_clock(each - gun_s(race.scenario)) for each in (it.time_s, it.until_s))
        if it.until_s - it.time_s >= _LASTING_S:
            time += f" to {until}" if it.time_s < gun_s(race.scenario) else f"–{until}"
        loss = f"−{100 * it.loss:.1f}" if it.loss >= LEAST_LOSS else ""
        lost_s = f"−{it.lost_s:.0f}" if it.lost_s >= 1 else ""
        rows.append(
            (time, it.boat.upper(), loss, lost_s, it.did if review.parts else it.kind, it.better)
        )
    return rows


def plan_rows(plans: list[Candidate]) -> list[Row]:
    rows: list[Row] = []
    for it in plans:
        gain = f"{it.gain_s:+.1f}".replace("-", "−") if it.gain_s else "0.0"
        rows.append((it.name, percent(it.chance), "{:.0%} to {:.0%}".format(*it.ci95), gain))
    return rows


def ledger(review: Review) -> list[Row]:
    """A's chance from the start to the result. Empty for a kind of race with no forecast."""
    if review.start is None:
        return []
    # Running totals are rounded, and not the changes, so that what is shown adds up too.
    luck = (review.wind or 0.0) - (unexplained := review.unexplained or 0.0)
    changes = (review.start, luck, review.a or 0.0, review.b or 0.0, unexplained)
    totals = [round(100 * total) for total in accumulate(changes)]
    causes = ("the wind's luck", "A's decisions", "B's decisions", "unexplained")
    return [
        ("A's chance at the start", f"{totals[0]}%"),
        *zip(causes, map(_signed, np.diff(totals).tolist()), strict=True),
        ("at the end", f"{totals[-1]}%"),
    ]


def part_rows(review: Review) -> list[Row]:
    """Changes are in points of A's chance."""
    rows: list[Row] = []
    for it in review.parts:
        changes = (it.wind - it.unexplained, it.a, it.b, it.unexplained)
        rows.append((it.name, percent(it.chance), *(_signed(100 * each) for each in changes)))
    return rows


def start_table(race: Race, review: Review) -> Table:
    headings = ("at the gun", "started at", "lengths behind", "speed", "seconds late")
    if not (report := review.at_the_gun):
        return Table("", headings, [])
    rows: list[Row] = []
    for seat, it in zip(seats_of(race.skippers), (report.a, report.b), strict=False):
        behind = _figure(it.behind_m / race.scenario.boat[seat].length_m)
        rows.append((seat.name, it.end or "–", behind, f"{it.speed_share:.0%}", _figure(it.late_s)))
    lengths = report.bias_m / race.scenario.boat.a.length_m
    bias = f"The {report.favoured_end} end was favoured, by {lengths:.1f} lengths."
    bias = bias if report.favoured_end else "The line was square."
    return Table("The start", headings, rows, f"{bias} Speed is of her close-hauled speed.", 2)


def _story(race: Race, review: Review) -> Table:
    rows: list[Row] = [
        (race_clock(it.time_s - gun_s(race.scenario)), episode(it)) for it in review.story
    ]
    return Table("The story", ("time", "the story"), rows, words=2)


def metres_rows(review: Review) -> list[Row]:
    return [(it.name, *(f"{each:,.0f}" for each in astuple(review.metres[it]))) for it in Seat]


def gains_table(race: Race, review: Review) -> Table:
    legs = [leg for leg in review.legs if leg.gains or leg.gain_s]
    unsplit = [np.nan] * len(CAUSES)
    causes = {it.name: astuple(it.gains) if it.gains else unsplit for it in legs}
    gains_s = {it.name: [it.gain_s or 0, *causes[it.name]] for it in legs}
    gains_s["in all"] = np.nansum(np.array([*gains_s.values()]), axis=0).tolist()
    rows = [(leg, *map(_signed, row)) for leg, row in gains_s.items()]
    over = "B" if race.skippers[Seat.B] else "her own usual pace"
    note = f"Seconds that A gained over {over}. Boat speed includes having more wind."
    if race.track.boats["bad_air"].any():
        note += " Bad air is modelled, and only the other track's."
    return Table("Where the time went", ("leg", "gained", *CAUSES), rows, note)


def _legs(race: Race, review: Review) -> Table:
    """No penalty is called from a track, and its start has no line to be late for."""
    legs, shown, leads = review.legs, [*_BOAT_HEADINGS], ["leader", "gained"]
    note = "Pairs are A : B. The start's time is how late each was, and the last lead is estimated."
    if review.has_gains:
        legs, shown, leads = legs[bool(gun_s(race.scenario)) :], shown[:3], leads[:1]
        note = "Pairs are A : B."
    if len(seats := seats_of(race.skippers)) == 1:
        leads, note = [], ""
    rows = []
    for leg in legs:
        pairs = zip(*(_cells((leg.a, leg.b)[seat])[: len(shown)] for seat in seats), strict=True)
        whose = map(_whose, (leg.lead_s, leg.gain_s)[: len(leads)])
        rows.append((leg.name, *whose, *map(" : ".join, pairs)))
    return Table("Leg by leg", ("leg", *leads, *shown), rows, note)


def _turns(race: Race, review: Review) -> Table:
    rows: list[Row] = []
    for it in review.turns:
        time, lost_m = race_clock(it.time_s - gun_s(race.scenario)), _figure(it.lost_m, places=0)
        rows.append((time, it.boat.upper(), it.kind, it.leg, _figure(it.lost_s), lost_m))
    headings = ("time", "boat", "turn", "leg", "lost (s)", "lost (m)")
    note = "A dash is a turn that was part of a rounding, or whose cost a gust or a shift hides."
    return Table("Each tack and gybe", headings, rows, note, words=4)


def _cells(it: BoatOnLeg) -> Row:
    """Times have a decimal place, and counts have none."""
    return tuple(_figure(each, 0 if isinstance(each, int) else 1) for each in astuple(it))


def _figure(value: float | None, places: int = 1) -> str:
    return "–" if value is None else f"{value:z.{places}f}".replace("-", "−")


def _signed(value: float) -> str:
    if np.isnan(value):
        return ""
    return f"{round(value):+}".replace("-", "−") if round(value) else "0"


def _whose(for_a_s: float | None) -> str:
    if for_a_s is None:
        return "–"
    return f"{'A' if for_a_s > 0 else 'B'} {abs(for_a_s):.1f} s" if round(for_a_s, 1) else "neither"
