"""A class's hand-ins: a folder that grows, with every kind of accident in it."""

import csv
import json
import re
import shutil
import signal
import sys
from collections import Counter
from pathlib import Path

import pytest

from racesim import InputError, run_sweep, run_tournament
from racesim.tournament.entry_list import entry_list
from racesim.tournament.results import reading
from racesim.tournament.sailing_again import sail_again

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only there are there forks")

EXAMPLES = Path(__file__).parents[2] / "examples"
BRIEF = "--set race.time_limit_s=20"
UNDERFLOWS = "np.float64(1e-300) * np.float64(1e-300)"
STRICT = "numpy as np; np.seterr(all='raise')"


def tacks_at(time_s):
    return f"if seen.time_s == {time_s}: return Action.TACK"


def without_numbers(summary):
    """A late pairing's races have other numbers, and no two runs think for as long."""
    for each in summary["forfeits"]:
        del each["first_race"]
    for each in summary["standings"]:
        each.pop("think_s", None)
    return summary


@pytest.mark.slow
def test_a_field_that_grew_and_was_killed_ends_as_one_clean_run(
    racesim, spawn, skipper_file, write, stored_races, wait_until
):
    for number in range(5):
        skipper_file(f"class/pupil{number}.py", tacks_at(number))
    skipper_file("class/ann/bot.py", tacks_at(7))
    skipper_file("class/bob/bot.py", tacks_at(8))
    skipper_file("class/soft.py", UNDERFLOWS, "numpy as np")
    skipper_file("class/strict.py", "pass", STRICT)
    skipper_file("class/slow.py", "time.sleep(0.6)")
    write("class/broken.py", "import no_such_module")
    shutil.copy(EXAMPLES / "bot.py", "class/relay.py")
    write("class/program.exec", f"{sys.executable} relay.py")
    command = f"tournament class {BRIEF} --pairs 1 --budget 0.5 --skip-broken --json --out"
    assert len(racesim(f"{command} out").json["standings"]) == 11
    first = stored_races("out")

    skipper_file("class/late.py", tacks_at(9))
    skipper_file("class/pupil2.py", tacks_at(12))
    process = spawn(f"{command} out")
    wait_until(lambda: len(stored_races("out")) > len(first) + 8)
    process.send_signal(signal.SIGKILL)
    process.communicate()
    assert len(stored_races("out")) < len(first) + 2 * 21

    grown, clean = (racesim(f"{command} {folder}").json for folder in ("out", "clean"))
    assert without_numbers(grown) == without_numbers(clean)
    assert list(grown["broken"]) == ["broken"]
    forfeits = {
        each["skipper"]: each["forfeits"] for each in grown["standings"] if each["forfeits"]
    }
    assert forfeits == {"slow": 22, "soft": 2}
    assert stored_races("out")[: len(first)] == first
    assert len(stored_races("out")) == len(first) + 2 * 21
    assert Path("out/other-races.csv").read_text("utf-8-sig").count("pupil2") == 20
    assert "FloatingPointError" in Path("out/logs/soft.log").read_text()


def test_a_folder_gives_names_and_leaves_out_what_only_serves_a_skipper(skipper_file, write):
    skipper_file("class/Zoe.py", "pass", "util")
    write("class/util.py", "")
    skipper_file("class/ann/bot.py", "open('own.npz')")
    write("class/ann/own.npz", "")
    for name in ("one", "two"):
        skipper_file(f"class/bob/{name}.py", "pass")
    write("class/js.exec", "python relay.py")
    for name in ("relay.py", "_draft.py", "notes.txt"):
        write(f"class/{name}", "")
    names = [each.name for each in entry_list(["class", "Yardstick=hysteresis,threshold_deg=8"])]
    assert names == ["ann", "bob/one", "bob/two", "js", "Zoe", "Yardstick"]


def test_every_entrant_that_cannot_load_is_listed(racesim, write, skipper_file):
    write("class/syntax.py", "def")
    write("class/dies.py", "import os; os._exit(3)")
    write("class/asks.py", "input()")
    refused = racesim("tournament class cover router")
    assert refused.status == 2
    for cause in ("3 skippers cannot load", "--skip-broken", "SyntaxError", "exit code 3", "EOF"):
        assert cause in refused.err


