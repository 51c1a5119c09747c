import json
import os
import shutil
import subprocess
import sys

import psutil
import pytest

from racesim.network.weights import SHIPPED

WORKERS = ("first", "second")


@pytest.fixture
def cluster(tmp_path, wait_until):
    """A scheduler and two workers on loopback, each with a folder and a cache of its own."""
    started = []

    def start(name, *arguments):
        (home := tmp_path / name).mkdir()
        command = [
            sys.executable,
            "-m",
            "dask",
            *arguments,
            "--host",
            "127.0.0.1",
            "--no-dashboard",
        ]
        environment = os.environ | {"RACESIM_CACHE": str(home / "tables")}
        started.append(
            subprocess.Popen(command, cwd=home, env=environment, stderr=subprocess.DEVNULL)
        )

    found = tmp_path / "scheduler.json"
    start(
        "scheduler",
        "scheduler",
        "--port",
        "0",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        found,
    )
    address = json.loads(wait_until(lambda: found.exists() and found.read_text()))["address"]
    for name in WORKERS:
        start(
            name,
            "worker",
            address,
            "--nthreads",
            "1",
            "--no-nanny",
            "--dashboard-address",
            "127.0.0.1:0",
        )
    yield address, started[1:]
    for process in started:
        process.kill()
        process.wait()


NEEDS_ITS_FILES = """
    import os, time
    from pathlib import Path

    import helper
    from racesim import Action, Policy
    from racesim.toolbox import open_data_file

    ORDER = Path(__file__).with_name("order.txt")

    class Mine(Policy):
        data_files = (ORDER,)

        def __init__(self):
            self.order = int(open_data_file(ORDER).read())

        def decide(self, seen):
            if seen.time_s != helper.AT_S:
                return Action.HOLD
            while os.path.exists("hold"):
                Path("held").touch()
                time.sleep(0.05)
            return self.order
"""


@pytest.mark.slow
def test_a_cluster_gives_the_same_results_though_a_worker_is_killed(
    cluster, racesim, spawn, write, stored_races, wait_until, tmp_path, no_report
):
    address, workers = cluster
    files = [write("helper.py", "AT_S = 4"), write("order.txt", "1")]
    files.append(write("mine.py", NEEDS_ITS_FILES))
    command = "tournament mine.py optimal --scenario paper --set solver.nodes=31"
    command += " --set race.time_limit_s=10 --pairs 600 --timeout 99 --workers 1 --json"
    local = racesim(f"{command} --out local").json

    holds = [write(f"{name}/hold", "") for name in WORKERS]
    process = spawn(f"{command} --out spread --scheduler {address}")
    wait_until((tmp_path / "spread" / "results.sqlite").exists)
    for file in files:
        file.unlink()  # the workers must be sent them
    (held, *_) = wait_until(lambda: sorted(tmp_path.glob("*/held")))
    workers.pop(WORKERS.index(held.parent.name)).kill()  # in mid-race
    for hold in holds:
        hold.unlink()
    output, errors = process.communicate(timeout=120)

    assert process.returncode == 0, errors
    assert (json.loads(output), local["forfeits"]) == (local, [])
    assert stored_races("spread") == stored_races("local")
    assert not list(tmp_path.glob("*/tables/*"))  # they were sent the table too
    assert psutil.Process(workers[0].pid).children() == []

    shutil.copy(SHIPPED, "mine.npz")
    command = "tournament textbook mine.npz --scenario short-match --pairs 2 --timeout 99 --json"
    command += " --set course.length_m=120 --set race.prestart_s=40 --set race.step_s=1"
    spread = racesim(f"{command} --scheduler {address}").json
    assert spread == racesim(f"{command} --workers 1").json
    assert sum(spread["pairings"][0]["leads"][1]["races"]) == 4  # somebody led at the mark
