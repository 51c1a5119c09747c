"""A tournament's results in SQLite, described in docs/tournaments.md."""

import json
import re
import sqlite3
from collections.abc import Iterator, Sequence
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
from racesim.replay.storage import decoded, encoded
from racesim.replay.wording import mark_names
from racesim.scenario.keys import flattened
from racesim.scenario.settings import Scenario
from racesim.tournament import legs, revisions
from racesim.tournament.entrants import NO_CODE, Entrant
from racesim.tournament.heats import HangCount, HeatResults
from racesim.tournament.schedule import Heat, Numbering, Schedule

FILE_NAME = "results.sqlite"
VERSION = 3
_APPLICATION_ID = int.from_bytes(b"race")
_PARTICULARS = re.compile(r"(?<=returned ).*|: .*?(?= \([^()]*, line \d+\)$|$)", re.DOTALL)
_UPDATE_HANGS = "UPDATE skippers SET hangs = ?, hangs_running = ? WHERE number = ?"
_NOTABLE_OF_EACH = 2
_TABLES = ("settings", "skippers", "pairings", "races", "legs", "orders", "replays")
_SCHEMA_OF_VERSION_2 = (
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
)
_ADDED_IN_VERSION_3 = (
    "ALTER TABLE skippers ADD COLUMN revision INTEGER NOT NULL DEFAULT 1",
    """CREATE TABLE pairings (
        number INTEGER PRIMARY KEY, a INTEGER NOT NULL, b INTEGER NOT NULL,
        first_race INTEGER NOT NULL, stride INTEGER NOT NULL)""",
    "CREATE TABLE orders (number INTEGER PRIMARY KEY, log BLOB NOT NULL)",
    "PRAGMA user_version = 3",
)


class Entry(NamedTuple):
    name: str
    address: str | None
    code_digest: str
    revision: int = 1
    """Of a built-in skipper. Any other has its digest instead."""


class StoredRace(NamedTuple):
    number: int
    seed: int
    seats: tuple[int, int]
    result: Result
    """Without what the table `legs` holds."""
    log: bytes | None
    """Of its orders. None if it was sailed before version 3."""


