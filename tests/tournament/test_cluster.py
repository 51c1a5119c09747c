import json
import os
import subprocess
import sys

import psutil
import pytest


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
    for name in ("first", "second"):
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


def test_a_cluster_gives_the_same_results_though_a_worker_is_killed(
    cluster, racesim, spawn, write, skipper_file, stored_races, wait_until, tmp_path
):
    address, workers = cluster
    files = [
        write("helper.py", "AT_S = 10"),
        skipper_file("mine.py", "if seen.time_s == helper.AT_S: return Action.TACK", "helper"),
    ]
    command = "tournament mine.py optimal --scenario paper --set solver.nodes=31"
    command += " --set race.time_limit_s=300 --pairs 3000 --json"
    local = racesim(f"{command} --out local").json

    process = spawn(f"{command} --out spread --scheduler {address}")
    wait_until((tmp_path / "spread" / "results.sqlite").exists)
    for file in files:
        file.unlink()  # the workers must be sent them
    wait_until(lambda: stored_races("spread") and psutil.Process(workers[0].pid).children())
    workers[0].kill()
    assert len(stored_races("spread")) < 6000
    output, errors = process.communicate(timeout=120)

    assert process.returncode == 0, errors
    assert json.loads(output) == local
    assert stored_races("spread") == stored_races("local")
    assert not list(tmp_path.glob("second/tables/*"))  # it was sent the table too
    assert psutil.Process(workers[1].pid).children() == []
