"""What Windows does differently, simulated."""

import errno
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import Future
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock

import filelock
import numba
import numpy as np
import pytest

from racesim import InputError, files
from racesim.physics.kernel import kernel
from racesim.solver import store
from racesim.tournament.workers import supervisor, worker

# The libraries come first: they choose their own calls by the platform, which is still this one.
COLLECT_WITHOUT_POSIX = """
import os, signal, sys
import asyncio, filelock, hypothesis, multiprocessing.connection
import numba, platformdirs, psutil, pytest

for name in "fork geteuid getuid killpg mkfifo sched_getaffinity setsid".split():
    vars(os).pop(name, None)
for name in "SIGALRM SIGHUP SIGKILL SIGQUIT SIGSTOP SIGUSR1 alarm setitimer".split():
    vars(signal).pop(name, None)
sys.modules.update(dict.fromkeys("fcntl grp pty pwd resource termios tty".split()))
sys.exit(pytest.main(["--collect-only", "-qq", "--assert=plain", "-p", "no:cacheprovider"]))
"""


def test_the_tests_are_collected_without_posix():
    command = [sys.executable, "-c", COLLECT_WITHOUT_POSIX]
    ran = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True)
    assert ran.returncode == 0, ran.stdout + ran.stderr


@pytest.fixture
def denied(tmp_path, monkeypatch):
    """A folder that looks writable and is not. There, tempfile tries two billion names."""
    (folder := tmp_path / "denied").mkdir()
    refusals = []

    def guarded(real_open):
        def guarded_open(path, *arguments, **keywords):
            if folder not in Path(str(path)).parents:
                return real_open(path, *arguments, **keywords)
            refusals.append(path)
            assert len(refusals) < 50, "it would go on trying for ever"
            raise PermissionError(errno.EACCES, "Permission denied", path)

        return guarded_open

    monkeypatch.setattr(os, "open", guarded(os.open))
    monkeypatch.setattr(Path, "open", guarded(Path.open))
    on_windows = vars(os) | {"name": "nt", "O_TEMPORARY": 0}
    monkeypatch.setattr(tempfile, "_os", SimpleNamespace(**on_windows))
    monkeypatch.setattr(tempfile, "TemporaryFile", tempfile.NamedTemporaryFile)
    return folder


def test_a_folder_that_denies_writing_is_refused(denied):
    with pytest.raises(InputError, match="Permission denied"):
        files.require_writable(denied / "values.npz")


def test_a_kernel_does_without_a_cache_that_denies_writing(denied, write, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(denied))
    source, names = write("own.py", "def one(): return 1"), {"__name__": __name__}
    exec(compile(source.read_text(), source, "exec"), names)
    assert kernel(names["one"])() == 1


def test_a_solve_waits_for_no_lock_in_a_folder_that_denies_writing(denied, monkeypatch):
    def acquire(lock, timeout=None):  # Windows gives one error for a lock held and one denied
        assert timeout is not None, "it would wait for ever"
        raise filelock.Timeout(lock.lock_file)

    monkeypatch.setenv("RACESIM_CACHE", str(denied))
    monkeypatch.setattr(filelock.FileLock, "acquire", acquire)
    monkeypatch.setattr(store, "_fetched", set())
    assert store.fetch("table", lambda: {"values": np.ones(1)})["values"] == 1


def test_a_worker_is_out_of_reach_of_ctrl_c_and_is_killed_with_its_children(monkeypatch):
    popen, kill = Mock(), Mock()
    on_windows = vars(subprocess) | {"Popen": popen, "CREATE_NEW_PROCESS_GROUP": 0x200}
    monkeypatch.setattr(supervisor, "sys", SimpleNamespace(platform="win32", executable="py"))
    monkeypatch.setattr(supervisor, "subprocess", SimpleNamespace(**on_windows))
    monkeypatch.setattr(worker, "sys", supervisor.sys)
    monkeypatch.setattr(worker, "kill_with_children", kill)
    monkeypatch.setattr(supervisor._Worker, "_listen", lambda _: None)
    popen.return_value.poll.return_value = None
    supervisor._Worker(None).kill()
    assert popen.call_args.kwargs.get("creationflags") == 0x200
    kill.assert_called_once_with(popen.return_value.pid)


def test_waiting_for_a_worker_leaves_room_for_ctrl_c(monkeypatch):
    """Windows does not interrupt a wait that has no timeout."""

    def result(future):
        assert future.done()
        return "answer"

    monkeypatch.setattr(Future, "result", result)
    monkeypatch.setattr(supervisor.Supervisor, "warm_up", Mock())
    with supervisor.open_pool(SimpleNamespace(entrants=[]), 1, None) as pool:
        assert pool.do(lambda _: time.sleep(0.1)) == "answer"
