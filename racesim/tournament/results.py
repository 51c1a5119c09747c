"""A tournament's results in SQLite, described in docs/tournaments.md."""

import json
import math
import re
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import msgspec
from filelock import FileLock, Timeout

from racesim import files
from racesim.engine.kind import kind_of
from racesim.engine.race import Race
from racesim.engine.result import Result
from racesim.engine.seeds import opening_of
from racesim.errors import InputError, newer_format
from racesim.replay.storage import decoded
from racesim.replay.wording import mark_names
from racesim.scenario.keys import flattened
from racesim.scenario.settings import Scenario
from racesim.tournament import legs
from racesim.tournament.entrants import NO_CODE, Entrant
from racesim.tournament.heats import HangCount, Heat, HeatResults
from racesim.tournament.schedule import Schedule

FILE_NAME = "results.sqlite"
VERSION = 2
_APPLICATION_ID = int.from_bytes(b"race")
_PARTICULARS = re.compile(r"(?<=returned ).*|: .*?(?= \([^()]*, line \d+\)$|$)", re.DOTALL)
_UPDATE_HANGS = "UPDATE skippers SET hangs = ?, hangs_running = ? WHERE number = ?"
_CLEARING = ("DELETE FROM settings", "DELETE FROM skippers", "DROP TABLE IF EXISTS legs")
_SCHEMA = (
    "CREATE TABLE settings (key TEXT PRIMARY KEY, json TEXT NOT NULL)",
    """CREATE TABLE skippers (
        number INTEGER PRIMARY KEY, name TEXT NOT NULL, address TEXT, code_digest TEXT NOT NULL,
        hangs INTEGER NOT NULL, hangs_running INTEGER NOT NULL)""",
    """CREATE TABLE races (
        number INTEGER PRIMARY KEY, pair INTEGER NOT NULL, pairing INTEGER NOT NULL,
        seed INTEGER NOT NULL, opening TEXT NOT NULL, a INTEGER NOT NULL, b INTEGER NOT NULL,
        ending TEXT NOT NULL, winner TEXT, margin_m REAL, payoff_m REAL, duration_s REAL NOT NULL,
        a_tacks INTEGER, b_tacks INTEGER, a_penalties INTEGER, b_penalties INTEGER,
        a_fault TEXT, b_fault TEXT)""",
    "CREATE TABLE replays (number INTEGER PRIMARY KEY, json TEXT NOT NULL)",
    f"PRAGMA application_id = {_APPLICATION_ID}",
    f"PRAGMA user_version = {VERSION}",
)


class Entry(NamedTuple):
    name: str
    address: str | None
    code_digest: str