class Results:
    """Each pairing's races are stored whole pairs at a time, and in order."""

    def __init__(self, db: sqlite3.Connection, path: Path, version: int) -> None:
        """Raises `KeyError` or `ValueError` if the file is not whole."""
        self.db, self.path, self._version = db, path, version
        settings = self.query("SELECT * FROM settings")
        self.settings = {key: json.loads(text) for key, text in settings}
        self.scenario = msgspec.convert(self.settings["scenario"], Scenario)
        self.revision, self.timeout_s = self.settings["physics"], self.settings["timeout_s"]
        self.mark_names = _mark_names(self.scenario)
        """Of each rounding. A race with none has no table of `legs`."""
        rows = self._numbered_rows("skippers")
        self.entries = [Entry(*row[:3], *row[5:]) for row in rows]
        self.hangs = [HangCount(*row[3:5]) for row in rows]
        self.schedule = self._stored_schedule()
        self.pairs_stored = self._count_pairs()
        """By pairing."""

    def query(self, sql: str, *values: object) -> sqlite3.Cursor:
        return self.db.execute(sql, values)

    def race(self, number: int) -> StoredRace:
        sql = """SELECT seed, a, b, ending, winner, margin_m, payoff_m, duration_s, a_tacks,
                 b_tacks, a_penalties, b_penalties, a_fault, b_fault FROM races WHERE number = ?"""
        if not (row := 0 < number < 2**63 and self.query(sql, number).fetchone()):
            raise InputError(f"{self.path} holds no race {number}")
        seed, seats, outcome = row[0], row[1:3], (*row[3:8], row[8:10], row[10:12], row[12:])
        log = self._value("CAST(log AS BLOB)", "orders", number) if self._version >= 3 else None
        return StoredRace(number, seed, seats, Result(*outcome), log)

    def replay(self, number: int) -> Race | None:
        text = self._value("json", "replays", number)
        return decoded(text, self.path) if text else None

    def notable_races(self, pairs: int) -> dict[str, list[int]]:
        """The numbers of the closest races, and of the widest."""
        sql = """SELECT number FROM races WHERE margin_m IS NOT NULL AND pair < ?
                 ORDER BY ? * abs(margin_m), number LIMIT ?"""
        return {
            sort: [number for (number,) in self.query(sql, pairs, order, _NOTABLE_OF_EACH)]
            for sort, order in (("closest", 1), ("widest", -1))
        }

    def upgrade(self) -> None:
        """To today's version, before races are added. Reading a file never changes it."""
        if self._version < VERSION:
            with self.db:
                self.query("BEGIN")
                _add_version_3(self.db, self.schedule)
            self._version = VERSION

    def add(self, heat: Heat, sailed: HeatResults) -> None:
        """The races and the skippers' conduct go in together or not at all."""
        rows, logs, numbered = [], [], []
        numbering, seatings = self.schedule.numberings[heat.pairing], heat.seatings
        for pair, seed, *both in zip(heat.pairs, heat.seeds, *sailed, strict=False):
            opening = opening_of(self.scenario, seed).name
            for swapped, (race, log) in enumerate(both):
                number = numbering.number(pair, swapped)
                which = (number, pair, heat.pairing, seed, opening, *seatings[swapped])
                outcome = (race.ending, race.winner, race.margin_m, race.payoff_m, race.duration_s)
                faults = (fault and _storable(fault) for fault in race.faults)
                rows.append((*which, *outcome, *race.tacks, *race.penalties, *faults))
                logs.append((number, log))
                numbered.append((number, race))
        hangs = [(each.hangs, each.hangs_running, n) for n, each in enumerate(self.hangs)]
        with self.db:
            self.db.executemany(f"INSERT INTO races VALUES ({', '.join('?' * 18)})", rows)
            self.db.executemany("REPLACE INTO orders VALUES (?, ?)", logs)
            self.db.executemany(_UPDATE_HANGS, hangs)
            if self.mark_names:
                legs.store(self.db, numbered, len(self.mark_names))
        self.pairs_stored[heat.pairing] += len(heat.pairs)

    def add_replay(self, number: int, race: Race) -> None:
        with self.db:
            self.query("REPLACE INTO replays VALUES (?, ?)", number, encoded(race).decode())

    def remember(self, key: str, value: object) -> None:
        with self.db:
            self.query("REPLACE INTO settings VALUES (?, ?)", key, json.dumps(value))
        self.settings[key] = value

    def _value(self, column: str, table: str, number: int) -> Any:
        row = self.query(f"SELECT {column} FROM {table} WHERE number = ?", number).fetchone()
        return row[0] if row else None

    def _numbered_rows(self, table: str) -> list[Any]:
        """Without their numbers, which count from 0."""
        rows = self.query(f"SELECT * FROM {table} ORDER BY number").fetchall()
        if not rows or rows[-1][0] != len(rows) - 1:
            raise ValueError(f"a row of {table} is missing")
        return [row[1:] for row in rows]

    def _stored_schedule(self) -> Schedule:
        """Before version 3, the number of skippers implied it."""
        schedule = Schedule.round_robin(len(self.entries), self.settings["seed"])
        if self._version >= 3:
            rows = self._numbered_rows("pairings")
            pairings, numberings = [row[:2] for row in rows], [Numbering(*row[2:]) for row in rows]
            if sorted(pairings) != schedule.pairings:
                raise ValueError("a row of skippers or of pairings is missing")
            schedule = Schedule(schedule.seed, pairings, numberings)
        return schedule

    def _count_pairs(self) -> list[int]:
        """In one query, since another process may be adding races."""
        tables = "races JOIN legs USING (number)" if self.mark_names else "races"
        sql = f"SELECT pairing, max(a), max(pair) + 1, count(*) FROM {tables} GROUP BY pairing"
        counts = [0] * len(self.schedule.pairings)
        for pairing, last_skipper, pairs, races in self.query(sql):
            if last_skipper >= len(self.entries) or not 0 <= pairing < len(counts):
                raise ValueError("a row of skippers is missing")
            if races != 2 * pairs:
                raise ValueError("a race is missing")
            counts[pairing] = pairs
        return counts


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
    try:
        held = FileLock(folder / ".lock").acquire(timeout=0)
    except Timeout:
        raise InputError(f"another tournament is running in {folder}") from None
    with held, _connected(path) as connection:
        is_new = not connection.execute("SELECT * FROM sqlite_master").fetchone()
        if is_new or not any((results := _checked(connection, path)).pairs_stored):
            _begin(connection, scenario, seed, timeout_s, entrants)
            results = _checked(connection, path)
        if differences := list(_differences(results, scenario, seed, timeout_s, entrants)):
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


