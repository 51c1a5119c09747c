import codecs

import pytest

from racesim import InputError, files


def write_half_then_stop(path):
    with files.replacing(path) as file:
        file.write(b"half")
        raise KeyboardInterrupt


def test_an_interrupted_write_leaves_the_old_file_whole(write, tmp_path):
    path = write("kept.txt", "old")
    with pytest.raises(KeyboardInterrupt):
        write_half_then_stop(path)
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


def test_a_new_file_never_overwrites_another(tmp_path):
    paths = [files.write_new(tmp_path / "race.json", bytes([n])) for n in range(3)]
    assert [path.name for path in paths] == ["race.json", "race-2.json", "race-3.json"]
    assert [path.read_bytes() for path in paths] == [b"\0", b"\1", b"\2"]


@pytest.mark.parametrize(
    "saved",
    [
        "a = 1 # °\r\n".encode("latin-1"),
        "a = 1 # °\r".encode("utf-8-sig"),
        "a = 1 # °\n".encode("utf-16-be"),
        codecs.BOM_UTF16_LE + "a = 1 # °\r\n".encode("utf-16-le"),
    ],
)
def test_text_reads_the_same_however_it_was_saved(tmp_path, saved):
    (tmp_path / "file").write_bytes(saved)
    assert files.read_text(tmp_path / "file", limit_mb=1) == "a = 1 # °\n"


def test_a_file_past_its_limit_is_refused(write):
    with pytest.raises(InputError, match="limit of 1 MB"):
        files.read_text(write("big", "x" * 1_000_001), limit_mb=1)