@pytest.mark.usefixtures("no_workers", "no_report")
def test_another_order_or_name_sails_nothing_and_gives_what_a_clean_run_would(
    racesim, stored_races
):
    options = f"{BRIEF} --pairs 3 --json --out"
    racesim(f"tournament hysteresis random router {options} out")
    before, again = stored_races("out"), "tournament router Chance=random hysteresis"
    assert racesim(f"{again} {options} out").json == racesim(f"{again} {options} clean").json
    assert stored_races("out") == before


@pytest.mark.usefixtures("no_workers", "no_report")
def test_a_gauntlet_sails_only_its_candidates_and_compares_two(racesim, stored_races):
    options = "--scenario drill-last-cross --pairs 8 --json --out out"
    racesim(f"tournament random router {options}")
    one = racesim(f"tournament cover random router --gauntlet {options}").json
    assert [(it["a"], it["b"]) for it in one["pairings"]] == [
        ("cover", "random"),
        ("cover", "router"),
    ]
    two = racesim(f"tournament cover hysteresis random router --gauntlet 2 {options}").json
    scores = {each["skipper"]: each["score"] for each in two["standings"]}
    assert two["gauntlet"]["difference"] == pytest.approx(scores["cover"] - scores["hysteresis"])
    assert len(stored_races("out")) == 16 * 5
    assert "from 1 to 1 candidates" in racesim("tournament cover random --gauntlet 2").err


@pytest.mark.parametrize(("option", "forfeits"), [("", [0, 4]), ("--isolate", [0, 0])])
def test_an_accident_reaches_only_the_opponent_and_with_isolate_nobody(
    racesim, skipper_file, option, forfeits
):
    skipper_file("soft.py", UNDERFLOWS, "numpy as np")
    skipper_file("strict.py", "pass", STRICT)
    command = f"tournament soft.py router strict.py {BRIEF} --pairs 2 --workers 1 --json {option}"
    assert [each["forfeits"][0] for each in racesim(command).json["pairings"][:2]] == forfeits


@pytest.mark.parametrize(
    ("misdeed", "reason"),
    [
        ("1 / 0", "ZeroDivisionError"),
        ("os._exit(3)", "exit code 3"),
        ("time.sleep(99)", "no answer"),
    ],
)
def test_an_isolated_skipper_forfeits_for_the_same_causes(racesim, skipper_file, misdeed, reason):
    skipper_file("bad.py", f"if seen.time_s == 3 and seen.seat: {misdeed}")
    ran = racesim(f"tournament bad.py router {BRIEF} --pairs 1 --timeout 0.3 --isolate --json")
    (forfeit,) = ran.json["forfeits"]
    assert (forfeit["skipper"], forfeit["seat"], reason in forfeit["reason"]) == (
        "bad.py",
        "b",
        True,
    )


def test_one_rule_sails_the_same_in_python_as_a_program_and_isolated(skipper_file, write):
    rule = "if seen.time_s % 14 == 3: return Action.TACK"
    skipper_file("rule.py", rule)
    program = """
        import json, sys
        for line in sys.stdin:
            if (message := json.loads(line))["type"] == "decide":
                order = "tack" if message["seen"]["time_s"] % 14 == 3 else "hold"
                print(json.dumps({"order": order}), flush=True)
    """
    write("program.py", program)
    in_python, as_a_program, isolated = (
        run_tournament([f"rule={skipper}", "cover"], "drill-last-cross", 5, isolate=isolate)
        for skipper, isolate in (
            ("rule.py", False),
            (f"exec:{sys.executable} program.py", False),
            ("rule.py", True),
        )
    )
    assert in_python == as_a_program == isolated
    assert (in_python["forfeits"], in_python["pairings"][0]["mean_margin_m"] < -20) == ([], True)


def test_the_one_that_does_not_repeat_is_named_alone(racesim, skipper_file):
    skipper_file("ivy.py", "if random.random() < 0.2: return Action.TACK", "random")
    skipper_file("carol.py", tacks_at(2))
    command = f"tournament carol.py ivy.py router {BRIEF} --pairs 2 --out out"
    racesim(command)
    warnings = [line for line in racesim(command).err.splitlines() if "does not repeat" in line]
    assert warnings == ["warning: ivy.py does not repeat its races; see `racesim check`"]
    assert Path("out/report.html").read_text("utf-8").count(">does not repeat<") == 1


