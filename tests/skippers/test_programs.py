"""Skippers that are programs on a pipe."""

import json
import math
import shlex
import shutil
import sys
from pathlib import Path

import psutil
import pytest

from racesim import Action, InputError, Policy, Tack, load_scenario, run_race
from racesim.skippers import programs

EXAMPLES = Path(__file__).parents[2] / "examples"
PYTHON = f"exec:{shlex.quote(sys.executable)} -S"
BRIEF = load_scenario("paper", {"race.time_limit_s": 8})
BOT = """
import json, os, subprocess, sys, time
open("pids", "a").write(f"{os.getpid()} ")
for line in sys.stdin:
    open("heard", "a").write(line)
    if (message := json.loads(line))["type"] == "decide":
        answer = {"order": "hold"}
        if message["seen"]["time_s"] == 4:
            %s
        print(json.dumps(answer), flush=True)
"""
STARTS_A_CHILD = """child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(99)"])
            open("pids", "a").write(f"{child.pid} ")
            """


class SameRule(Policy):
    """That of the examples."""

    phases = ("prestart", "beat", "run")

    def decide(self, seen):
        me, (x_m, y_m) = seen.me, seen.mark
        if me.tacking or getattr(seen, "leg_kind", "beat") != "beat":
            return Action.HOLD
        aside_deg = math.degrees(math.atan2(x_m - me.x_m, y_m - me.y_m)) - seen.wind_deg
        if (aside_deg if me.tack is Tack.STARBOARD else -aside_deg) <= 30:
            return Action.HOLD
        seen.note("the other tack points nearer")
        return Action.TACK


def running():
    for pid in map(int, Path("pids").read_text().split()):
        try:
            if (process := psutil.Process(pid)).status() != psutil.STATUS_ZOMBIE:
                process.wait(2)  # it may have been killed only just now
        except psutil.NoSuchProcess:
            continue
        except psutil.TimeoutExpired:
            if process.status() != psutil.STATUS_ZOMBIE:
                yield pid


@pytest.mark.parametrize("preset", ["drill-call-the-layline", "short-match"])
@pytest.mark.parametrize("example", ["bot.py", "bot.js"])
def test_an_example_sails_as_its_rule_does_in_python(example, preset):
    if example == "bot.js" and not shutil.which("node"):
        pytest.skip("Node.js is not installed")
    runs_it = PYTHON if example == "bot.py" else "exec:node"
    race = run_race("textbook", f"{runs_it} {shlex.quote(str(EXAMPLES / example))}", preset, 3)
    expected = run_race("textbook", SameRule, preset, 3)
    assert (race.track, race.result, race.notes) == (
        expected.track,
        expected.result,
        expected.notes,
    )
    assert race.notes


def test_it_is_told_of_the_start_each_step_and_the_finish(write):
    write("bot.py", BOT % 'answer = {"order": "tack", "note": "now", "at": [1, 2]}')
    race = run_race("random", f"{PYTHON} bot.py a,b=c", BRIEF, 7)
    start, *steps, finish = map(json.loads, Path("heard").read_text().splitlines())
    assert (start["type"], start["protocol"], start["seat"]) == ("start", 1, "b")
    assert (start["scenario"]["race"]["time_limit_s"], start["seed"] == 7) == (8, False)
    assert [step["seen"]["time_s"] for step in steps] == [0, 2, 4, 6]
    assert steps[2]["seen"]["me"]["tack"] != steps[3]["seen"]["me"]["tack"]
    assert (finish["type"], finish["result"]["margin_m"]) == ("finish", race.margin_m)
    assert [(it.time_s, it.boat, it.text, it.at_m) for it in race.notes] == [
        (4, "b", "now", (1, 2))
    ]
    assert not list(running())


@pytest.mark.parametrize(
    ("misdeed", "cause"),
    [
        ("time.sleep(99)", "no answer within 0.5 s: does it end each line, and flush"),
        (STARTS_A_CHILD + "time.sleep(99)", "no answer"),
        (STARTS_A_CHILD + "os._exit(3)", "died (exit code 3)"),
        ("os.close(1); time.sleep(99)", "closed its pipes"),
        ("while True: os.write(1, b'x' * 999)", "flooded"),
        ("while True: os.write(1, b'{}\\n' * 999)", "flooded"),
        ("while True: os.write(2, b'x' * 999)", "no answer"),
        ("answer = 'tack'", "answered nonsense"),
        ("answer = {'order': 'tak'}", "did you mean 'tack'"),
        ("answer = {'order': 'steer', 'angle_deg': 400}", "the angle 400"),
    ],
)
def test_one_that_fails_forfeits_with_the_cause_and_leaves_no_process(
    write, monkeypatch, capfd, misdeed, cause
):
    monkeypatch.setattr(programs.Program.__init__, "__defaults__", (0.5,))
    write("bot.py", BOT % misdeed)
    race = run_race(f"{PYTHON} bot.py", "random", BRIEF, 1)
    assert (race.winner, race.duration_s) == ("b", 4)
    assert cause in race.result.faults[0]
    assert "It was shown" in race.accounts[0]
    assert len(capfd.readouterr().err) < 21_000
    assert not list(running())


@pytest.mark.parametrize(("after_a_race", "processes"), [("pass", 1), ("break", 2)])
def test_a_process_may_sail_race_after_race_or_exit(write, after_a_race, processes):
    write("bot.py", BOT % "pass" + f"    elif message['type'] == 'finish': {after_a_race}")
    with programs.reusing_processes():
        endings = {run_race(f"{PYTHON} bot.py", "random", BRIEF, n).result.ending for n in (1, 2)}
    assert (endings, len(Path("pids").read_text().split())) == ({"time limit"}, processes)
    assert not list(running())


def test_a_file_may_hold_the_command_which_runs_beside_it(write):
    write("ann/bot.py", BOT % "pass")
    write("ann/bot.exec", f"# hers\n{PYTHON.removeprefix('exec:')} bot.py\n")
    assert run_race("ann/bot.exec", "random", BRIEF).result.ending == "time limit"
    assert Path("ann/heard").exists()


@pytest.mark.parametrize(
    ("skipper", "cause"),
    [("exec:", "needs a command"), ("exec:no-such-bot", "no program"), ("exec:'a", "cannot read")],
)
def test_a_command_that_cannot_run_is_refused(skipper, cause):
    with pytest.raises(InputError, match=cause):
        run_race(skipper, "random", BRIEF)
