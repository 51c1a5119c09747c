"""A tournament's results in SQLite, described in docs/tournaments.md."""

import json
import sqlite3
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import astuple
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import msgspec

from racesim import files, progress
from racesim.engine.conduct import Remark
from racesim.engine.kind import kind_of
from racesim.engine.race import Race
from racesim.engine.result import Result
from racesim.engine.seeds import opening_of
from racesim.errors import InputError, escaped, newer_format
from racesim.physics.terms import SEAT_NAMES
from racesim.replay.storage import decoded, encoded
from racesim.replay.wording import at_each_mark_s, first_of, mark_names, winner_of_the_start
from racesim.scenario.keys import flattened
from racesim.scenario.settings import Scenario
from racesim.skippers.finding import file_of, weights_file_of
from racesim.tournament import revisions
from racesim.tournament.entrants import NO_CODE, Entrant
from racesim.tournament.heats import (
    HangCount,
    Heat,
    HeatResults,
    Pairing,
    later_pairing,
    rivals_in,
    round_robin,
)
from racesim.tournament.workers.worker import WorkerSetup
from racesim.version import VERSION as VERSION_OF_RACESIM

FILE_NAME = "results.sqlite"
VERSION = 3
_APPLICATION_ID = int.from_bytes(b"race")
_UPDATE_HANGS = "UPDATE skippers SET hangs = ?, hangs_running = ? WHERE number = ?"
_NOTABLE_OF_EACH = 2
_SILENT = (None, None, None)
_MOST_SAID = 2_000_000  # characters that are kept of one skipper's printing, and of its notes
_TABLES = ("settings", "skippers", "pairings", "races", "legs", "orders", "replays", "mistakes")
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
    """CREATE TABLE orders (
        number INTEGER PRIMARY KEY, log BLOB NOT NULL, a_think_s REAL, b_think_s REAL,
        notes TEXT, a_said TEXT, b_said TEXT)""",
    "CREATE TABLE mistakes (number INTEGER PRIMARY KEY, json TEXT NOT NULL)",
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
    notes: tuple[Remark, ...]


