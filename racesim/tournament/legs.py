"""The table `legs`, which a tournament of full races keeps beside `races`, and what it shows."""

from collections.abc import Sequence
from sqlite3 import Connection
from typing import TypedDict

from racesim.engine.result import Result
from racesim.replay.wording import at_each_mark_s, first_of, winner_of_the_start

# For each of a pairing's races, the seat of its first skipper.
_FIRST_SEAT = "(CASE WHEN a < b THEN 'a' ELSE 'b' END)"
_OF_A_PAIRING = "FROM races JOIN legs USING (number) WHERE pair < ? GROUP BY pairing"


class Lead(TypedDict):
    """Who won the start, or was first round a mark."""

    at: str
    races: list[int]
    """Those in which the first skipper led there, and those in which the second did."""
    won: list[int]
    """How many of those each went on to win."""


def schema(marks: int) -> str:
    columns = ["number INTEGER PRIMARY KEY", "margin_s REAL"]
    columns += [f"{seat}_{it} INTEGER" for it in ("gybes", "over_early") for seat in "ab"]
    for place in _places(marks):
        columns += [f"{place}_leader TEXT", f"a_{place}_s REAL", f"b_{place}_s REAL"]
    return f"CREATE TABLE legs ({', '.join(columns)})"


def store(db: Connection, races: Sequence[tuple[int, Result]], marks: int) -> None:
    """By their numbers. A race that was forfeited without being sailed has only nulls."""
    rows, unknown = [], (None, None)
    for number, race in races:
        row = [number, race.margin_s, *(race.gybes or unknown), *(race.over_early or unknown)]
        starts_s = race.starts_s or unknown
        row += [winner_of_the_start(*starts_s), *starts_s]
        for rounded_s in [*at_each_mark_s(race), *[unknown] * marks][:marks]:
            row += [first_of(*rounded_s), *rounded_s]
        rows.append(row)
    if rows:
        db.executemany(f"INSERT INTO legs VALUES ({', '.join('?' * len(rows[0]))})", rows)


def leads(db: Connection, mark_names: Sequence[str], pairs: int) -> dict[int, list[Lead]]:
    """By pairing, at the start and at each mark."""
    found: dict[int, list[Lead]] = {}
    for name, place in zip(("start", *mark_names), _places(len(mark_names)), strict=True):
        led = [f"{place}_leader {test} {_FIRST_SEAT}" for test in ("=", "!=")]
        won = [f"{each} AND winner = {place}_leader" for each in led]
        totals = ", ".join(f"total({each})" for each in (*led, *won))
        for pairing, *sums in db.execute(f"SELECT pairing, {totals} {_OF_A_PAIRING}", (pairs,)):
            counts = list(map(int, sums))
            found.setdefault(pairing, []).append(Lead(at=name, races=counts[:2], won=counts[2:]))
    return found


def mean_margins_s(db: Connection, pairs: int) -> dict[int, float | None]:
    """By pairing, for its first skipper."""
    mean = "avg(CASE WHEN a < b THEN margin_s ELSE -margin_s END)"
    return dict(db.execute(f"SELECT pairing, {mean} {_OF_A_PAIRING}", (pairs,)))


def _places(marks: int) -> list[str]:
    return ["start", *(f"mark_{n + 1}" for n in range(marks))]
