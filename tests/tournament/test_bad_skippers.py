import os
import subprocess
import sys

import psutil
import pytest

from racesim import Action, InputError, Policy, load_scenario, run_race, run_tournament
from racesim.tournament.heats import SEED_STRIDE
from racesim.tournament.workers import supervisor
from tests.crew import Holds

SHORT = load_scenario("paper", {"race.time_limit_s": 20})
RIVAL = "optimal"  # in the paper's game it starts soonest, having nothing to work out

pytestmark = pytest.mark.usefixtures("no_report")
needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="the skipper forks")


@pytest.mark.parametrize(
    ("misdeed", "reason"),
    [
        ("1 / 0", "ZeroDivisionError"),
        ("return 'tack'", "not an Action"),
        ("return seen.me.tack", "not an Action"),
        pytest.param(
            "os.fork() and os._exit(3); time.sleep(99)",
            "killed its process (exit code 3)",
            marks=needs_fork,
        ),
        ("os._exit(0)", "killed its process (exit code 0)"),
        ("os.kill(os.getpid(), 9)", "killed its process"),
        ("time.sleep(99)", "no answer within 0.3 s"),
    ],
)
def test_a_bad_skipper_forfeits_those_races_alone(
    request, skipper_file, stored_races, misdeed, reason
):
    if "process" not in reason and "no answer" not in reason:
        request.getfixturevalue("no_workers")
    skipper_file("bad.py", f"if seen.time_s == 10 and seen.wind_deg > 2.4: {misdeed}")
    summary = run_tournament([RIVAL, "bad.py"], SHORT, pairs=12, out="out", timeout_s=0.3)

    seeds = [pair * SEED_STRIDE for pair in range(12)]
    honest = [run_race(RIVAL, Holds, SHORT, seed) for seed in seeds]
    fatal = [race.track.wind_deg[5] > 2.4 for race in honest]
    assert 0 < sum(fatal) < 3
    assert summary["pairings"][0]["forfeits"] == [0, 2 * sum(fatal)]
    assert reason in summary["forfeits"][0]["reason"]
    margins_m = [row[9] for row in stored_races("out")[::2]]
    assert margins_m == [
        None if dies else race.margin_m for dies, race in zip(fatal, honest, strict=True)
    ]


def test_one_that_keeps_hanging_is_withdrawn_and_the_rest_race_on(skipper_file, monkeypatch):
    monkeypatch.setattr(supervisor, "WARM_UP_S", 2.0)
    skipper_file("stuck.py", "while True: pass")
    summary = run_tournament(["stuck.py", RIVAL, "router"], SHORT, 300, timeout_s=0.3, workers=1)
    assert [each["forfeits"] for each in summary["pairings"]] == [[600, 0], [600, 0], [0, 0]]
    assert [each["races"] for each in summary["forfeits"]] == [1197, 3]
    assert [each["withdrawn"] for each in summary["standings"]] == [False, False, True]


@pytest.mark.skipif(sys.platform != "linux", reason="only there does a race run in a fork")
def test_failures_to_start_are_forfeits_and_are_counted_by_kind():
    parent = os.getpid()

    class Unbuildable(Holds):
        def __init__(self):
            forks = [os.getpid(), *(each.pid for each in psutil.Process().parents())]
            assert parent in forks[:3]  # so it fails only in a race

    class Fussy(Holds):
        def start(self, scenario, rng):
            raise InputError(rng.random())

    summary = run_tournament([Unbuildable, Fussy, RIVAL], SHORT, pairs=6, workers=1)
    kinds = {each["reason"][:26]: each["races"] for each in summary["forfeits"]}
    assert kinds == {"__init__ raised AssertionE": 24, "start raised InputError: 0": 24}
    assert [each["forfeits"] for each in summary["standings"]] == [0, 24, 24]


def test_a_slow_first_decision_is_spent_in_the_warm_up_and_only_once(skipper_file, tmp_path):
    once = "ready = functools.cache(lambda: (open('log', 'a').write('.'), time.sleep(0.8)))"
    skipper_file("compiles.py", "ready()", f"functools, time; {once}")
    summary = run_tournament(["compiles.py", RIVAL], SHORT, pairs=2, timeout_s=0.3)
    assert (summary["forfeits"], (tmp_path / "log").read_text()) == ([], ".")


@needs_fork
def test_one_that_dies_in_its_warm_up_is_judged_by_its_races(skipper_file):
    skipper_file("bad.py", "os.fork() and os._exit(3); time.sleep(99)")
    (forfeits,) = run_tournament(["bad.py", RIVAL], SHORT, pairs=1)["forfeits"]
    assert (forfeits["races"], forfeits["reason"]) == (2, "killed its process (exit code 3)")


def test_a_thread_started_on_import_still_serves_its_skipper(skipper_file):
    imports = "concurrent.futures as f; pool = f.ThreadPoolExecutor(1); pool.submit(int).result()"
    skipper_file("threaded.py", "pool.submit(int).result()", imports)
    assert run_tournament(["threaded.py", RIVAL], SHORT, pairs=2)["forfeits"] == []


# As in JAX: the thread is one that Python's `threading` knows nothing of.
NATIVE_THREAD = """ctypes, os
libc, thread = ctypes.CDLL(None), ctypes.c_ulong()
libc.pthread_create(ctypes.byref(thread), None, libc.pause, None)"""
NUMBA_IN_PARALLEL = """numba, os
@numba.njit(parallel=True)
def total(count):
    found = 0
    for number in numba.prange(count):
        found += number
    return found
total(9)"""


@pytest.mark.skipif(sys.platform != "linux", reason="only there does a worker fork")
@pytest.mark.parametrize(
    ("imports", "use"),
    [(NATIVE_THREAD, "pass"), (NUMBA_IN_PARALLEL, "total(9)")],
    ids=["a native thread", "numba in parallel"],
)
def test_a_skipper_with_native_threads_is_not_forked(skipper_file, imports, use):
    body = f"{use}; assert os.getpid() == importer"
    skipper_file("threaded.py", body, f"{imports}\nimporter = os.getpid()")
    assert run_tournament(["threaded.py", RIVAL], SHORT, pairs=2, workers=1)["forfeits"] == []


def test_check_survives_a_skipper_that_kills_its_process(racesim, skipper_file):
    skipper_file("fatal.py", "os._exit(0)")
    ran = racesim("check fatal.py --scenario paper")
    assert ran.status == 1
    assert "killed its process" in ran.out


def test_a_slow_skipper_is_timed_by_the_decision_and_not_by_the_batch(skipper_file):
    skipper_file("slow.py", "if seen.time_s == 0: time.sleep(0.04)")
    summary = run_tournament(["slow.py", RIVAL], SHORT, pairs=12, timeout_s=0.3)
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


@pytest.mark.parametrize("ending", ["ctrl-c", "killed"])
def test_no_worker_outlives_the_run(request, spawn, skipper_file, wait_until, tmp_path, ending):
    if ending == "killed" and sys.platform != "linux":
        pytest.skip("elsewhere the watch is a thread, which this skipper keeps from running")
    end = request.getfixturevalue("ctrl_c") if ending == "ctrl-c" else subprocess.Popen.kill
    skipper_file("stuck.py", "open('began', 'w'); sum(range(10**12))")
    process = spawn("tournament stuck.py optimal --scenario paper --timeout 99")
    wait_until((tmp_path / "began").exists)
    workers = psutil.Process(process.pid).children(recursive=True)
    end(process)
    assert "Traceback" not in process.communicate(timeout=30)[1]  # they hold its pipes open
    assert workers
    wait_until(lambda: not any(map(is_alive, workers)))


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
