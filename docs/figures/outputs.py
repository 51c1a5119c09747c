"""The manual's `console` blocks: each is a command, followed by what it really prints."""

import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

_BLOCK = re.compile(r"```console\n\$ (racesim .*)\n(?s:.*?)```")


def refresh(page: Path) -> None:
    """A page's commands run in turn in one folder, which has the samples and its Python files."""
    text = page.read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as folder:
        for samples in ("examples", "replays"):
            shutil.copytree(page.parents[1] / samples, Path(folder, samples))
        for name, code in re.findall(r"```python\n# (\w+\.py)\n(.*?)```", text, re.S):
            Path(folder, name).write_text(code, encoding="utf-8")

        def with_output(block: re.Match[str]) -> str:
            command = [sys.executable, "-m", *shlex.split(block[1])]
            lines = subprocess.check_output(command, cwd=folder, encoding="utf-8").splitlines()
            return "\n".join(["```console", f"$ {block[1]}", *map(str.rstrip, lines), "```"])

        page.write_text(_BLOCK.sub(with_output, text), encoding="utf-8")
