"""Whole races, sailed in one batch, which is several times quicker than one by one."""

from collections.abc import Sequence

from racesim import Race, Scenario
from racesim.engine.race import Recording
from racesim.engine.runner import RaceRunner
from racesim.skippers.finding import find_skipper


def recorded_races(a: str, b: str, seeds: Sequence[int], scenario: Scenario) -> list[Race]:
    runner = RaceRunner((find_skipper(a), find_skipper(b)), scenario, seeds)
    recordings = [Recording(runner.state, race, seed, (a, b)) for race, seed in enumerate(seeds)]

    def record_orders() -> None:
        for race in runner.state.racing.nonzero()[0]:
            recordings[race].record_orders()

    while not runner.is_over:
        runner.step(before_sailing=record_orders)
    for race, recording in enumerate(recordings):
        recording.end(runner.results[race])
    return [recording.as_race() for recording in recordings]
