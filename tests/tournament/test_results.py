import csv
import json
import re
import shutil
import sqlite3
import sys
from functools import partial
from pathlib import Path

import pytest

from racesim import InputError, run_tournament
from racesim.tournament.results import VERSION, reading
from racesim.tournament.sailing_again import sail_again
from racesim.tournament.scoring import summarise
from tests.stored import STORED, unpacked

READS_DATA = """
    from racesim import Policy
    from racesim.toolbox import open_data_file

    class Mine(Policy):
        data_files = ("order.txt",)

        def decide(self, seen):
            open("order.txt", "w").write("spoilt")  # as a training run beside it might
            return int(open_data_file("order.txt").read())
"""


@pytest.mark.usefixtures("no_workers")
def test_a_broken_run_resumes_and_extends_to_end_as_an_unbroken_one(
    request, racesim, spawn, stored_races, wait_until, no_report
):
    command = "tournament optimal hysteresis,threshold_deg=1 --scenario paper --json"
    command += " --set race.time_limit_s=40 --workers 1"
    unbroken = racesim(f"{command} --pairs 2100 --out whole").json
    for ending in ("killed",) if sys.platform == "win32" else ("killed", "ctrl-c"):
        had = len(stored_races("out"))
        process = spawn(f"{command} --pairs 99000 --out out")
        wait_until(lambda had=had: len(stored_races("out")) > had)
        process.kill() if ending == "killed" else request.getfixturevalue("ctrl_c")(process)
        assert process.wait() != 0
    assert racesim(f"{command} --pairs 333 --out out").json["pairs"] == 333
    assert racesim(f"{command} --pairs 2100 --out out").json == unbroken
    assert stored_races("out")[:4200] == stored_races("whole")


@pytest.mark.usefixtures("no_workers")
def test_a_different_tournament_is_refused_with_the_difference(
    racesim, skipper_file, write, stored_races, no_report
):
    write("helper.py", "LIMIT = 1")
    write("order.txt", "0")
    skipper_file("mine.py", "return int(open('order.txt').read())", imports="helper")
    command = "tournament mine.py random --pairs 1 --set race.time_limit_s=5 --out out"
    assert racesim(command).status == 0
    before = stored_races("out")
    assert "seed was 0, not 1" in racesim(f"{command} --seed 1").err
    assert (
        "boat.b.tack_loss_m was 20.0, not 9.0"
        in racesim(f"{command} --set boat.b.tack_loss_m=9").err
    )
    assert "budget was none, not 5 s" in racesim(f"{command} --budget 5").err
    assert "timeout was 3 s, not 9" in racesim(f"{command} --timeout 9").err
    write("order.txt", "1")
    refused = racesim(command)
    assert (refused.status, stored_races("out")) == (2, before)
    assert "race 1 no longer comes out as it is stored in out: mine.py has changed" in refused.err
    write("helper.py", "LIMIT = 2")
    assert "the code of mine.py has changed" in racesim(command).err
    assert stored_races("out")[:2] == before != stored_races("out")


def test_a_named_data_file_counts_in_the_digest_and_is_read_once(racesim, write, no_report):
    write("order.txt", "0")
    write("mine.py", READS_DATA)
    command = "tournament mine.py optimal --scenario paper --set race.time_limit_s=4 --out out"
    assert racesim(f"{command} --pairs 2 --json").json["forfeits"] == []
    assert "a data file of mine.py has changed" in racesim(f"{command} --pairs 2").err
    Path("order.txt").unlink()
    assert "cannot read the data file order.txt" in racesim(command).err


@pytest.mark.usefixtures("no_workers")
def test_any_race_exports_and_can_be_sailed_again():
    run_tournament(["random", "router", "cover"], "drill-last-cross", 4, out="out", workers=1)
    rows = list(csv.DictReader(Path("out/races.csv").read_text("utf-8-sig").splitlines()))
    assert len(rows) == 24
    with reading(Path("out")) as results:
        row = next(row for row in rows[7:] if not results.replay(int(row["race"])))
        race = sail_again(results, int(row["race"]))
        with pytest.raises(InputError, match="no race 25"):
            sail_again(results, 25)
    assert (race.seed, race.margin_m) == (int(row["seed"]), float(row["margin_m"]))
    assert race.skippers == (row["a"], row["b"])


