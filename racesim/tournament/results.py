"""A tournament's results in SQLite, described in docs/tournaments.md."""

import json
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import msgspec

from racesim import files
from racesim.engine.kind import kind_of
from racesim.engine.race import Race
from racesim.engine.result import Result
from racesim.engine.seeds import opening_of
from racesim.errors import InputError, newer_format
from racesim.replay.storage import decoded, encoded
from racesim.replay.wording import at_each_mark_s, first_of, mark_names, winner_of_the_start
from racesim.scenario.keys import flattened
from racesim.scenario.settings import Scenario
from racesim.tournament import revisions
from racesim.tournament.entrants import NO_CODE
from racesim.tournament.heats import HangCount, Heat, HeatResults, Pairing, round_robin
from racesim.tournament.workers.worker import WorkerSetup

FILE_NAME = "results.sqlite"
VERSION = 3
_APPLICATION_ID = int.from_bytes(b"race")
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
_LEGS_BEGIN = """number INTEGER PRIMARY KEY, margin_s REAL, a_gybes INTEGER, b_gybes INTEGER,
    a_over_early INTEGER, b_over_early INTEGER"""
_LEGS_AT = "{0}_leader TEXT, a_{0}_s REAL, b_{0}_s REAL"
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
    revision: int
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

    def __init__(self, db: sqlite3.Connection, path: Path) -> None:
        """Raises `KeyError` or `ValueError` if the file is not whole."""
        self.db, self.path = db, path
        settings = self.query("SELECT * FROM settings")
        self.settings = {key: json.loads(text) for key, text in settings}
        self.scenario = msgspec.convert(self.settings["scenario"], Scenario)
        self.seed, self.timeout_s = self.settings["seed"], self.settings["timeout_s"]
        self.revision = self.settings["physics"]
        self.mark_names = mark_names(kind_of(self.scenario).course)
        """Of each rounding. A race with none has no table of `legs`."""
        self.all_columns = "races JOIN legs USING (number)" if self.mark_names else "races"
        rows = self.query("SELECT * FROM skippers ORDER BY number").fetchall()
        self.entries = [Entry._make((*row[1:4], row[6])) for row in rows]
        self.hangs = {row[0]: HangCount(*row[4:6]) for row in rows}
        self.pairings = [Pairing(*row) for row in self.query("SELECT * FROM pairings ORDER BY 1")]
        expected = [each[:3] for each in round_robin(max(self.hangs, default=0) + 1)]
        if len(rows) <= max(self.hangs, default=1) or [it[:3] for it in self.pairings] != expected:
            raise ValueError("a row of skippers or of pairings is missing")
        self.pairs_stored = self._count_pairs()
        """By pairing."""

    def query(self, sql: str, *values: object) -> sqlite3.Cursor:
        return self.db.execute(sql, values)

    def is_a_walkover(self, pairing: Pairing) -> bool:
        return self.hangs[pairing.a].is_withdrawn or self.hangs[pairing.b].is_withdrawn

    def changes(self, entries: Sequence[Entry] = ()) -> list[str]:
        """To the rules, and to those of these that are built in, since its races were sailed."""
        skippers = [(entry.address, entry.revision) for entry in entries]
        return list(revisions.changes(self.scenario.kind, self.revision, skippers))

    def race(self, number: int) -> StoredRace:
        sql = """SELECT seed, a, b, CAST(log AS BLOB), ending, winner, margin_m, payoff_m,
                 duration_s, a_tacks, b_tacks, a_penalties, b_penalties, a_fault, b_fault
                 FROM races LEFT JOIN orders USING (number) WHERE number = ?"""
        if not (row := 0 < number < 2**63 and self.query(sql, number).fetchone()):
            raise InputError(f"{self.path} holds no race {number}")
        result = Result(*row[4:9], tacks=row[9:11], penalties=row[11:13], faults=row[13:])  # type: ignore[misc]
        return StoredRace(number, row[0], row[1:3], result, row[3])

    def replay(self, number: int) -> Race | None:
        row = self.query("SELECT json FROM replays WHERE number = ?", number).fetchone()
        return decoded(row[0], self.path) if row else None

    def notable_races(self, pairs: int) -> dict[str, list[int]]:
        """The numbers of the closest races, and of the widest."""
        sql = """SELECT number FROM races WHERE margin_m IS NOT NULL AND pair < ?
                 ORDER BY ? * abs(margin_m), number LIMIT ?"""
        return {
            sort: [number for (number,) in self.query(sql, pairs, order, _NOTABLE_OF_EACH)]
            for sort, order in (("closest", 1), ("widest", -1))
        }

    def add(self, heat: Heat, sailed: HeatResults) -> None:
        """The races and the skippers' conduct go in together or not at all."""
        pairing, races, numbered = heat.pairing, [], []
        for pair, seed, *both in zip(heat.pairs, heat.seeds, *sailed, strict=False):
            opening = opening_of(self.scenario, seed).name
            for swapped, (race, log, *_) in enumerate(both):
                number = pairing.race_number(pair, swapped)
                which = (number, pair, pairing.number, seed, opening, *pairing.seatings[swapped])
                outcome = (race.ending, race.winner, race.margin_m, race.payoff_m, race.duration_s)
                faults = (fault and _storable(fault) for fault in race.faults)
                races.append((*which, *outcome, *race.tacks, *race.penalties, *faults))
                numbered.append((number, race, log))
        hangs = [(each.hangs, each.hangs_running, n) for n, each in self.hangs.items()]
        with self.db:
            _insert(self.db, "races", races)
            _insert(self.db, "orders", [(number, log) for number, _, log in numbered])
            self.db.executemany(_UPDATE_HANGS, hangs)
            if marks := len(self.mark_names):
                _insert(self.db, "legs", [(n, *_legs_row(race, marks)) for n, race, _ in numbered])
        self.pairs_stored[pairing.number] += len(heat.pairs)

    def add_replay(self, number: int, race: Race) -> None:
        with self.db:
            _insert(self.db, "replays", [(number, encoded(race).decode())])

    def remember(self, **settings: object) -> None:
        with self.db:
            _insert(self.db, "settings", [(key, json.dumps(it)) for key, it in settings.items()])
        self.settings |= settings

    def _count_pairs(self) -> list[int]:
        """In one query, since another process may be adding races."""
        sql = f"SELECT pairing, max(pair) + 1, count(*) FROM {self.all_columns} GROUP BY pairing"
        counts = [0] * len(self.pairings)
        for pairing, pairs, races in self.query(sql):
            if not 0 <= pairing < len(counts):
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
    with _connected(path) as db, closing(sqlite3.connect("")) as copy:
        if is_old := _version_of(db, path) < VERSION:
            db.backup(copy)  # to be upgraded, since reading a file never changes it
        yield _opened(copy if is_old else db, path)


