"""The guide's examples, run as they are written."""

import re
from pathlib import Path

import pytest

GUIDE = (Path(__file__).parents[1] / "docs" / "write-a-skipper.md").read_text(encoding="utf-8")


@pytest.mark.usefixtures("no_workers")
def test_the_guide_runs_and_its_two_skippers_sail_alike(racesim, write, no_report):
    for name, code in re.findall(r"```python\n# (\w+\.py)\n(.*?)```", GUIDE, re.S):
        write(name, re.sub(r"pairs=\d+", "pairs=2", code))
    commands = re.findall(r"^(?:\$ )?racesim ((?:check|tournament) .*)$", GUIDE, re.M)
    assert len(commands) >= 3
    for command in commands:
        brief = re.sub(r"--pairs \d+", "--pairs 2", command) + " --set race.time_limit_s=10"
        assert racesim(brief).status == 0, command

    plain, batched = (
        racesim(f"race {name} optimal --seed 1 --json").json for name in ("mine.py", "fast.py")
    )
    assert (plain["ending"], plain["margin_m"]) == ("finish", batched["margin_m"])
    script = {}
    exec(Path("script.py").read_text(encoding="utf-8"), script)
    assert script["race"].margin_m == plain["margin_m"]
