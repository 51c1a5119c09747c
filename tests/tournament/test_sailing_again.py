"""A results folder may come from a stranger, and with no orders `--race N` runs its files."""

import io
import sys
from pathlib import Path

import pytest

from racesim import load_scenario, run_tournament
from racesim.tournament import entrants

EXPORT = "export out --race 1 -o race.csv"
LEAVES_A_TRACE = "helper; open('ran', 'w').close()"


@pytest.fixture(autouse=True)
def _results(skipper_file, write, alter, no_workers, no_report):
    write("helper.py", "")
    write("order.txt", "0")
    skipper_file("first.py", "pass", LEAVES_A_TRACE)
    second = skipper_file("second.py", "pass", LEAVES_A_TRACE)
    second.write_text(second.read_text() + "  data_files = ['order.txt']\n")
    short = load_scenario("paper", {"race.time_limit_s": 4})
    run_tournament(["first.py", "second.py"], short, pairs=1, out="out")
    alter("out/results.sqlite", "DELETE FROM orders")
    Path("ran").unlink()


@pytest.fixture
def answer(monkeypatch):
    """Sit at a terminal, and type this."""

    def answer(text):
        monkeypatch.setattr(sys, "stdin", io.StringIO(text))
        for stream in (sys.stdin, sys.stderr):
            monkeypatch.setattr(stream, "isatty", lambda: True)

    return answer


@pytest.mark.parametrize("command", [EXPORT, "review out --race 1", "replay out --race 1"])
@pytest.mark.parametrize("changed", ["second.py", "helper.py"])
def test_nothing_runs_if_any_code_has_changed(racesim, command, changed):
    Path(changed).write_text(Path(changed).read_text() + "# edited")
    ran = racesim(command)
    assert not Path("ran").exists()
    assert ran.status == 2
    assert "has changed" in ran.err


def test_changed_data_is_refused(racesim, write):
    write("order.txt", "1")
    assert "a data file of second.py has changed" in racesim(EXPORT).err


def test_with_no_terminal_each_file_is_named_once_and_run(racesim, tmp_path):
    ran = racesim(EXPORT)
    assert ran.status == 0
    for name in ("first.py", "second.py", "helper.py"):
        assert ran.err.count(str(tmp_path.resolve() / name)) == 1


@pytest.mark.parametrize(
    ("typed", "flag", "runs"),
    [
        ("y\n", "", True),
        ("n\n", "", False),
        ("\n", "", False),
        ("", "", False),
        ("", "--yes", True),
    ],
)
def test_at_a_terminal_the_files_run_only_by_consent(racesim, answer, typed, flag, runs):
    answer(typed)
    ran = racesim(f"{EXPORT} {flag}")
    assert (ran.status, Path("ran").exists(), ran.out != "") == (0 if runs else 2, runs, runs)
    assert "first.py" in ran.err


def test_what_runs_is_what_was_checked(racesim, write, monkeypatch):
    def read_then_swap(path):
        sources = read_sources(path)
        write(path.name, "open('swapped', 'w').close()")
        return sources

    read_sources = entrants.read_sources
    monkeypatch.setattr(entrants, "read_sources", read_then_swap)
    assert racesim(EXPORT).status == 0
    assert not Path("swapped").exists()


def test_a_missing_file_is_named(racesim):
    Path("second.py").unlink()
    assert "second.py" in racesim(EXPORT).err
    assert not Path("ran").exists()


@pytest.mark.parametrize("command", ["export", "review", "replay"])
def test_the_help_says_that_files_are_run(racesim, command):
    assert "runs its skippers' files" in " ".join(racesim(f"{command} --help").out.split())
