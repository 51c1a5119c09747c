"""Compiling a kind of race on another core: `python -m racesim.precompile KIND`."""

import atexit
import subprocess
import sys
from contextlib import suppress
from typing import cast

from racesim.compiling.kernels import Kernel, expect
from racesim.engine.kind import kind_named, kind_of
from racesim.scenario.loading import load_scenario
from racesim.skippers.finding import find_skipper
from racesim.skippers.racing import warm_up


def compile_ahead(kind_name: str) -> subprocess.Popen[bytes] | None:
    """Start a helper process, if that gains anything. This one compiles what it does not reach."""
    kernels = cast(tuple[Kernel, ...], kind_named(kind_name).kernels)
    if all(each.is_stored or not each.can_be_stored for each in kernels):
        return None
    expect(kernels)
    with suppress(OSError):
        nowhere = subprocess.DEVNULL
        command = [sys.executable, "-P", "-m", __name__, kind_name]  # -P: not the user's folder
        helper = subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere)
        atexit.register(helper.wait)
        atexit.register(helper.kill)  # the last that is registered runs first
        return helper
    return None


def _compile_kind(kind_name: str) -> None:
    """The main process compiles the physics first, so the helper begins with the evaluator."""
    scenario = load_scenario(kind_named(kind_name).preset)
    kind_of(scenario).precompile_evaluator()
    warm_up(find_skipper("optimal"), scenario)


if __name__ == "__main__":
    _compile_kind(sys.argv[1])
