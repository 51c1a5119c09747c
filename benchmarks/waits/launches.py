"""The waits before a race: on a new machine, and at every launch."""

import os
import site
import subprocess
import sys
import tempfile
import time
import venv
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from unittest.mock import patch

from benchmarks.waits import Row, ratio

_RELEASE = "9bcab3a"
_CHECKOUT = Path(__file__).parents[2]
_MATCH, _FULL = "race optimal cover --seed 1", "race optimal cover --seed 1 --scenario short-match"
_REPEATS = 7


def commands() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        pythons = {"new": Path(sys.executable), "old": install_release(folder)}

        def seconds(which: str, command: str) -> float:
            arguments = command.replace("REPLAY", f"{which}.json").split()
            began_s = time.perf_counter()
            subprocess.run(
                [pythons[which], "-m", "racesim", *arguments],
                cwd=folder,
                capture_output=True,
                check=True,
            )
            return time.perf_counter() - began_s

        def warm(*launches: tuple[str, str]) -> list[float]:
            """By turns, so that both meet the same noise. The first turn may compile."""
            turns = [[seconds(*each) for each in launches] for _ in range(1 + _REPEATS)]
            return list(map(median, zip(*turns[1:], strict=True)))

        with _a_new_machine():
            for preset, command in (("match", f"{_MATCH} --record REPLAY"), ("short-match", _FULL)):
                new_s, old_s = (seconds(it, command) for it in pythons)
                yield ratio(f"the first `{preset}`, to the release's", new_s, old_s, "s", "1")
            for what, command in (("race", _MATCH), ("review", "review REPLAY")):
                new_s, old_s = warm(("new", command), ("old", command))
                yield ratio(f"a warm `{what}`, to the release's", new_s, old_s, "s", "1")
            polar = next((_CHECKOUT / "examples").glob("*.pol"))
            own_s, preset_s = warm(("new", f"{_FULL} --polar {polar}"), ("new", _FULL))
            yield ratio("`short-match` with a new polar, to without", own_s, preset_s, "s", "1")


def install_release(folder: Path) -> Path:
    """Beside this one, and on the same libraries. Returns its Python."""
    source, environment = folder / "source", folder / "release"
    subprocess.run(["git", "clone", "--quiet", _CHECKOUT, source], check=True)
    subprocess.run(["git", "checkout", "--quiet", _RELEASE], cwd=source, check=True)
    venv.create(environment, symlinks=True)
    packages = next(environment.rglob("site-packages"))
    (packages / "libraries.pth").write_text("\n".join(site.getsitepackages()))
    install = ["install", "--quiet", "--no-deps", "--target", str(packages), str(source)]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True, capture_output=True)
    return environment / "bin" / "python"


@contextmanager
def _a_new_machine() -> Iterator[None]:
    with tempfile.TemporaryDirectory() as folder:
        settings = ("NUMBA_CACHE_DIR", "RACESIM_CACHE", "RACESIM_CONFIG", "RACESIM_REPLAYS")
        with patch.dict(os.environ, dict.fromkeys(settings, folder)):
            yield


def start_screen() -> Iterator[Row]:
    with _a_new_machine():
        output = subprocess.check_output([sys.executable, "-m", __name__], text=True)
    rested_s, *waits_s = map(float, output.splitlines()[-1].split())
    yield Row("the start screen's compiling, on a new machine", f"{rested_s:.0f} s", "")
    for preset, wait_s in zip(("short-match", "match"), waits_s, strict=True):
        yield Row(f"from Start to a coached frame of `{preset}`, then", f"{wait_s:.2f} s", "none")


def _rest_and_then_start() -> Iterator[float]:
    os.environ |= {"SDL_VIDEODRIVER": "dummy", "SDL_AUDIODRIVER": "dummy"}
    import pygame

    from racesim import load_scenario
    from racesim.controller.setup import RaceSetup
    from racesim.skippers.finding import find_skipper
    from racesim.viewer.app import App, prepare
    from racesim.viewer.drawing.canvas import Canvas
    from racesim.viewer.screens.live import LiveScreen

    pygame.init()
    canvas, began_s = Canvas(pygame.display.set_mode((1280, 800))), time.perf_counter()
    for prepared in [prepare("full"), prepare("beat")]:
        prepared.result()
    yield time.perf_counter() - began_s
    for preset in ("short-match", "match"):
        began_s, skippers = time.perf_counter(), (find_skipper("human"), find_skipper("optimal"))
        screen = LiveScreen(App(), None, RaceSetup(skippers, load_scenario(preset), 1))
        assert screen.controller.coach_to_come
        screen.controller.coach_to_come.result()
        screen.frame(canvas, 0.02)
        yield time.perf_counter() - began_s


if __name__ == "__main__":
    print(*_rest_and_then_start())
