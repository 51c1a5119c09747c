import sys

import psutil
import pytest

from racesim import InputError, load_scenario, run_race
from racesim.solver import memory

GB = 10**9
V1 = ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file")
V2 = ("memory.max", "memory.current", "inactive_file")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces these limits")
@pytest.mark.parametrize(
    ("name", "used", "flag", "room_gb"), [("AS", "vms", "-v", 0.5), ("DATA", "data", "-d", 0.2)]
)
def test_a_solve_past_a_ulimit_is_refused(name, used, flag, room_gb):
    process, limit = psutil.Process(), getattr(psutil, f"RLIMIT_{name}")
    soft, hard = process.rlimit(limit)
    process.rlimit(limit, (getattr(process.memory_info(), used) + int(GB * room_gb), hard))
    try:
        memory.require_memory(GB // 10, "less")
        with pytest.raises(InputError, match=f"MB is free under ulimit {flag}"):
            memory.require_memory(GB * 0.3, "more")
    finally:
        process.rlimit(limit, (soft, hard))


@pytest.fixture
def container(tmp_path, monkeypatch):
    """A cap of 1 GB, with 0.9 GB in use, of which 0.1 GB is files that can be dropped."""
    monkeypatch.setattr(memory, "_OWN_CGROUPS", tmp_path / "own", raising=False)
    monkeypatch.setattr(memory, "_CGROUPS", tmp_path / "groups", raising=False)

    def container(own, capped, names, cap=GB):
        (tmp_path / "own").write_text(f"1:cpu:/other\n{own}\n")
        (folder := tmp_path / "groups" / capped).mkdir(parents=True)
        (folder / names[0]).write_text(f"{cap}\n")
        (folder / names[1]).write_text(f"{GB * 9 // 10}\n")
        (folder / "memory.stat").write_text(f"anon 5\n{names[2]} {GB // 10}\n")

    return container


@pytest.mark.parametrize(
    ("own", "capped", "names"),
    [
        ("0::/", ".", V2),
        ("0::/slurm/job/step", "slurm/job", V2),
        ("4:memory:/docker/abc", "memory", V1),  # a container sees its own group as the root
        ("4:cpuset,memory:/job", "memory/job", V1),
    ],
)
def test_a_solve_past_a_containers_cap_is_refused(container, own, capped, names):
    container(own, capped, names)
    memory.require_memory(GB * 0.19, "less")
    with pytest.raises(InputError, match="200 MB is free under the container's cap"):
        memory.require_memory(GB * 0.21, "more")


def test_a_container_with_no_cap_refuses_nothing(container):
    container("0::/", ".", V2, cap="max")
    memory.require_memory(GB * 0.21, "more")


def test_running_out_all_the_same_is_a_clear_error(racesim, monkeypatch):
    def run_out(*_):
        raise MemoryError("Unable to allocate 9 GiB")

    monkeypatch.setattr("racesim.solver.paper.two_boats._solve", run_out)
    ran = racesim("solve --scenario paper --set solver.nodes=7 -o values.npz")
    assert (ran.status, ran.err.count("\n")) == (2, 1)
    assert "out of memory (Unable to allocate 9 GiB)" in ran.err
    with pytest.raises(InputError, match="out of memory"):  # and not a forfeit
        run_race("optimal", "random", load_scenario("paper", {"solver.nodes": 7}))