class Results:
    """Each pairing's races are stored whole pairs at a time, and in order."""

    def __init__(self, connection: sqlite3.Connection, path: Path) -> None:
        self._db, self.path = connection, path
        settings = self.query("SELECT * FROM settings")
        self.settings = {key: json.loads(text) for key, text in settings}
        self.scenario = msgspec.convert(self.settings["scenario"], Scenario)
        self.mark_names = mark_names(kind_of(self.scenario).course)
        """Of each rounding. A race with none has no table of `legs`."""
        rows = self.query("SELECT * FROM skippers ORDER BY number").fetchall()
        self.entries = [Entry(*row[1:4]) for row in rows]
        self.hangs = [HangCount(*row[4:]) for row in rows]
        self.schedule = Schedule(len(rows), self.settings["seed"])

    def query(self, sql: str, *values: object) -> sqlite3.Cursor:
        return self._db.execute(sql, values)

    def pairs_stored(self) -> list[int]:
        """By pairing."""
        counts = dict(self.query("SELECT pairing, count(*) / 2 FROM races GROUP BY pairing"))
        return [counts.get(pairing, 0) for pairing in range(len(self.schedule.pairings))]

    def add(self, heat: Heat, sailed: HeatResults) -> None:
        """The races and the skippers' conduct go in together or not at all."""
        rows, numbered = [], []
        for pair, seed, *both in zip(heat.pairs, heat.seeds, *sailed, strict=False):
            opening = opening_of(self.scenario, seed).name
            for seating, (seats, race) in enumerate(zip(heat.seatings, both, strict=True)):
                number = self.schedule.number(pair, heat.pairing, seating)
                which = (number, pair, heat.pairing, seed, opening, *seats)
                outcome = (race.ending, race.winner, race.margin_m, race.payoff_m, race.duration_s)
                faults = (fault and _storable(fault) for fault in race.faults)
                rows.append((*which, *outcome, *race.tacks, *race.penalties, *faults))
                numbered.append((number, race))
        hangs = [(each.hangs, each.hangs_running, n) for n, each in enumerate(self.hangs)]
        with self._db:
            self._db.executemany(f"INSERT INTO races VALUES ({', '.join('?' * 18)})", rows)
            self._db.executemany(_UPDATE_HANGS, hangs)
            if self.mark_names:
                legs.store(self._db, numbered, len(self.mark_names))

    def leads(self, pairs: int) -> dict[int, list[legs.Lead]]:
        """By pairing. With no prestart there is no start to win."""
        found = legs.leads(self._db, self.mark_names, pairs * self.schedule.races_a_wind)
        first = 0 if self.scenario.race.prestart_s else 1
        return {pairing: leads[first:] for pairing, leads in found.items()}

    def mean_margins_s(self, pairs: int) -> dict[int, float | None]:
        return legs.mean_margins_s(self._db, pairs * self.schedule.races_a_wind)

    def remember(self, key: str, value: object) -> None:
        with self._db:
            self.query("REPLACE INTO settings VALUES (?, ?)", key, json.dumps(value))
        self.settings[key] = value

    def add_replay(self, number: int, replay: bytes) -> None:
        with self._db:
            self.query("REPLACE INTO replays VALUES (?, ?)", number, replay.decode())

    def agrees(self, number: int, result: Result) -> bool:
        """Whether a race sailed again has come out as stored. A forfeit proves nothing."""
        sql = "SELECT ending, a_tacks, b_tacks, margin_m FROM races WHERE number = ?"
        ending, *stored = self.query(sql, number).fetchone()
        return "forfeit" in (ending, result.ending) or all(
            math.isclose(was or 0, now or 0, abs_tol=1e-6)  # another processor may round otherwise
            for was, now in zip(stored, (*result.tacks, result.margin_m), strict=True)
        )

    def replay(self, number: int) -> Race | None:
        row = self.query("SELECT json FROM replays WHERE number = ?", number).fetchone()
        return decoded(row[0], self.path) if row else None


@contextmanager
def reading(path: Path) -> Iterator[Results]:
    """`path` is a tournament's folder, or the file in it."""
    path = path / FILE_NAME if path.is_dir() else path
    if not path.is_file():
        within = sorted(each.parent for each in path.parent.glob(f"*/{FILE_NAME}"))
        hint = f"; a sweep has one in each folder, such as {within[0]}" if within else ""
        raise InputError(f"there is no tournament at {path}{hint}")
    with _connected(path) as connection:
        yield _checked(connection, path)


@contextmanager
def writing(
    folder: Path, scenario: Scenario, seed: int, timeout_s: float, entrants: Sequence[Entrant]
) -> Iterator[Results]:
    """A new tournament, or the one already there if it is the same."""
    path = folder / FILE_NAME
    files.require_writable(path)
    settings = {
        "seed": seed,
        "timeout_s": timeout_s,
        "physics": kind_of(scenario).revision,
        "scenario": msgspec.to_builtins(scenario),
    }
    try:
        held = FileLock(folder / ".lock").acquire(timeout=0)
    except Timeout:
        raise InputError(f"another tournament is running in {folder}") from None
    more = [legs.schema(marks)] if (marks := len(mark_names(kind_of(scenario).course))) else []
    with held, _connected(path) as connection:
        if not connection.execute("SELECT * FROM sqlite_master").fetchone():
            _enrol(connection, (*_SCHEMA, *more), settings, entrants)
        elif not any(_checked(connection, path).pairs_stored()):  # it never began
            _enrol(connection, (*_CLEARING, *more), settings, entrants)
        results = _checked(connection, path)
        if differences := list(_differences(results, json.loads(json.dumps(settings)), entrants)):
            raise InputError(
                f"{folder} holds a different tournament: {'; '.join(differences[:4])}."
                " Choose another folder"
            )
        yield results


