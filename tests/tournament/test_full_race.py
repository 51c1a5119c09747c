"""Tournaments of full races, which also keep each start and each rounding."""

import csv
import html
import json
import re
import shutil
from pathlib import Path

import pytest

from racesim import load_scenario, run_race
from racesim.tournament.results import reading
from racesim.tournament.scoring import summarise

pytestmark = pytest.mark.usefixtures("no_workers")

STORED = Path(__file__).parents[1] / "stored"
SHORT = {"course.length_m": 150, "race.prestart_s": 60}
OPTIONS = "--scenario full-match --workers 1 " + " ".join(
    f"--set {key}={value}" for key, value in SHORT.items()
)
NAME = "=1+1&lt;.py"
IS_LATE = """
    import numpy as np
    from racesim import Action, Policy

    class Mine(Policy):
        phases = ("prestart",)

        def decide_batch(self, seen):
            return np.where(abs(seen.to_gun_s) < 25, Action.BEAR_AWAY, Action.HOLD)
"""


def races_in(path):
    return list(csv.DictReader(Path(path).read_text("utf-8-sig").splitlines()))


def test_the_report_and_the_table_show_the_start_and_each_mark(racesim, write, monkeypatch):
    monkeypatch.setattr("racesim.tournament.report.png_of", lambda _: b"")
    write(NAME, IS_LATE)
    summary = racesim(f"tournament {NAME} textbook {OPTIONS} --pairs 2 --out out --json").json
    start, *marks = summary["pairings"][0]["leads"]
    assert (start["at"], start["races"]) == ("start", [0, 4])
    assert [mark["at"] for mark in marks] == ["windward mark 1", "leeward mark", "windward mark 2"]

    rows = races_in("out/races.csv")
    assert rows[0]["a"] == f"'{NAME}"
    for number, mark in enumerate(marks, start=1):
        led = [row for row in rows if row[row[f"mark_{number}_leader"]] == "textbook"]
        won = [row for row in led if row[row["winner"]] == "textbook"]
        assert (mark["races"], mark["won"][1]) == ([4 - len(led), len(led)], len(won))
    margins_s = [float(row["margin_s"]) * (-1 if row["a"] == "textbook" else 1) for row in rows]
    assert summary["pairings"][0]["mean_margin_s"] == pytest.approx(sum(margins_s) / 4)

    alone = run_race(NAME, "textbook", load_scenario("full-match", SHORT), int(rows[0]["seed"]))
    passed_s = [float(rows[0][f"b_{it}_s"]) for it in ("start", "mark_1", "mark_2", "mark_3")]
    assert passed_s == [alone.result.starts_s[1], *alone.result.roundings_s[1]]

    page = Path("out/report.html").read_text("utf-8")
    table = re.search('<table id="leads">.*?</table>', page, re.S)[0]
    assert "windward mark 2" in table
    starts = re.findall(r"<tr>\s*<td>(.*?)</td>.*?>(\d+%)<br>", table, re.S)
    assert starts == [(html.escape(NAME), "0%"), ("textbook", "100%")]


@pytest.mark.usefixtures("no_report")
def test_it_resumes_and_any_race_of_it_can_be_reviewed(racesim):
    command = f"tournament textbook random {OPTIONS} --set course.laps=1 --json"
    whole = racesim(f"{command} --pairs 2").json
    assert racesim(f"{command} --pairs 1 --out out").json["pairs"] == 1
    assert racesim(f"{command} --pairs 2 --out out").json == whole
    legs = racesim("review out --race 3 --json").json["legs"]
    assert [leg["name"] for leg in legs] == ["start", "beat", "run"]


@pytest.mark.usefixtures("no_report")
def test_nobody_led_in_a_race_that_was_forfeited_before_the_start(racesim, write):
    write("fails.py", IS_LATE.replace("return np", "return 1 / 0 * np"))
    (pairing,) = racesim(f"tournament fails.py textbook {OPTIONS} --pairs 1 --json").json[
        "pairings"
    ]
    assert (pairing["forfeits"], pairing["mean_margin_s"]) == ([2, 0], None)
    assert [lead["races"] for lead in pairing["leads"]] == [[0, 0]] * 4


@pytest.mark.usefixtures("no_report")
def test_with_no_prestart_only_the_marks_are_shown(racesim):
    brief = "--pairs 1 --set race.prestart_s=0 --set race.time_limit_s=2"
    printed = racesim(f"tournament textbook random {OPTIONS} {brief}").out
    assert re.search(r"against +windward mark 1 +leeward mark +windward mark 2\n", printed)


def test_stored_results_of_the_full_race_open_whole(racesim, monkeypatch):
    monkeypatch.setattr("racesim.tournament.report.png_of", lambda _: b"")
    shutil.copy(STORED / "results-v2-full.sqlite", "old.sqlite")
    (stored,) = json.loads((STORED / "results-v2-full.json").read_text())["pairings"]
    with reading(Path("old.sqlite")) as results:
        (found,) = summarise(results)["pairings"]
        assert results.replay(1).wind_waves
    assert (found["a_score"], found["leads"]) == (stored["a_score"], stored["leads"])
    assert found["mean_margin_s"] == pytest.approx(stored["mean_margin_s"])
    assert racesim("export old.sqlite -o old.html").status == 0
    assert Path("old.html").read_text("utf-8").count("<figure") == 4
