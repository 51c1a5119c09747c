"""A review as rows of words and figures, the same on the terminal, in the window and on a page."""

from itertools import accumulate
from typing import NamedTuple

import numpy as np
from msgspec.structs import astuple

from racesim.coach.findings import LEAST_LOSS
from racesim.coach.measures import BoatOnLeg, LegResult
from racesim.coach.review import Mistake, Review
from racesim.coach.words import CAUSES, percent, points
from racesim.engine.race import Race
from racesim.physics.terms import Seat
from racesim.replay.wording import gun_s, race_clock

Row = tuple[str, ...]

METRES_HEADINGS = ("metres lost to", "tacks", "bad air", "overstanding", "penalties")
PART_HEADINGS = ("part", "A's chance after", "luck", "A's decisions", "B's decisions")
MISTAKE_HEADINGS = ("time", "boat", "points", "seconds", "what", "why")
NO_MISTAKES = "Neither boat made a mistake that mattered"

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
        tables = [gains_table(race, review), _tracked_legs(race, review), _turns(race, review)]
    else:
        where = "up and down the course, from her start" if review.legs else "to windward"
        note = (
            "In points of A's chance to win. A chance can be given away more than once, so a total"
            " may pass 100."
        )
        tables = [
            Table("Luck and skill", ("luck and skill", "points"), ledger(review), note),
            Table("Part by part", PART_HEADINGS, part_rows(review)),
            _legs(review),
            Table(f"Metres {where}", METRES_HEADINGS, metres_rows(review)),
        ]
    return [table for table in tables if table.rows]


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
    return f"A gave away {points(given_away)}: {verdict}"


def mistake_rows(race: Race, review: Review) -> list[Row]:
    return [
        (
            _span(each, gun_s(race.scenario)),
            each.boat.upper(),
            f"−{100 * each.loss:.1f}" if each.loss >= LEAST_LOSS else "",
            f"−{each.lost_s:.0f}" if each.lost_s >= 1 else "",
            each.kind,
            each.better,
        )
        for each in review.mistakes
    ]


def ledger(review: Review) -> list[Row]:
    """A's chance from the start to the result. Empty for a kind of race with no forecast."""
    if review.start is None:
        return []
    # Running totals are rounded, and not the changes, so that what is shown adds up too.
    changes = (review.start, review.a or 0.0, review.b or 0.0, review.wind or 0.0)
    start, after_a, after_b, end = (round(100 * total) for total in accumulate(changes))
    luck = "luck" if review.legs else "the wind's luck"
    return [
        ("A's chance at the start", f"{start}%"),
        (luck, _signed(end - after_b)),
        ("A's decisions", _signed(after_a - start)),
        ("B's decisions", _signed(after_b - after_a)),
        ("at the end", f"{end}%"),
    ]


def part_rows(review: Review) -> list[Row]:
    """Changes are in points of A's chance."""
    return [
        (it.name, percent(it.chance), *(_signed(100 * each) for each in (it.wind, it.a, it.b)))
        for it in review.parts
    ]


def metres_rows(review: Review) -> list[Row]:
    return [(it.name, *(f"{each:,.0f}" for each in astuple(review.metres[it]))) for it in Seat]


def gains_table(race: Race, review: Review) -> Table:
    legs = [leg for leg in review.legs if leg.gains or leg.gain_s]
    unsplit = [np.nan] * len(CAUSES)
    gains_s = {
        it.name: [it.gain_s or 0, *(astuple(it.gains) if it.gains else unsplit)] for it in legs
    }
    gains_s["in all"] = np.nansum(np.array([*gains_s.values()]), axis=0).tolist()
    rows = [(leg, *map(_signed, row)) for leg, row in gains_s.items()]
    over = "B" if race.skippers[Seat.B] else "her own usual pace"
    note = f"Seconds that A gained over {over}. Boat speed includes having more wind."
    if race.track.boats["bad_air"].any():
        note += " Bad air is modelled, and only the other track's."
    return Table("Where the time went", ("leg", "gained", *CAUSES), rows, note)


def _legs(review: Review) -> Table:
    rows = [(it.name, _whose(it.lead_s), _whose(it.gain_s), *_pairs(it)) for it in review.legs]
    note = "Pairs are A : B. The start's time is how late each was, and the last lead is estimated."
    return Table("Leg by leg", ("leg", "leader", "gained", *_BOAT_HEADINGS), rows, note)


def _tracked_legs(race: Race, review: Review) -> Table:
    """No penalty is called from a track, and the start has no line to be late for."""
    legs, shown = review.legs[1:] if gun_s(race.scenario) else review.legs, slice(3)
    if not race.skippers[Seat.B]:
        rows = [(leg.name, *_cells(leg.a)[shown]) for leg in legs]
        return Table("Leg by leg", ("leg", *_BOAT_HEADINGS[shown]), rows)
    rows = [(leg.name, _whose(leg.lead_s), *_pairs(leg)[shown]) for leg in legs]
    return Table("Leg by leg", ("leg", "leader", *_BOAT_HEADINGS[shown]), rows, "Pairs are A : B.")


def _turns(race: Race, review: Review) -> Table:
    rows: list[Row] = [
        (
            race_clock(turn.time_s - gun_s(race.scenario)),
            turn.boat.upper(),
            turn.kind,
            turn.leg,
            _figure(turn.lost_s),
            _figure(turn.lost_m, places=0),
        )
        for turn in review.turns
    ]
    headings = ("time", "boat", "turn", "leg", "lost (s)", "lost (m)")
    note = "A dash is a turn that was part of a rounding. A gust or a shift can hide a turn's cost."
    return Table("Each tack and gybe", headings, rows, note, words=4)


def _pairs(leg: LegResult) -> Row:
    return tuple(map("{} : {}".format, _cells(leg.a), _cells(leg.b)))


def _cells(it: BoatOnLeg) -> Row:
    return (
        _figure(it.time_s),
        f"{it.tacks}",
        f"{it.gybes}",
        _figure(it.bad_air_s),
        f"{it.penalties}",
    )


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


def _span(mistake: Mistake, gun_at_s: float) -> str:
    began, ended = (race_clock(it - gun_at_s) for it in (mistake.time_s, mistake.until_s))
    if mistake.until_s - mistake.time_s < _LASTING_S:
        return began
    return f"{began} to {ended}" if mistake.time_s < gun_at_s else f"{began}–{ended}"