@contextmanager
def _connected(path: Path) -> Iterator[sqlite3.Connection]:
    try:
        with closing(sqlite3.connect(path, timeout=60)) as connection:
            connection.create_function("type_of_fault", 1, _type_of_fault)
            yield connection
    except sqlite3.Error as error:
        raise InputError(f"cannot use {path}: {error}") from None


def _enrol(
    connection: sqlite3.Connection,
    preparation: Sequence[str],
    settings: Mapping[str, object],
    entrants: Sequence[Entrant],
) -> None:
    with connection:
        for statement in ("BEGIN", *preparation):
            connection.execute(statement)
        for key, value in settings.items():
            connection.execute("INSERT INTO settings VALUES (?, ?)", (key, json.dumps(value)))
        for number, each in enumerate(entrants):
            address = each.address and _storable(each.address)
            row = (number, _storable(each.name), address, each.code_digest)
            connection.execute("INSERT INTO skippers VALUES (?, ?, ?, ?, 0, 0)", row)


def _checked(connection: sqlite3.Connection, path: Path) -> Results:
    application, version = (
        connection.execute(f"PRAGMA {name}").fetchone()[0]
        for name in ("application_id", "user_version")
    )
    if application != _APPLICATION_ID:
        raise InputError(f"{path} is not a racesim tournament")
    if version > VERSION:
        raise newer_format(path, "results format", version, VERSION)
    try:
        return Results(connection, path)
    except (KeyError, ValueError, msgspec.ValidationError) as error:
        raise InputError(f"{path} is damaged: {error}") from None


def _differences(
    results: Results, settings: Mapping[str, Any], entrants: Sequence[Entrant]
) -> Iterator[str]:
    stored = json.loads(msgspec.json.encode(results.scenario))
    was, now = (
        dict(flattened({**each, "name": "", "seed": source["seed"]}))
        for each, source in ((stored, results.settings), (settings["scenario"], settings))
    )
    for key in sorted(was.keys() | now.keys()):
        if was.get(key) != now.get(key):
            is_long = key in ("openings", "wind.log_deg")
            change = "is not the same" if is_long else f"was {was.get(key)}, not {now.get(key)}"
            yield f"{key} {change}"
    if (timeout_s := results.settings["timeout_s"]) != settings["timeout_s"]:
        yield f"the timeout was {timeout_s:g} s, not {settings['timeout_s']:g}"
    if results.settings["physics"] != settings["physics"]:
        yield "it was sailed by a racesim with other physics"
    names = [entry.name for entry in results.entries]
    if names != [_storable(entrant.name) for entrant in entrants]:
        yield f"its skippers were {', '.join(names)}"
        return
    for entry, entrant in zip(results.entries, entrants, strict=True):
        if entrant.code_digest not in (entry.code_digest, NO_CODE):
            same_code = entry.code_digest.partition(":")[0] == entrant.code_digest.partition(":")[0]
            yield f"{'a data file' if same_code else 'the code'} of {entry.name} has changed"


def _type_of_fault(fault: str) -> str:
    """Without the exception's message or the value returned, which may differ in every race."""
    return _PARTICULARS.sub("", fault)


def _storable(text: str) -> str:
    return text.encode(errors="backslashreplace").decode()[:2000]
