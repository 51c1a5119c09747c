import os
import signal

import psutil
import pytest

from racesim import Action, InputError, Policy, load_scenario, run_race, run_tournament
from racesim.tournament.schedule import SEED_STRIDE
from tests.crew import Holds

SHORT = load_scenario("paper", {"race.time_limit_s": 20})


@pytest.mark.parametrize(
    ("misdeed", "reason"),
    [
        ("1 / 0", "ZeroDivisionError"),
        ("return 'tack'", "not an Action"),
        ("return seen.me.tack", "not an Action"),
        ("os.fork() and os._exit(3); time.sleep(99)", "killed its process (exit code 3)"),
        ("os._exit(0)", "killed its process (exit code 0)"),
        ("os.kill(os.getpid(), 9)", "killed its process"),
        ("time.sleep(99)", "no answer within 0.3 s"),
    ],
)
def test_a_bad_skipper_forfeits_those_races_alone(skipper_file, stored_races, misdeed, reason):
    skipper_file("bad.py", f"if seen.time_s == 10 and seen.wind_deg > 2.4: {misdeed}")
    summary = run_tournament(["hysteresis", "bad.py"], SHORT, pairs=12, out="out", timeout_s=0.3)

    seeds = [pair * SEED_STRIDE for pair in range(12)]
    honest = [run_race("hysteresis", Holds, SHORT, seed) for seed in seeds]
    fatal = [race.track.wind_deg[5] > 2.4 for race in honest]
    assert 0 < sum(fatal) < 3
    assert summary["pairings"][0]["forfeits"] == [0, 2 * sum(fatal)]
    assert reason in summary["forfeits"][0]["reason"]
    margins_m = [row[9] for row in stored_races("out")[::2]]
    assert margins_m == [
        None if dies else race.margin_m for dies, race in zip(fatal, honest, strict=True)
    ]


def test_one_that_keeps_hanging_is_withdrawn_and_the_rest_race_on(skipper_file):
    skipper_file("stuck.py", "while True: pass")
    summary = run_tournament(["stuck.py", "hysteresis", "optimal"], SHORT, 500, timeout_s=0.3)
    assert [each["forfeits"] for each in summary["pairings"]] == [[1000, 0], [1000, 0], [0, 0]]
    assert [each["races"] for each in summary["forfeits"]] == [1997, 3]
    assert [each["withdrawn"] for each in summary["standings"]] == [False, False, True]


def test_failures_to_start_are_forfeits_and_are_counted_by_kind():
    parent = os.getpid()

    class Unbuildable(Holds):
        def __init__(self):
            assert parent in (os.getpid(), os.getppid())  # so it fails only in a race

    class Fussy(Holds):
        def start(self, scenario, rng):
            raise InputError(rng.random())

    summary = run_tournament([Unbuildable, Fussy, "hysteresis"], SHORT, pairs=6, out="out")
    kinds = {each["reason"][:26]: each["races"] for each in summary["forfeits"]}
    assert kinds == {"__init__ raised AssertionE": 24, "start raised InputError: 0": 24}
    assert [each["forfeits"] for each in summary["standings"]] == [0, 24, 24]


def test_a_thread_started_on_import_still_serves_its_skipper(skipper_file):
    imports = "concurrent.futures as f; pool = f.ThreadPoolExecutor(1); pool.submit(int).result()"
    skipper_file("threaded.py", "pool.submit(int).result()", imports)
    assert run_tournament(["threaded.py", "hysteresis"], SHORT, pairs=2)["forfeits"] == []


def test_check_survives_a_skipper_that_kills_its_process(racesim, skipper_file):
    skipper_file("fatal.py", "os._exit(0)")
    ran = racesim("check fatal.py --scenario paper")
    assert ran.status == 1
    assert "killed its process" in ran.out


def test_a_slow_skipper_is_timed_by_the_decision_and_not_by_the_batch(skipper_file):
    skipper_file("slow.py", "if seen.time_s == 0: time.sleep(0.06)")
    summary = run_tournament(["slow.py", "hysteresis"], SHORT, pairs=12, timeout_s=0.5)
    assert summary["forfeits"] == []


def test_a_skipper_with_state_gets_a_clean_one_each_race():
    class TacksOnce(Policy):
        has_tacked = False

        def decide(self, seen):
            assert self.has_tacked == (seen.time_s > 0)
            action = Action.HOLD if self.has_tacked else Action.TACK
            self.has_tacked = True
            return action

    assert run_tournament([TacksOnce(), Holds], SHORT, pairs=5)["forfeits"] == []


def test_what_a_skipper_prints_stays_out_of_the_json(racesim, skipper_file):
    skipper_file("noisy.py", "print('ahoy'); os.write(1, b'{')")
    ran = racesim("tournament noisy.py random --pairs 1 --set race.time_limit_s=2 --json")
    assert ran.json["forfeits"] == []
    assert "ahoy" in ran.err


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_no_worker_outlives_the_run(spawn, skipper_file, wait_until, tmp_path, ending):
    skipper_file("stuck.py", "open('began', 'w'); sum(range(10**12))")
    process = spawn("tournament stuck.py hysteresis --scenario paper --timeout 99")
    wait_until((tmp_path / "began").exists)
    workers = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(ending)
    assert "Traceback" not in process.communicate(timeout=30)[1]  # they hold its pipes open
    assert workers
    wait_until(lambda: not any(map(is_alive, workers)))


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