class Meeting(NamedTuple):
    """A pairing of the field, with its skippers in the order in which they were last named."""

    pairing: Pairing
    first: int
    second: int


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
        self.field: list[int] = self.settings.get("field", list(self.hangs))
        """Those that were last entered, in order. The races of any others are kept apart."""
        named = {*self.field, *(skipper for each in self.pairings for skipper in each[1:3])}
        is_whole = list(self.hangs) == list(range(len(rows))) and named <= set(self.hangs)
        if not is_whole or [each.number for each in self.pairings] != [*range(len(self.pairings))]:
            raise ValueError("a row of skippers or of pairings is missing")
        self.meetings = self._meetings()
        self._said: Counter[int] | None = None
        self.pairs_stored = self._count_pairs()
        """By pairing."""

    def query(self, sql: str, *values: object) -> sqlite3.Cursor:
        return self.db.execute(sql, values)

    @property
    def of_the_field(self) -> str:
        """A condition on a row of `races`."""
        return f"pairing IN ({', '.join(str(each.pairing.number) for each in self.meetings)})"

    @property
    def field_pairs(self) -> int:
        """That every pairing of the field has sailed."""
        return min(self.pairs_stored[each.pairing.number] for each in self.meetings)

    def enter(self, entrants: Sequence[Entrant], gauntlet: int | None) -> dict[int, Entrant]:
        """Make these the field, and give them by number. One that has changed gets a new number."""
        numbers = self._numbers_of(entrants)
        with self.db:
            for place, entrant in enumerate(entrants):
                entry = _entry_for(entrant, self.scenario.kind)
                if place not in numbers:
                    self._tell_of_any_change(entry)
                    numbers[place] = len(self.entries)
                    self.entries.append(entry)
                    self.hangs[numbers[place]] = HangCount()
                self.entries[number := numbers[place]] = entry
                hangs = astuple(self.hangs[number])
                _insert(self.db, "skippers", [(number, *entry[:3], *hangs, entry.revision)])
            self.field = [numbers[place] for place in range(len(entrants))]
            met = {frozenset(each[1:3]) for each in self.pairings}
            missing = [it for it in rivals_in(self.field, gauntlet) if frozenset(it) not in met]
            for a, b in missing:
                self.pairings.append(later_pairing(self.pairings, a, b))
                self.pairs_stored.append(0)
            _insert(self.db, "pairings", self.pairings)
            borrowers = [it for it, each in zip(self.field, entrants, strict=True) if each.borrows]
            self.remember(
                field=self.field, gauntlet=gauntlet, borrowers=borrowers, version=VERSION_OF_RACESIM
            )
        self.meetings = self._meetings()
        return dict(zip(self.field, entrants, strict=True))

    def _tell_of_any_change(self, now: Entry) -> None:
        for then in (self.entries[it] for it in self.field if self.entries[it].name == now.name):
            has_its_code = then.code_digest.partition(":")[0] == now.code_digest.partition(":")[0]
            what = (
                ""
                if then.code_digest == now.code_digest
                else "a data file of "
                if has_its_code
                else "the code of "
            )
            change = "; ".join(self.changes([then])) or f"{what}{now.name} has changed"
            progress.notify(f"note: {change}, so its earlier races are kept apart")

    def _numbers_of(self, entrants: Sequence[Entrant]) -> dict[int, int]:
        """By place, of those that are stored as they are now: under their own name, or another."""
        numbers: dict[int, int] = {}
        for may_be_renamed in (False, True):
            for place, entrant in enumerate(entrants):
                now = _entry_for(entrant, self.scenario.kind)
                for number, then in enumerate(self.entries):
                    is_free = place not in numbers and number not in numbers.values()
                    is_named = then.name == now.name or (may_be_renamed and now.address)
                    if is_free and is_named and _is_the_same(then, now):
                        numbers[place] = number
        return numbers

    def _meetings(self) -> list[Meeting]:
        stored = {frozenset(each[1:3]): each for each in self.pairings}
        rivals = rivals_in(self.field, self.settings.get("gauntlet"))
        if not rivals or any(frozenset(each) not in stored for each in rivals):
            raise ValueError("a row of skippers or of pairings is missing")
        return [Meeting(stored[frozenset(each)], *each) for each in rivals]

    def is_a_walkover(self, pairing: Pairing) -> bool:
        return self.hangs[pairing.a].is_withdrawn or self.hangs[pairing.b].is_withdrawn

    def changes(self, entries: Sequence[Entry] = ()) -> list[str]:
        """To the rules, and to those of these that are built in, since its races were sailed."""
        skippers = [(entry.address, entry.revision) for entry in entries]
        return list(revisions.changes(self.scenario.kind, self.revision, skippers))

    def race(self, number: int) -> StoredRace:
        sql = """SELECT seed, a, b, CAST(log AS BLOB), ending, winner, margin_m, payoff_m,
                 duration_s, a_tacks, b_tacks, a_penalties, b_penalties, a_fault, b_fault, notes
                 FROM races LEFT JOIN orders USING (number) WHERE number = ?"""
        if not (row := 0 < number < 2**63 and self.query(sql, number).fetchone()):
            raise InputError(f"{self.path} holds no race {number}")
        result = Result(*row[4:9], tacks=row[9:11], penalties=row[11:13], faults=row[13:15])  # type: ignore[misc]
        try:
            notes = msgspec.json.decode(row[15] or "[]", type=tuple[Remark, ...])
        except (msgspec.MsgspecError, TypeError) as error:
            raise InputError(f"{self.path} is damaged: in race {number}'s notes, {error}") from None
        return StoredRace(number, row[0], row[1:3], result, row[3], notes)

    def replay(self, number: int) -> Race | None:
        row = self.query("SELECT json FROM replays WHERE number = ?", number).fetchone()
        return decoded(row[0], self.path) if row else None

    def notable_races(self, pairs: int) -> dict[str, list[int]]:
        """The numbers of the closest races, and of the widest."""
        sql = f"""SELECT number FROM races WHERE margin_m IS NOT NULL AND pair < ?
                 AND {self.of_the_field} ORDER BY ? * abs(margin_m), number LIMIT ?"""
        return {
            sort: [number for (number,) in self.query(sql, pairs, order, _NOTABLE_OF_EACH)]
            for sort, order in (("closest", 1), ("widest", -1))
        }

    def add(self, heat: Heat, sailed: HeatResults) -> None:
        """The races and the skippers' conduct go in together or not at all."""
        pairing, races, numbered, orders = heat.pairing, [], [], []
        for pair, seed, *both in zip(heat.pairs, heat.seeds, *sailed, strict=False):
            opening = opening_of(self.scenario, seed).name
            for swapped, (race, log, think_s, notes, said) in enumerate(both):
                number = pairing.race_number(pair, swapped)
                which = (number, pair, pairing.number, seed, opening, *pairing.seatings[swapped])
                outcome = (race.ending, race.winner, race.margin_m, race.payoff_m, race.duration_s)
                faults = (fault and _storable(fault) for fault in race.faults)
                races.append((*which, *outcome, *race.tacks, *race.penalties, *faults))
                numbered.append((number, race))
                words = (
                    self._kept(pairing.seatings[swapped], notes, said)
                    if notes or any(said)
                    else _SILENT
                )
                orders.append((number, log, *think_s, *words))
        hangs = [(each.hangs, each.hangs_running, n) for n, each in self.hangs.items()]
        with self.db:
            _insert(self.db, "races", races)
            _insert(self.db, "orders", orders)
            self.db.executemany(_UPDATE_HANGS, hangs)
            if marks := len(self.mark_names):
                _insert(self.db, "legs", [(n, *_legs_row(race, marks)) for n, race in numbered])
        self.pairs_stored[pairing.number] += len(heat.pairs)

    def _kept(
        self, seats: tuple[int, int], notes: Sequence[Remark], said: tuple[str, str]
    ) -> tuple[str | None, ...]:
        """A race's notes and what each skipper said, as far as each has room left."""
        if self._said is None:
            sql = """SELECT {0}, total(length({0}_said)) + total(length(notes)) / 2
                     FROM races JOIN orders USING (number) GROUP BY {0}"""
            by_seat = (Counter(dict(self.query(sql.format(it)))) for it in SEAT_NAMES)
            self._said = sum(by_seat, Counter[int]())
        texts, kept = [], []
        for skipper, boat, text in zip(seats, SEAT_NAMES, said, strict=True):
            has_room, own = (
                self._said[skipper] < _MOST_SAID,
                [it for it in notes if it.boat == boat],
            )
            self._said[skipper] += len(text) + len(msgspec.json.encode(own)) * bool(own)
            texts.append(escaped(text) if text and has_room else None)
            kept += own if has_room else []
        kept.sort(key=lambda note: note.time_s)
        return (msgspec.json.encode(kept).decode() if kept else None, *texts)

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
    """A new tournament, or the one already there if its races are sailed in the same way."""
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
    scenario, entrants = setup.scenario, setup.entrants.values()
    settings = {
        "seed": seed,
        "timeout_s": setup.timeout_s,
        "budget_s": setup.budget_s,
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
            entry = _entry_for(each, scenario.kind)
            _insert(db, "skippers", [(number, *entry[:3], 0, 0, entry.revision)])


def _entry_for(entrant: Entrant, kind: str) -> Entry:
    address = entrant.address and _storable(entrant.address)
    revision = revisions.skipper_revision(address, kind)
    return Entry(_storable(entrant.name), address, entrant.code_digest, revision)


def _is_the_same(then: Entry, now: Entry) -> bool:
    """Its folder may have moved. Early results hold digests of the built-in skippers too."""
    was, is_now = (_without_its_folder(each.address or "") for each in (then, now))
    has_its_code = now.code_digest in (then.code_digest, NO_CODE)
    return was == is_now and has_its_code and then.revision == now.revision


def _without_its_folder(address: str) -> str:
    file = weights_file_of(address) or file_of(address) or ""
    return Path(file).name + address.removeprefix(file)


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
    if (budget_s := results.settings.get("budget_s")) != setup.budget_s:
        was_s, now_s = (f"{each:g} s" if each else "none" for each in (budget_s, setup.budget_s))
        yield f"the budget was {was_s}, not {now_s}"
    yield from results.changes()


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
