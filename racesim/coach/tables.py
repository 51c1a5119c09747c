"""A review's tables, the same on the terminal and on a page."""

from typing import NamedTuple

import numpy as np
from msgspec.structs import astuple

from racesim.coach import review_text as text
from racesim.coach.real_text import CAUSES
from racesim.coach.review import Review
from racesim.coach.review_text import Row
from racesim.engine.race import Race
from racesim.replay.wording import gun_s, race_clock
from racesim.scenario.real import RealScenario, as_real

_LEDGER_NOTE = (
    "In points of A's chance to win. A chance can be given away more than once, so a total may"
    " pass 100."
)


class Table(NamedTuple):
    title: str
    headings: Row
    rows: list[Row]
    note: str = ""
    words: int = 1
    """How many of its columns, from the first, are not numbers."""


def tables_of(race: Race, review: Review) -> list[Table]:
    """All but the mistakes."""
    ledger = Table(
        "Luck and skill", ("luck and skill", "points"), text.ledger(review), _LEDGER_NOTE
    )
    if isinstance(race.scenario, RealScenario):
        tables = [gains_table(race, review), _real_legs(race, review), _turns(race, review)]
    else:
        where = "up and down the course, from her start" if review.legs else "to windward"
        tables = [
            ledger,
            Table("Part by part", text.PART_HEADINGS, text.part_rows(review)),
            Table("Leg by leg", text.LEG_HEADINGS, text.leg_rows(review), text.LEGS_EXPLAINED),
            Table(f"Metres {where}", text.METRES_HEADINGS, text.metres_rows(review)),
        ]
    return [table for table in tables if table.rows]


def gains_table(race: Race, review: Review) -> Table:
    real = as_real(race.scenario)
    legs = [
        leg
        for leg in review.legs
        if leg.gain_s is not None and (leg.gains or real.rival == "track")
    ]
    seconds = [
        [leg.gain_s, *(astuple(leg.gains) if leg.gains else [np.nan] * len(CAUSES))] for leg in legs
    ]
    seconds += [np.nansum(np.array(seconds, float), axis=0).tolist()] * bool(legs)
    rows = [
        (name, *("" if np.isnan(it) else text.signed(round(it)) for it in np.array(row, float)))
        for name, row in zip([*(leg.name for leg in legs), "in all"], seconds, strict=False)
    ]
    over = "her own usual pace" if real.rival == "none" else "B"
    note = f"Seconds that A gained over {over}. Boat speed includes having more wind."
    if real.rival == "track":
        note += " Bad air is modelled, and only the other track's."
    return Table("Where the time went", ("leg", "gained", *CAUSES), rows, note)


def _real_legs(race: Race, review: Review) -> Table:
    """No penalty is called from a track, and the start has no line to be late for."""
    rows = [(*row[:2], *row[3:6]) for row in text.leg_rows(review) if row[0] != "start"]
    headings = (*text.LEG_HEADINGS[:2], *text.LEG_HEADINGS[3:6])
    if race.skippers[1]:
        return Table("Leg by leg", headings, rows, "Pairs are A : B.")
    alone = [(row[0], *(cell.partition(" : ")[0] for cell in row[2:])) for row in rows]
    return Table("Leg by leg", (headings[0], *headings[2:]), alone)


def _turns(race: Race, review: Review) -> Table:
    def shown(lost: float | None, layout: str) -> str:
        return "–" if lost is None else format(lost, layout).replace("-", "−")

    rows: list[Row] = [
        (
            race_clock(turn.time_s - gun_s(race.scenario)),
            turn.boat.upper(),
            turn.kind,
            turn.leg,
            shown(turn.lost_s, "z.1f"),
            shown(turn.lost_m, "z.0f"),
        )
        for turn in review.turns
    ]
    headings = ("time", "boat", "turn", "leg", "lost (s)", "lost (m)")
    note = "A dash is a turn that was part of a rounding. A gust or a shift can hide a turn's cost."
    return Table("Each tack and gybe", headings, rows, note, words=4)