def test_an_author_gets_a_log_the_notes_the_coachs_word_and_a_race_that_plays(
    racesim, skipper_file
):
    body = "if seen.time_s % 9 == 1: print('now'); seen.note('why not'); return Action.TACK"
    skipper_file("restless.py", body, "racesim.toolbox; racesim.toolbox.evaluator_for")
    racesim("tournament restless.py router --scenario drill-last-cross --pairs 2 --out out")
    page, log = (
        Path("out", it).read_text("utf-8") for it in ("report.html", "logs/restless.py.log")
    )
    assert log.startswith("=== Race 1: as A against router, with seed 0\nnow\n")
    assert page.count(">calls racesim's own<") == 1
    assert "costliest habit to be <b>tack made</b>" in page
    assert f'href="races/{next(Path("out/races").iterdir()).name}"' in page
    with reading(Path("out")) as results:
        assert sail_again(results, 2).notes[0].text == "why not"


@pytest.mark.usefixtures("no_workers")
def test_the_worst_losses_are_from_the_pair_that_was_lost_by_most(racesim):
    racesim("tournament hysteresis router --pairs 30 --out results")
    with Path("results/races.csv").open(encoding="utf-8-sig") as table:
        rows = list(csv.DictReader(table))
    leads_m = Counter()
    for row in rows:
        leads_m[row["pair"]] += float(row["margin_m"]) * (1 if row["a"] == "hysteresis" else -1)
    listed = re.search(
        r"[Rr]ace (\d+)(</a>)?: lost to router", Path("results/report.html").read_text()
    )
    pair = next(row["pair"] for row in rows if row["race"] == listed[1])
    assert pair == min(leads_m, key=leads_m.get)


@pytest.mark.usefixtures("no_workers", "no_report")
def test_sweeps_make_a_grid_of_ranges_and_one_table(racesim):
    sweeps = "--sweep threshold_deg=2:6:4 --sweep wind.sigma_deg=0.1:0.3:0.1"
    scenario = "--scenario paper --set race.time_limit_s=8 --set solver.nodes=5"
    swept = racesim(
        f"tournament hysteresis random {scenario} --pairs 1 {sweeps} --out out --json"
    ).json
    rows = list(csv.DictReader(Path("out/sweep.csv").read_text("utf-8-sig").splitlines()))
    grid = [(row["threshold_deg"], row["wind.sigma_deg"]) for row in rows[::2]]
    assert grid == [(a, b) for a in "26" for b in ("0.1", "0.2", "0.3")]
    assert float(rows[-2]["score"]) == swept["points"][-1]["pairings"][0]["a_score"]
    assert "FIRST:LAST:STEP" in racesim("tournament cover random --sweep wind.sigma_deg=3:1").err


@pytest.mark.usefixtures("no_workers")
def test_a_sweep_runs_from_python():
    swept = run_sweep(
        ["hysteresis", "random"], {"threshold_deg": range(3, 5)}, "drill-last-cross", pairs=1
    )
    assert [each["values"] for each in swept["points"]] == [
        {"threshold_deg": 3},
        {"threshold_deg": 4},
    ]
    with pytest.raises(InputError, match="did you mean 'threshold_deg'"):
        run_sweep(["hysteresis", "random"], {"treshold_deg": [3]})


@pytest.mark.usefixtures("no_workers")
def test_with_few_pairs_the_elo_interval_agrees_with_the_scores():
    (pairing,) = run_tournament(["router", "random"], "drill-last-cross", pairs=2)["pairings"]
    implied = [1 / (1 + 10 ** (-elo / 400)) for elo in pairing["elo_ci95"]]
    assert implied == pytest.approx(pairing["ci95"], abs=0.04)


def test_check_takes_many_files_and_chooses_the_scenario_by_their_phases(
    racesim, write, skipper_file
):
    starter = """
        from racesim import Action, Policy
        class Starter(Policy):
            phases = ("prestart",)
            def decide(self, seen):
                return Action.EASE if 30 < seen.to_gun_s < 32 else Action.HOLD
    """
    write("starter.py", starter)
    write("broken.py", "def")
    ran = racesim("check starter.py broken.py --json")
    verdicts = [(each["scenario"], each["passed"]) for each in json.loads(ran.out)["skippers"]]
    assert (ran.status, verdicts) == (1, [("short-match", True), ("match", False)])
