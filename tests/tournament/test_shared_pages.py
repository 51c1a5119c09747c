"""Pages get shared, so they show no folders. JSON and CSV keep whole names."""

import re
from pathlib import Path

import pytest
from matplotlib.text import Text

from racesim.tournament.report import without_folders

SHORT = "--scenario paper --set race.time_limit_s=4 --pairs 1 --out out --json"
LOADS = """
    from racesim import Action, Policy

    class Mine(Policy):
        def __init__(self, weights: str = ""):
            pass

        def decide(self, seen):
            return Action.HOLD
"""

pytestmark = pytest.mark.usefixtures("no_workers")


@pytest.fixture
def drawn(monkeypatch):
    """The words in the pictures, which are not drawn."""
    words = []

    def png_of(figure):
        words.extend(text.get_text() for text in figure.findobj(Text))
        return b"png"

    for module in ("report", "sweeps"):
        monkeypatch.setattr(f"racesim.tournament.{module}.png_of", png_of)
    return words


def test_a_report_names_no_folder(racesim, write, skipper_file, drawn):
    write("private-old/mine.py", LOADS)
    write("private-new/mine.py", LOADS)
    skipper_file("private-new/lost.py", "open(__file__ + '.npy')")
    skippers = "private-old/mine.py private-new/mine.py private-new/lost.py"
    summary = racesim(f"tournament {skippers} {SHORT}").json
    page = Path("out/report.html").read_text("utf-8")
    assert "private-" not in page + "".join(drawn)
    assert {"mine.py #1", "mine.py #2", "lost.py"} <= set(re.findall("<td>(.*?)</td>", page))
    assert "lost.py.npy" in page
    assert "mine.py #1\nagainst mine.py #2" in drawn
    assert summary["pairings"][0]["a"] == "private-old/mine.py"
    assert "private-old/mine.py" in Path("out/races.csv").read_text("utf-8")


@pytest.mark.parametrize(
    ("sweep", "links"),
    [("weights=private/a,b", 1), ("private/mine.py.weights=a,b", 0), ("weights=a,b", 2)],
)
def test_a_sweep_names_no_folder(racesim, write, drawn, no_report, sweep, links):
    write("private/mine.py", LOADS)
    swept = racesim(f"tournament private/mine.py random --sweep {sweep} {SHORT}").json
    page = Path("out/sweep.html").read_text("utf-8")
    assert "private" not in page + "".join(drawn)
    assert ("mine.py" in drawn, page.count("<a href")) == (True, links)
    assert f"{swept['key']}={swept['points'][0]['value']},b" == sweep


@pytest.mark.parametrize(
    ("reason", "shown"),
    [
        (
            "No such file: '/home/Ann Lee/w.npy' (a.py, line 3)",
            "No such file: 'w.npy' (a.py, line 3)",
        ),
        (r"denied: 'C:\\Users\\Ann Lee\\w'", "denied: 'w'"),
        (r"cannot read \\server\ann\w.npy: gone", "cannot read w.npy: gone"),
        ("/home/ann/a is not ~/boats/b", "a is not b"),
        ("ann/boats/mine.py:Cover: no ../ann/w", "mine.py:Cover: no w"),
        ("No such file: 'my boats/weights'", "No such file: 'weights'"),
        ("5 m/s for /: 1/2.5 </b> a / b", "5 m/s for /: 1/2.5 </b> a / b"),
    ],
)
def test_a_reason_loses_its_folders_and_nothing_else(reason, shown):
    assert without_folders(reason) == shown
