import codecs
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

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


posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs signals, links or pipes")


@pytest.fixture
def out(tmp_path, monkeypatch):
    """An empty folder to work in, with a ledger of its own elsewhere."""
    monkeypatch.setenv("RACESIM_LEDGER", str(tmp_path / "ledger"))
    (folder := tmp_path / "out").mkdir()
    monkeypatch.chdir(folder)
    return folder


def put(path, text, kind="export"):
    with files.replacing(path, kind) as file:
        file.write(text.encode())


def texts_in(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def test_an_output_replaces_its_earlier_self_in_silence(out, capsys):
    put(out / "a.gpx", "first")
    put(out / ".." / "out" / "a.gpx", "second")
    assert texts_in(out) == {"a.gpx": "second"}
    assert not capsys.readouterr().err


def test_any_other_file_is_moved_aside_and_the_user_is_told(out, capsys):
    path = out / "a.gpx"
    path.write_text("the user's")
    put(path, "first")
    assert f"moved to {out / 'a.old.gpx'}" in capsys.readouterr().err
    path.write_text("edited")
    put(path, "second")
    put(path, "third", kind="another kind")
    assert texts_in(out) == {
        "a.old.gpx": "the user's",
        "a.old-2.gpx": "edited",
        "a.old-3.gpx": "second",
        "a.gpx": "third",
    }


@pytest.mark.parametrize("there", ["", "new"])
def test_a_file_with_nothing_to_lose_is_replaced(out, there):
    (out / "a.gpx").write_text(there)
    put(out / "a.gpx", "new")
    assert texts_in(out) == {"a.gpx": "new"}


def test_a_folder_is_never_moved_aside(out):
    (out / "a.gpx").mkdir()
    with pytest.raises(InputError, match="it is a folder"):
        put(out / "a.gpx", "new")
    assert list(out.iterdir()) == [out / "a.gpx"]


def test_a_private_file_is_simply_replaced(out):
    (out / "window.json").write_text("edited")
    with files.overwriting(out / "window.json") as file:
        file.write(b"new")
    assert texts_in(out) == {"window.json": "new"}


def test_a_damaged_ledger_loses_no_file(out):
    put(out / "a.gpx", "first")
    for entry in files.ledger_folder().iterdir():
        entry.write_bytes(b"\xff")
    put(out / "a.gpx", "second")
    assert texts_in(out) == {"a.old.gpx": "first", "a.gpx": "second"}


def test_a_process_knows_its_outputs_without_a_ledger(out):
    files.ledger_folder().write_text("not a folder")
    put(out / "a.gpx", "first")
    put(out / "a.gpx", "second")
    assert texts_in(out) == {"a.gpx": "second"}


def test_the_ledger_does_not_grow_without_end(out, monkeypatch):
    monkeypatch.setattr(files, "_MOST_IN_LEDGER", 3)
    for number in range(9):
        put(out / f"{number}.gpx", "new")
    assert len(list(files.ledger_folder().glob("*.output"))) == 4


def test_processes_that_write_to_one_name_leave_one_file(out):
    script = (
        "import os, pathlib; from racesim import files\n"
        "for _ in range(40):\n"
        "    with files.replacing(pathlib.Path('a.gpx')) as file: file.write(os.urandom(9))"
    )
    writers = [subprocess.Popen([sys.executable, "-c", script]) for _ in range(3)]
    assert [writer.wait() for writer in writers] == [0, 0, 0]
    assert list(out.iterdir()) == [out / "a.gpx"]


@posix_only
def test_a_link_is_moved_aside_and_its_target_is_untouched(out):
    (out / "track.gpx").write_text("the user's")
    (out / "a.gpx").symlink_to("track.gpx")
    put(out / "a.gpx", "new")
    assert texts_in(out) == {"track.gpx": "the user's", "a.old.gpx": "the user's", "a.gpx": "new"}
    assert (out / "a.old.gpx").is_symlink()


@posix_only
def test_a_pipe_is_written_into(out):
    os.mkfifo(pipe := out / "a.gpx")
    with ThreadPoolExecutor() as pool:
        heard = pool.submit(pipe.read_text)
        put(pipe, "new")
    assert heard.result() == "new"
    assert pipe.is_fifo()


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("export race.json -o mine.gpx", "mine.gpx"),
        ("export race.json -o mine.csv", "mine.csv"),
        ("export race.json -o mine.html", "mine.html"),
        ("solve --scenario paper --set solver.nodes=5 -o mine.npz", "mine.npz"),
        ("inspect boat.pol -o mine.png", "mine.png"),
        ("tournament hysteresis random --pairs 1 --out .", "races.csv"),
        ("tournament hysteresis random --pairs 1 --out .", "report.html"),
    ],
)
def test_a_command_keeps_the_users_file_and_not_its_own(racesim, no_workers, out, command, name):
    assert racesim("race hysteresis random --record race.json").status == 0
    (out / "boat.pol").write_text("twa/tws 6 12\n40 4 6\n60 5 7\n90 5 8\n150 4 7\n")
    (out / name).write_text("the user's")
    first, second = racesim(command), racesim(command)
    assert first.status == second.status == 0, first.err
    (aside,) = out.glob("*.old*")
    assert aside.read_text() == "the user's"
    assert aside.name in first.err
    assert "moved" not in second.err


def test_solved_values_do_not_replace_trained_weights(racesim, out):
    put(out / "mine.npz", "trained", kind="weights")
    assert racesim("solve --scenario paper --set solver.nodes=5 -o mine.npz").status == 0
    assert (out / "mine.old.npz").read_text() == "trained"


@posix_only
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_terminated_command_leaves_nothing_behind(out, write, name):
    command = write(
        "slow.py",
        """
        import pathlib, tempfile, time
        from racesim import files
        from racesim.cli.main import app, main

        @app.command()
        def slow():
            with tempfile.TemporaryDirectory(dir="."), files.replacing(pathlib.Path("big.gif")):
                print(flush=True)
                time.sleep(60)

        main(["slow"])
        """,
    )
    with subprocess.Popen([sys.executable, command], stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        assert len(list(out.iterdir())) == 2
        process.send_signal(getattr(signal, name))
    assert process.returncode == 128 + getattr(signal, name)
    assert not list(out.iterdir())


@pytest.mark.slow
def test_the_study_keeps_the_users_page_and_figures(racesim, out):
    for name in ("index.html", "shadow.png", "results.json"):
        (out / name).write_text("the user's")
    assert racesim("paper -o . --nodes 21 --races 100").status == 0
    assert [aside.read_text() for aside in out.glob("*.old.*")] == 3 * ["the user's"]
