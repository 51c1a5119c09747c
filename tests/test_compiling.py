import os
import runpy
import time
from concurrent.futures import ThreadPoolExecutor, wait

import numba
import numpy as np
import pytest

from racesim import precompile, progress
from racesim.compiling import shortcuts
from racesim.engine.kind import kind_named
from racesim.solver import store

SOURCE = """
    from racesim.physics.kernel import kernel

    @kernel
    def marked(number, more=0):
        return (number ^ 0x1122334455667788) + more
"""
MARK = 0x1122334455667788


@pytest.fixture
def new_kernel(write, tmp_path, monkeypatch):
    """As a new process would have it: with nothing in memory."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    source = str(write("own/kernels.py", SOURCE))
    return lambda: runpy.run_path(source, run_name=__name__)["marked"]


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [
        ("nbi", lambda old: b""),
        ("nbi", lambda old: old[:60]),
        ("nbc", lambda old: b""),
        ("nbc", lambda old: bytes(len(old))),
        ("nbc", lambda old: old.replace(MARK.to_bytes(8, "little"), bytes(8))),
    ],
    ids=["empty index", "index cut off", "empty code", "zeroed code", "changed machine code"],
)
def test_damaged_code_is_compiled_again_and_kept(new_kernel, tmp_path, capsys, suffix, damage):
    new_kernel()(0)
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    assert new_kernel()(0) == MARK
    assert capsys.readouterr().err.count("is damaged") == 1
    assert (healed := new_kernel())(0) == MARK
    assert (
        len(healed.entry_point.stats.cache_hits),
        len(healed.entry_point.stats.cache_misses),
    ) == (1, 0)


def test_a_first_call_may_leave_out_a_default_and_is_compiled_once(new_kernel):
    assert (marked := new_kernel())(0) == MARK
    assert len(marked.entry_point.signatures) == 1
    assert marked(0, 1) == MARK + 1


def test_a_kernel_runs_though_its_code_cannot_be_stored(new_kernel, tmp_path):
    new_kernel()(0)
    (path,) = tmp_path.rglob("*.nbi")
    path.unlink()
    path.mkdir()
    assert new_kernel()(0) == MARK


CALLER = """
    import math
    from racesim.physics.geometry import clamped
    from racesim.physics.kernel import kernel

    @kernel
    def root(number):
        assert number >= 0
        return math.sqrt(number)

    @kernel
    def both(number):
        return clamped(root(number), 0.0, 3.0) + root(number + 9)
"""


@pytest.fixture
def new_kernels(write, tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    source, scope = write("own/kernels.py", CALLER), {"__name__": __name__}
    return lambda: exec(compile(source.read_text(), source, "exec"), own := dict(scope)) or own


@pytest.mark.parametrize("are_safe", [True, False])
def test_a_kernel_is_called_from_python_from_a_kernel_and_from_a_users_numba(
    new_kernels, monkeypatch, are_safe
):
    monkeypatch.setattr(shortcuts, "ARE_SAFE", are_safe)
    kernels = new_kernels()
    both, root = kernels["both"], kernels["root"]
    assert both(16.0) == 8
    assert (both.is_stored, root.is_stored) == (True, False)
    assert root(4.0) == 2
    assert numba.njit(lambda number: -both(number))(16.0) == -8
    with pytest.raises(AssertionError):
        new_kernels()["both"](-1.0)


def test_the_bar_rises_as_the_subroutines_are_compiled(new_kernels, monkeypatch):
    shares = []
    monkeypatch.setattr(progress.Task, "update", lambda _, share: shares.append(share))
    kernels = new_kernels()
    kernels["both"](1.0)
    assert shares == sorted(shares)
    assert shares[0] < 0.5 < shares[-2] < shares[-1] == 1


def test_it_waits_for_whoever_is_compiling_the_same_kernel(new_kernels):
    first, second = new_kernels()["root"], new_kernels()["root"]
    assert first._cache.claim()
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(second, 4.0)
        assert not wait([waiting], timeout=0.5).done
        first.entry_point(4.0)
        first._cache.release()
        assert waiting.result() == 2
    assert not second.entry_point.stats.cache_misses


def test_old_folders_of_code_are_discarded_and_nothing_else(new_kernel, tmp_path):
    old, recent, foreign = (tmp_path / "cache/kernels" / it for it in ("a" * 16, "b" * 16, "mine"))
    for folder, days in ((old, 40), (recent, 20), (foreign, 400)):
        (folder / "beat").mkdir(parents=True)
        os.utime(folder, (time.time() - days * 86_400,) * 2)
    new_kernel()(0)
    assert [it.exists() for it in (old, recent, foreign)] == [False, True, True]


def test_the_tables_that_were_longest_unused_are_discarded(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "_MOST_TABLES", 2)
    first, second, third = (f"duel-{digit * 16}" for digit in "123")
    for name, days in ((first, 9), (second, 5), ("mine", 900)):
        store.keep(name, {"values": np.ones(1)})
        os.utime(tmp_path / f"tables/{name}.npz", (time.time() - days * 86_400,) * 2)
    assert store.read(first)
    store.keep(third, {"values": np.ones(1)})
    assert {it.stem for it in tmp_path.glob("tables/*")} == {first, third, "mine"}


@pytest.mark.parametrize("kind", ["beat", "full"])
def test_precompiling_stores_all_that_its_kind_lists_and_is_then_not_needed(kind):
    precompile._compile_kind(kind)
    assert all(each.is_stored for each in kind_named(kind).kernels)
    assert precompile.compile_ahead(kind) is None


def test_a_kind_that_is_not_compiled_is_precompiled_by_another_process(new_kernel, monkeypatch):
    monkeypatch.setattr(kind_named("beat"), "kernels", (new_kernel(),))
    assert precompile.compile_ahead("beat").wait() == 0


@pytest.mark.parametrize("scenario", ["match", "short-match"])
def test_a_race_is_sailed_without_compiling_as_with(racesim, spawn, scenario):
    command = f"race hysteresis textbook --scenario {scenario} --set race.time_limit_s=20 --seed 1"
    out, err = spawn(command, NUMBA_DISABLE_JIT="1").communicate()
    assert out == racesim(command).out, err
