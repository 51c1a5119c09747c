"""What an entrant's author gets: its log, its worst losses, and the coach's word on them."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import msgspec

from racesim import files, progress
from racesim.coach.review import Mistake, review
from racesim.errors import InputError, escaped
from racesim.physics.terms import SEAT_NAMES
from racesim.replay.wording import shown_names
from racesim.solver.store import without_solving
from racesim.tournament.entrants import NO_CODE
from racesim.tournament.results import Results
from racesim.tournament.sailing_again import sail_again
from racesim.web.player import write_player

_WORST = 3
_EFFORT = 0.25  # of a review's, since a class has a hundred races to review


class Loss(NamedTuple):
    race: int
    seat: str
    rival: int
    margin_m: float


class Habit(NamedTuple):
    kind: str
    times: int
    points: float
    """Of the chance to win, in all."""
    example: str


def worst_losses(results: Results, skipper: int, pairs: int) -> list[Loss]:
    """From the pairs that it lost by most. The widest single losses are mostly the wind's doing."""
    seat = "CASE a WHEN ?1 THEN 'a' ELSE 'b' END"
    worst = f"""SELECT pairing, pair, sum(CASE a WHEN ?1 THEN 1 ELSE -1 END * margin_m) AS lead_m
                FROM races WHERE ?1 IN (a, b) AND margin_m NOT NULL AND pair < ?2
                AND {results.of_the_field} GROUP BY pairing, pair HAVING max(winner != {seat})
                ORDER BY lead_m, pairing, pair LIMIT {_WORST}"""
    sql = f"""SELECT number, {seat} AS seat, a + b - ?1, abs(margin_m)
              FROM races JOIN ({worst}) USING (pairing, pair)
              WHERE winner != seat AND margin_m NOT NULL
              ORDER BY lead_m, 4 DESC, number LIMIT {_WORST}"""
    return list(map(Loss._make, results.query(sql, skipper, pairs)))


def player_of(race: int) -> str:
    """Its page's path, from the tournament's folder."""
    return f"races/{race}.html"


def review_losses(results: Results, pairs: int) -> None:
    """Keep the coach's findings on each user's skipper, and write the pages that play races.

    What is there already is not made again, and no game is solved for it.
    """
    own = [it for it in results.field if results.entries[it].code_digest != NO_CODE]
    losses = [[loss.race for loss in worst_losses(results, it, pairs)] for it in own]
    played = {*results.notable_races(pairs)["closest"][:1], *(it[0] for it in losses if it)}
    reviewed = {number for (number,) in results.query("SELECT number FROM mistakes")}
    folder, wanted = results.path.parent, {race for each in losses for race in each} - reviewed
    unwritten = {race for race in played if not (folder / player_of(race)).exists()}
    with without_solving(), progress.task("Reviewing races", announce=False) as task:
        for done, number in enumerate(due := sorted(wanted | unwritten)):
            task.update(done / len(due))
            with suppress(InputError):  # the report does without
                if results.race(number).log is None and not results.replay(number):
                    continue  # only its skippers' code could sail it again
                race = sail_again(results, number)
                findings = review(race, _EFFORT)
                mistakes = msgspec.json.encode(findings[0].mistakes).decode()
                with results.db:
                    results.query("REPLACE INTO mistakes VALUES (?, ?)", number, mistakes)
                if number in unwritten:
                    write_player(race, folder / player_of(number), False, findings)


def costliest_habit(results: Results, losses: list[Loss]) -> Habit | None:
    """In those races, as far as they have been reviewed."""
    by_kind: dict[str, list[Mistake]] = defaultdict(list)
    for loss in losses:
        for (text,) in results.query("SELECT json FROM mistakes WHERE number = ?", loss.race):
            with suppress(msgspec.MsgspecError, TypeError):
                for mistake in msgspec.json.decode(text, type=list[Mistake]):
                    by_kind[mistake.kind] += [mistake] * (mistake.boat == loss.seat)
    habits = (
        Habit(kind, len(each), 100 * sum(it.loss for it in each), max(each, key=_cost).better)
        for kind, each in by_kind.items()
        if each
    )
    return max(habits, key=lambda habit: (habit.points, habit.times), default=None)


def _cost(mistake: Mistake) -> tuple[float, float]:
    return mistake.loss, mistake.lost_s


def write_logs(results: Results) -> None:
    """For each entrant that printed or failed: all of that, marked by race."""
    names = shown_names([results.entries[each].name for each in results.field])
    taken: set[str] = set()
    for skipper, name in zip(results.field, names, strict=True):
        stem = re.sub(r"[^\w.-]+", "-", name).strip(".-")[:60] or "skipper"
        stem += f"-{skipper}" * (stem.casefold() in taken)
        taken.add(stem.casefold())
        is_own = results.entries[skipper].code_digest != NO_CODE
        if text := is_own and "".join(_log_of(results, skipper)):
            with files.replacing(results.path.parent / Path("logs", f"{stem}.log"), "log") as file:
                file.write(escaped(text).encode())


def _log_of(results: Results, skipper: int) -> Iterator[str]:
    sql = " UNION ALL ".join(
        f"""SELECT number, seed, '{own}', {other}, {own}_said, {own}_fault
            FROM races JOIN orders USING (number) WHERE {own} = ?1 AND {results.of_the_field}
            AND coalesce({own}_said, {own}_fault) NOT NULL"""
        for own, other in (SEAT_NAMES, SEAT_NAMES[::-1])
    )
    for number, seed, seat, rival, said, fault in results.query(f"{sql} ORDER BY 1", skipper):
        against = escaped(results.entries[rival].name, one_line=True)
        yield f"=== Race {number}: as {seat.upper()} against {against}, with seed {seed}\n"
        yield f"{said.rstrip()}\n" if said else ""
        yield f"It forfeited: {fault}\n" if fault else ""
