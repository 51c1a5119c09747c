"""Compiling a kind of race on another core: `python -m racesim.rehearsal KIND`."""

import atexit
import subprocess
import sys
from contextlib import suppress
from typing import cast

from racesim.compiling.kernels import Kernel, expect
from racesim.engine.kind import kind_named, kind_of
from racesim.scenario.loading import load_scenario
from racesim.skippers.finding import find_skipper
from racesim.skippers.warm_up import warm_up


def compile_ahead(kind_name: str) -> subprocess.Popen[bytes] | None:
    """None if there is nothing to gain. Whatever it has not reached, this process compiles."""
    kernels = cast(tuple[Kernel, ...], kind_named(kind_name).kernels)
    if all(each.is_stored or not each.can_be_stored for each in kernels):
        return None
    expect(kernels)
    with suppress(OSError):
        unheard = subprocess.DEVNULL
        command = [sys.executable, "-P", "-m", __name__, kind_name]  # -P: not the user's folder
        helper = subprocess.Popen(command, stdin=unheard, stdout=unheard, stderr=unheard)
        atexit.register(_end, helper)
        return helper
    return None


def _end(helper: subprocess.Popen[bytes]) -> None:
    helper.kill()
    helper.wait()


def _rehearse(kind_name: str) -> None:
    """A race begins with the physics, so this begins at the other end."""
    scenario = load_scenario(kind_named(kind_name).preset)
    kind_of(scenario).rehearse_judging()
    warm_up(find_skipper("optimal"), scenario)


if __name__ == "__main__":
    _rehearse(sys.argv[1])