@contextmanager
def writing(folder: Path, setup: WorkerSetup, seed: int) -> Iterator[Results]:
    """A new tournament, or the one already there if it is the same."""
    path = folder / FILE_NAME
    files.require_writable(path)
    held = files.claim(folder / ".lock", f"another tournament is running in {folder}")
    with held, _connected(path) as db:
        is_new = not db.execute("SELECT * FROM sqlite_master").fetchone()
        if is_new or not any((results := _opened(db, path)).pairs_stored):
            db.rollback()
            _begin(db, setup, seed)
            results = _opened(db, path)
        if differences := "; ".join(islice(_differences(results, setup, seed), 4)):
            raise InputError(
                f"{folder} holds a different tournament: {differences}. Choose another folder"
            )
        yield results


@contextmanager
def _connected(path: Path) -> Iterator[sqlite3.Connection]:
    try:
        with closing(sqlite3.connect(path, timeout=60)) as connection:
            yield connection
    except sqlite3.Error as error:
        raise InputError(f"cannot use {path}: {error}") from None


def _begin(db: sqlite3.Connection, setup: WorkerSetup, seed: int) -> None:
    """It replaces a tournament that was stopped before its first race."""
    scenario, entrants = setup.scenario, setup.entrants
    settings = {
        "seed": seed,
        "timeout_s": setup.timeout_s,
        "physics": kind_of(scenario).revision,
        "scenario": msgspec.to_builtins(scenario),
    }
    dropping = [f"DROP TABLE IF EXISTS {table}" for table in _TABLES]
    with db:
        for statement in ("BEGIN", *dropping, *_SCHEMA_OF_VERSION_2, *_ADDED_IN_VERSION_3):
            db.execute(statement)
        if marks := len(mark_names(kind_of(scenario).course)):
            columns = [_LEGS_AT.format(place) for place in leg_places(marks)]
            db.execute(f"CREATE TABLE legs ({_LEGS_BEGIN}, {', '.join(columns)})")
        _insert(db, "pairings", round_robin(len(entrants)))
        _insert(db, "settings", [(key, json.dumps(value)) for key, value in settings.items()])
        for number, each in enumerate(entrants):
            address = each.address and _storable(each.address)
            revision = revisions.skipper_revision(address, scenario.kind)
            row = (number, _storable(each.name), address, each.code_digest, 0, 0, revision)
            _insert(db, "skippers", [row])


