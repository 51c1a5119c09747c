"""A player's progress, from the replays that they keep."""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import scipy  # which loads its slow parts only on use

from racesim import files, progress
from racesim.coach.drills import Goal, goal_of
from racesim.coach.findings import Kind
from racesim.coach.review import review
from racesim.coach.words import lone_person
from racesim.controller.opponents import LEVELS, RATINGS
from racesim.engine.race import Race
from racesim.engine.result import ELO_PER_LOGIT, SCORE_OF_A
from racesim.errors import InputError
from racesim.physics.terms import SEAT_NAMES, Seat
from racesim.replay.storage import load_replay
from racesim.solver.store import without_solving

MOST_RACES, MOST_REVIEWED = 100, 8
DRILL_FOR: dict[Kind, str] = {
    "late start": "drill-timed-start",
    "over early": "drill-timed-start",
    "eased": "drill-timed-start",
    "foul": "drill-port-entry",
    "steering": "drill-escape-a-hook",
    "rounding": "drill-get-the-inside",
    "tack missed": "drill-call-the-layline",
    "tack made": "drill-defend-a-lead",
    "sailed high": "drill-hold-your-lane",
    "sailed low": "drill-hold-your-lane",
    "gybe made": "drill-attack-on-the-run",
    "gybe missed": "drill-attack-on-the-run",
    "penalty turn": "drill-carry-a-penalty",
}
_HEAD_BYTES = 600  # of a replay, in which its skippers are named


class Rating(NamedTuple):
    kind: str
    elo: float
    error: float
    """Half of its 95% interval."""
    races: int


class DrillResult(NamedTuple):
    goal: Goal
    lead_m: float


class Logbook(NamedTuple):
    races: int
    rating: Rating | None
    starts_s: list[float]
    """How late each was, oldest first."""
    drills: dict[str, DrillResult]
    """The best, by the scenario's name."""
    faults: list[tuple[Kind, int]]
    """In the latest races, the commonest first."""


def read_logbook() -> Logbook:
    """Of the latest races that one person sailed to the end. A second try does not count."""
    with progress.task("Reading your races", announce=False) as task:
        sailed = list(_sailed())[::-1]
        raced = [(path, race, seat) for path, race, seat in sailed if not race.scenario.drill]
        faults = Counter[Kind]()
        for done, (path, _, seat) in enumerate(latest := raced[-MOST_REVIEWED:]):
            task.update(done / len(latest))
            faults.update(_faults_in(path, path.stat().st_mtime, seat))
    drills: dict[str, DrillResult] = {}
    for _, race, seat in sailed:
        if seat is Seat.A and (goal := goal_of(race)):
            result, name = DrillResult(goal, race.margin_m or 0.0), race.scenario.name
            drills[name] = max(result, drills.get(name, result), key=_merit)
    starts_s = [
        start_s
        for _, race, seat in sailed
        if race.scenario.race.prestart_s and race.result.starts_s
        if (start_s := race.result.starts_s[seat]) is not None
    ]
    rating = _rating([(race, seat) for _, race, seat in raced])
    return Logbook(len(sailed), rating, starts_s, drills, faults.most_common())


def rating_from(rivals_elo: list[float], scores: list[float]) -> tuple[float, float]:
    """The Bradley–Terry rating against rivals whose own are known, and half its 95% interval.

    One draw against the mean rival is added, so that a clean sweep still has a rating.
    """
    rivals, score = np.append(rivals_elo, np.mean(rivals_elo)), sum(scores) + 0.5

    def expected(elo: float) -> np.ndarray:
        return np.asarray(scipy.special.expit((elo - rivals) / ELO_PER_LOGIT))

    elo = scipy.optimize.brentq(lambda it: expected(it).sum() - score, -4000, 4000)
    return float(elo), 1.96 * ELO_PER_LOGIT / math.sqrt(expected(elo) @ (1 - expected(elo)))


def _sailed() -> Iterator[tuple[Path, Race, Seat]]:
    """Newest first."""
    paths = sorted(files.replays_folder().glob("*.json"), key=lambda it: -it.lstat().st_mtime)
    for path in [*filter(_names_a_person, paths)][:MOST_RACES]:
        with suppress(InputError):
            race = load_replay(path)
            is_whole = race.result.ending != "abandoned" and not race.reviewed_from_s
            if is_whole and (seat := lone_person(race)) is not None:
                yield path, race, seat


def _names_a_person(path: Path) -> bool:
    with suppress(InputError):
        if path.is_file():
            with files.reading(path) as file:
                return b'"human"' in file.read(_HEAD_BYTES)
    return False


@lru_cache(maxsize=4 * MOST_REVIEWED)
def _faults_in(path: Path, changed_at: float, seat: Seat) -> tuple[Kind, ...]:
    with suppress(InputError), without_solving():
        mistakes = review(load_replay(path), effort=0.25)[0].mistakes
        return tuple(it.kind for it in mistakes if it.boat == SEAT_NAMES[seat])
    return ()


def _merit(result: DrillResult) -> tuple[bool, float]:
    return result.goal.is_met, result.lead_m


def _rating(raced: list[tuple[Race, Seat]]) -> Rating | None:
    """In the kind of race that was last sailed against a level."""
    kind, rivals_elo, scores = "", [], []
    for race, seat in reversed(raced):
        rival = race.skippers[1 - seat].replace("optimal", "level-5")
        if rival in LEVELS and race.scenario.kind in RATINGS:
            kind = kind or race.scenario.kind
            if race.scenario.kind == kind:
                rivals_elo.append(float(RATINGS[kind][[*LEVELS].index(rival)]))
                scores.append(abs(seat - SCORE_OF_A[race.winner]))
    return Rating(kind, *rating_from(rivals_elo, scores), len(scores)) if scores else None