def _begin(
    db: sqlite3.Connection,
    scenario: Scenario,
    seed: int,
    timeout_s: float,
    entrants: Sequence[Entrant],
) -> None:
    """It replaces a tournament that was stopped before its first race."""
    settings = {
        "seed": seed,
        "timeout_s": timeout_s,
        "physics": kind_of(scenario).revision,
        "scenario": msgspec.to_builtins(scenario),
    }
    dropping = [f"DROP TABLE IF EXISTS {table}" for table in _TABLES]
    with db:
        for statement in ("BEGIN", *dropping, *_SCHEMA_OF_VERSION_2):
            db.execute(statement)
        if marks := len(_mark_names(scenario)):
            db.execute(legs.schema(marks))
        _add_version_3(db, Schedule.round_robin(len(entrants), seed))
        for key, value in settings.items():
            db.execute("INSERT INTO settings VALUES (?, ?)", (key, json.dumps(value)))
        for number, each in enumerate(entrants):
            address = each.address and _storable(each.address)
            revision = revisions.skipper_revision(address, scenario.kind)
            row = (number, _storable(each.name), address, each.code_digest, revision)
            db.execute("INSERT INTO skippers VALUES (?, ?, ?, ?, 0, 0, ?)", row)


def _add_version_3(db: sqlite3.Connection, schedule: Schedule) -> None:
    for statement in _ADDED_IN_VERSION_3:
        db.execute(statement)
    for number, skippers in enumerate(schedule.pairings):
        row = (number, *skippers, *schedule.numberings[number])
        db.execute("INSERT INTO pairings VALUES (?, ?, ?, ?, ?)", row)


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
        return Results(connection, path, version)
    except (KeyError, ValueError, msgspec.ValidationError) as error:
        raise InputError(f"{path} is damaged: {error}") from None


def _differences(
    results: Results, scenario: Scenario, seed: int, timeout_s: float, entrants: Sequence[Entrant]
) -> Iterator[str]:
    was, now = _flattened(results.scenario, results.schedule.seed), _flattened(scenario, seed)
    for key in sorted(was.keys() | now.keys()):
        if was.get(key) != now.get(key):
            is_long = key in ("openings", "wind.log_deg")
            change = "is not the same" if is_long else f"was {was.get(key)}, not {now.get(key)}"
            yield f"{key} {change}"
    if results.timeout_s != timeout_s:
        yield f"the timeout was {results.timeout_s:g} s, not {timeout_s:g}"
    yield from revisions.changes_to_rules(results.scenario.kind, results.revision)
    names = [entry.name for entry in results.entries]
    if names != [_storable(entrant.name) for entrant in entrants]:
        yield f"its skippers were {', '.join(names)}"
        return
    for entry, entrant in zip(results.entries, entrants, strict=True):
        yield from revisions.changes_to_skipper(entry.address, scenario.kind, entry.revision)
        if entrant.code_digest not in (entry.code_digest, NO_CODE):
            same_code = entry.code_digest.partition(":")[0] == entrant.code_digest.partition(":")[0]
            yield f"{'a data file' if same_code else 'the code'} of {entry.name} has changed"


def _flattened(scenario: Scenario, seed: int) -> dict[str, Any]:
    """Without the scenario's name, which changes no race."""
    return dict(flattened(json.loads(msgspec.json.encode(scenario)) | {"name": "", "seed": seed}))


def _mark_names(scenario: Scenario) -> list[str]:
    return mark_names(kind_of(scenario).course)


def _type_of_fault(fault: str) -> str:
    """Without the exception's message or the value returned, which may differ in every race."""
    return _PARTICULARS.sub("", fault)


def _storable(text: str) -> str:
    return text.encode(errors="backslashreplace").decode()[:2000]
