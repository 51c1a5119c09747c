import runpy

import numba
import pytest

SOURCE = """
    from racesim.physics.kernel import kernel

    @kernel
    def marked(number):
        return number ^ 0x1122334455667788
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
    assert (len(healed.stats.cache_hits), len(healed.stats.cache_misses)) == (1, 0)


def test_a_kernel_runs_though_its_code_cannot_be_stored(new_kernel, tmp_path):
    new_kernel()(0)
    (path,) = tmp_path.rglob("*.nbi")
    path.unlink()
    path.mkdir()
    assert new_kernel()(0) == MARK
