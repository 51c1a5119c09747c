"""The ways into the window. Each raises `NoScreenError` if none can open."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from racesim.engine.policy import Skipper
from racesim.engine.race import Race
from racesim.scenario.settings import Scenario
from racesim.viewer.live import Fixture
from racesim.viewer.playback import ReplayScreen
from racesim.viewer.race_screen import USUAL_SPEED
from racesim.viewer.waiting import WaitingScreen
from racesim.viewer.window import run_window

_SAILING_SPEED = 4


def show_races(
    skippers: tuple[Skipper, Skipper],
    scenario: Scenario,
    seed: int,
    on_recorded: Callable[[Race, Path | None], None],
) -> None:
    """Race until the window is closed. Every race is recorded, finished or not."""
    speed = _SAILING_SPEED if any(skipper.is_steered for skipper in skippers) else USUAL_SPEED
    run_window(Fixture(skippers, scenario, seed, on_recorded, speed).screen())


def show_replay(race: Race) -> None:
    run_window(WaitingScreen(partial(ReplayScreen, race)))
