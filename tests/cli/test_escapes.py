"""Text from a file cannot command the terminal."""

import json
from pathlib import Path

import pytest

from racesim import progress

HOSTILE = "\x1b]0;title\x07\x9b2J\r\u202e\u2066é"
SHOWN = r"\x1b]0;title\x07\x9b2J\x0d\u202e\u2066é"
SHORT = "--scenario paper --set race.time_limit_s=4"


def test_names_in_a_replay_are_shown_escaped(racesim):
    racesim("race optimal random --scenario drill-last-cross --seed 1 --record race.json")
    replay = json.loads(Path("race.json").read_text("utf-8"))
    replay["skippers"] = {"a": HOSTILE, "b": HOSTILE}
    Path("race.json").write_text(json.dumps(replay))
    out = racesim("review race.json").out
    assert SHOWN in out
    assert out.replace("\n", "").isprintable()


@pytest.mark.usefixtures("no_workers")
def test_tables_and_faults_are_escaped_and_json_is_exact(racesim, write):
    source = f"class Mine(Policy):\n def decide(self, seen): raise OSError({HOSTILE[:-4]!r})"
    write("\u202e.py", f"from racesim import Policy\n{source}")
    command = f"tournament \u202e.py random --pairs 1 {SHORT}"
    out = racesim(command).out
    assert out.replace("\n", "").isprintable()
    heading, _, *rows = out.splitlines()[2:6]
    assert {len(row) for row in rows} == {len(heading)}  # still in columns
    assert HOSTILE[:-4] in racesim(f"{command} --json").json["forfeits"][0]["reason"]


def test_an_error_is_escaped(racesim):
    name, shown = HOSTILE.replace("\r", ""), SHOWN.replace("\\x0d", "")
    assert shown in racesim(f"review {name}").err


def test_a_notice_is_escaped(capsys):
    progress.notify(f"{HOSTILE}\n\tnext")
    assert capsys.readouterr().err == f"{SHOWN}\n\tnext\n"