def _insert(db: sqlite3.Connection, table: str, rows: Sequence[Sequence[object]]) -> None:
    if rows:
        db.executemany(f"REPLACE INTO {table} VALUES ({', '.join('?' * len(rows[0]))})", rows)


def _version_of(db: sqlite3.Connection, path: Path) -> int:
    if db.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
        raise InputError(f"{path} is not a racesim tournament")
    if (version := int(db.execute("PRAGMA user_version").fetchone()[0])) > VERSION:
        raise newer_format(path, "results format", version, VERSION)
    return version


def _opened(db: sqlite3.Connection, path: Path) -> Results:
    """In today's version. An upgrade is committed only with whatever is next written."""
    if _version_of(db, path) < VERSION:
        db.execute("BEGIN")
        for statement in _ADDED_IN_VERSION_3:
            db.execute(statement)
        (skippers,) = db.execute("SELECT count(*) FROM skippers").fetchone()
        _insert(db, "pairings", round_robin(skippers))
    try:
        return Results(db, path)
    except (KeyError, ValueError, msgspec.ValidationError) as error:
        raise InputError(f"{path} is damaged: {error}") from None


def _differences(results: Results, setup: WorkerSetup, seed: int) -> Iterator[str]:
    was, now = (  # without the scenario's name, which changes no race
        dict(flattened(json.loads(msgspec.json.encode(each)) | {"name": "", "seed": its_seed}))
        for each, its_seed in ((results.scenario, results.seed), (setup.scenario, seed))
    )
    for key in sorted(was.keys() | now.keys()):
        if was.get(key) != now.get(key):
            is_long = key in ("openings", "wind.log_deg")
            change = "is not the same" if is_long else f"was {was.get(key)}, not {now.get(key)}"
            yield f"{key} {change}"
    if results.timeout_s != setup.timeout_s:
        yield f"the timeout was {results.timeout_s:g} s, not {setup.timeout_s:g}"
    yield from results.changes(results.entries)
    names = [entry.name for entry in results.entries]
    if names != [_storable(entrant.name) for entrant in setup.entrants]:
        yield f"its skippers were {', '.join(names)}"
        return
    for entry, entrant in zip(results.entries, setup.entrants, strict=True):
        if entrant.code_digest not in (entry.code_digest, NO_CODE):
            same_code = entry.code_digest.partition(":")[0] == entrant.code_digest.partition(":")[0]
            yield f"{'a data file' if same_code else 'the code'} of {entry.name} has changed"


def leg_places(marks: int) -> list[str]:
    return ["start", *(f"mark_{n + 1}" for n in range(marks))]


def _legs_row(race: Result, marks: int) -> list[object]:
    """Without its number. A race that was forfeited without being sailed has only nulls."""
    unknown = (None, None)
    values: list[object] = [race.margin_s, *(race.gybes or unknown), *(race.over_early or unknown)]
    starts_s = race.starts_s or unknown
    values += [winner_of_the_start(*starts_s), *starts_s]
    for rounded_s in [*at_each_mark_s(race), *[unknown] * marks][:marks]:
        values += [first_of(*rounded_s), *rounded_s]
    return values


def _storable(text: str) -> str:
    return text.encode(errors="backslashreplace").decode()[:2000]
