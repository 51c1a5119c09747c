"""The guide's examples, run as they are written."""

import re
from pathlib import Path

GUIDE = (Path(__file__).parents[1] / "docs" / "write-a-skipper.md").read_text(encoding="utf-8")


def test_the_guide_runs_and_its_two_skippers_sail_alike(racesim, write):
    for name, code in re.findall(r"```python\n# (\w+\.py)\n(.*?)```", GUIDE, re.S):
        write(name, code)
    commands = re.findall(r"^racesim ((?:check|tournament) .*)$", GUIDE, re.M)
    assert len(commands) >= 3
    for command in commands:
        assert racesim(re.sub(r"--pairs \d+", "--pairs 20", command)).status == 0, command

    plain, batched = (
        racesim(f"race {name} optimal --seed 1 --json").json for name in ("mine.py", "fast.py")
    )
    assert (plain["ending"], plain["margin_m"]) == ("finish", batched["margin_m"])
    script = {}
    exec(Path("script.py").read_text(encoding="utf-8"), script)
    assert script["race"].margin_m == plain["margin_m"]