class OldSqlite(sqlite3.Connection):
    """Refuses what has come since 3.7.17, which long-lived systems still have."""

    NEWER = re.compile(
        r"sqlite_schema|pragma_\w+|json_\w+\(|->|\b(iif|printf|format|concat|unixepoch)\("
        r"|\b(WITH|WITHOUT|RETURNING|STRICT|OVER|FILTER|NULLS|TRUE|FALSE|DO|RIGHT|FULL)\b",
        re.IGNORECASE,
    )

    def execute(self, sql, *values):
        if newer := self.NEWER.search(sql):
            raise sqlite3.OperationalError(f"too new: {newer[0]}")
        return super().execute(sql, *values)

    def create_function(self, *arguments, deterministic=False):
        if deterministic:
            raise sqlite3.NotSupportedError("deterministic=True requires SQLite 3.8.3 or higher")
        super().create_function(*arguments)


@pytest.mark.usefixtures("no_workers")
def test_an_old_sqlite_keeps_resumes_and_exports_a_tournament(racesim, monkeypatch):
    monkeypatch.setattr(sqlite3, "connect", partial(sqlite3.connect, factory=OldSqlite))
    monkeypatch.setattr("racesim.tournament.report.png_of", lambda _: b"")
    command = "tournament random optimal --scenario paper --set race.time_limit_s=4 --out out"
    assert [racesim(f"{command} --pairs {n} --json").json["pairs"] for n in (1, 2)] == [1, 2]
    assert racesim("export out --race 4 -o race.csv").status == 0


@pytest.mark.parametrize("version", range(1, VERSION + 1))
def test_results_of_every_version_open_whole(racesim, version):
    shutil.copy(STORED / f"results-v{version}.sqlite", "old.sqlite")
    expected = json.loads((STORED / f"results-v{version}.json").read_text())
    with reading(Path("old.sqlite")) as results:
        summary = summarise(results)
    for found, stored in zip(summary["pairings"], expected["pairings"], strict=True):
        assert (found["a_score"], found["forfeits"]) == (stored["a_score"], stored["forfeits"])
        assert found["mean_margin_m"] == pytest.approx(stored["mean_margin_m"])
    assert racesim("export old.sqlite -o old.html").status == 0
    assert Path("old.html").read_text("utf-8").count("<figure") == 4


@pytest.mark.parametrize(
    ("sql", "message"),
    [
        ("PRAGMA user_version = 99", "upgrade racesim"),
        ("PRAGMA application_id = 0", "not a racesim"),
        ("DELETE FROM settings", "damaged"),
        ("DROP TABLE races", "no such table"),
    ],
)
def test_bad_results_are_refused_with_the_cause(racesim, alter, sql, message):
    alter(unpacked("results-v1.sqlite", "bad.sqlite"), sql)
    ran = racesim("export bad.sqlite -o bad.html")
    assert ran.status == 2
    assert re.search(message, ran.err)


@pytest.mark.parametrize(
    ("name", "row"),
    [
        *(
            (name, row)
            for name in ("v1", "v3")
            for row in ("races 1", "races 12", "skippers 0", "skippers 2")
        ),
        ("v2-full", "legs 1"),
        ("v3", "pairings 0"),
        ("v3", "pairings 2"),
    ],
)
@pytest.mark.parametrize("options", ["-o bad.html", "-o bad.csv", "--race 3 -o bad.csv"])
def test_results_with_a_row_missing_are_damaged(racesim, alter, name, row, options):
    path = unpacked(f"results-{name}.sqlite", "bad.sqlite")
    alter(path, "DELETE FROM {} WHERE number = {}".format(*row.split()))
    ran = racesim(f"export bad.sqlite {options}")
    assert (ran.status, "bad.sqlite is damaged" in ran.err) == (2, True)


@pytest.mark.parametrize("log", ["x'0100'", "'words'", "7"])
def test_results_with_spoilt_orders_are_damaged(racesim, alter, log):
    path = unpacked("results-v3.sqlite", "bad.sqlite")
    alter(path, "DELETE FROM replays", f"UPDATE orders SET log = {log}")
    assert "is damaged: in race 3" in racesim("export bad.sqlite --race 3 -o bad.csv").err
