"""A race sailed in the window, watched or steered."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import pygame

from racesim import progress
from racesim.engine.policy import Skipper
from racesim.engine.race import LiveRace, Race
from racesim.engine.seeds import checked_seed
from racesim.errors import InputError
from racesim.physics.match.model import Match
from racesim.replay.storage import record
from racesim.scenario.settings import Scenario
from racesim.viewer.race_screen import USUAL_SPEED, Control, RaceScreen
from racesim.viewer.tiller import tillers_for
from racesim.viewer.waiting import WaitingScreen

_SAILING_PER_FRAME_S = 0.05  # real time: with slow skippers the race slows, and the keys still work


@dataclass(frozen=True)
class Fixture:
    """What it takes to start a race, or to start it again."""

    skippers: tuple[Skipper, Skipper]
    scenario: Scenario
    seed: int
    on_recorded: Callable[[Race, Path | None], None]
    speed: int = USUAL_SPEED

    def screen(self) -> WaitingScreen:
        return WaitingScreen(partial(LiveScreen, self))


class LiveScreen(RaceScreen):
    """The engine keeps one step ahead of the picture, which is drawn between its last two rows."""

    def __init__(self, fixture: Fixture) -> None:
        self._fixture = fixture
        policies = [skipper.new_policy() for skipper in fixture.skippers]
        a, b = (
            replace(skipper, new_policy=partial(policies.__getitem__, seat))
            for seat, skipper in enumerate(fixture.skippers)
        )
        self._tillers = tillers_for(policies)
        self._live = LiveRace((a, b), fixture.scenario, fixture.seed)
        self._live.step()  # the first one compiles, so it belongs behind the waiting screen
        self._recorded: Race | None = None
        super().__init__(self._live, _likely_duration_s(fixture.scenario), fixture.speed)

    def controls(self) -> list[Control]:
        can_steer = self._live.scenario.course is not None
        steering = [control for each in self._tillers for control in each.controls(can_steer)]
        again = partial(self._restart, self._fixture.seed)
        return [
            *steering,
            Control((pygame.K_r,), "R", "restart in the same wind", again, "restart"),
            Control((pygame.K_n,), "N", "a new race in a new wind", self._restart, "new race"),
            *super().controls(),
        ]

    def handle(self, event: pygame.Event) -> None:
        for tiller in self._tillers:
            tiller.handle(event, self._live.track.boats["tack"][-1, tiller.seat])
        super().handle(event)

    def advance(self, race_time_s: float) -> None:
        wanted_s, deadline_s = self.time_s + race_time_s, time.monotonic() + _SAILING_PER_FRAME_S
        while (
            not self._live.result and self._live.time_s < wanted_s and time.monotonic() < deadline_s
        ):
            self._live.step()
        self.time_s = min(wanted_s, self._live.time_s)
        if self._live.result and self.time_s == self._live.time_s:
            self.close()

    def finished_race(self) -> Race | None:
        return self._recorded

    def close(self) -> None:
        if self._recorded:
            return
        self._recorded = self._live.stop()
        try:
            saved = record(self._recorded)
        except InputError as error:
            saved = None
            progress.notify(f"warning: the race is not recorded ({error}); set RACESIM_REPLAYS")
        self._fixture.on_recorded(self._recorded, saved)

    def _restart(self, seed: int | None = None) -> None:
        self.successor = replace(self._fixture, seed=checked_seed(seed), speed=self.speed).screen()


def _likely_duration_s(scenario: Scenario) -> float:
    if not scenario.course:
        return scenario.race.time_limit_s
    beat_s = scenario.course.length_m / Match.of(scenario).yachts.a.vmg_mps
    return min(1.15 * beat_s, scenario.race.time_limit_s)
