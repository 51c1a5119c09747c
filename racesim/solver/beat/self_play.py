"""Races of `optimal` against itself, sampled as they go: what the odds are fitted to."""

import numpy as np

from racesim.arrays import Floats
from racesim.engine.batch import Batch
from racesim.engine.runner import RaceRunner
from racesim.physics.terms import Seat
from racesim.scenario.settings import Scenario
from racesim.skippers.finding import find_skipper
from racesim.solver.beat.duel import SolvedDuel, solved_duel
from racesim.solver.beat.odds import circumstances

_STEPS_A_SAMPLE = 20


def sample_races(scenario: Scenario, seeds: range, scattered: bool) -> Floats:
    """Rows of A's value, the circumstances, and +1 or −1 for who went on to win."""
    solved, optimal, samples = solved_duel(scenario), find_skipper("optimal"), []
    runner = RaceRunner((optimal, optimal), scenario, seeds)
    batch = runner.batch
    if scattered:
        _scatter(batch, solved, np.random.default_rng(seeds[0]))
    while not runner.is_over:
        if batch.steps_sailed.max() % _STEPS_A_SAMPLE == 0:
            races = np.flatnonzero(batch.racing)
            boats, wind_deg = batch.boats[races], batch.wind_deg[races]
            value = solved.choices(boats, wind_deg).value
            samples.append([value, *circumstances(boats, wind_deg, solved.packed_beat), races])
        runner.step()
    rows: Floats = np.concatenate(samples, axis=1)
    outcomes = np.sign([batch.margin_m(race) for race in range(len(seeds))])
    rows[-1] = outcomes[rows[-1].astype(int)]
    return rows


def _scatter(batch: Batch, solved: SolvedDuel, rng: np.random.Generator) -> None:
    """Starts that are close to level, mostly far from the mark, and near or far from each other."""
    races, length_m, finish = len(batch.boats), solved.grid.length_m, solved.duel.beat.finish
    to_go_m = 2 * finish.ring_m + finish.mark_m.y * np.sqrt(rng.uniform(0.02, 1, races))
    apart_m = rng.choice([-1, 1], races) * length_m * np.exp(rng.uniform(0.7, 3.0, races))
    middle_m = 0.2 * to_go_m * rng.normal(size=races)
    batch.boats["x_m"] = middle_m[:, np.newaxis] + np.outer(apart_m, (-0.5, 0.5))
    batch.boats["y_m"] = (finish.mark_m.y - to_go_m)[:, np.newaxis]
    batch.boats["y_m"][:, Seat.A] -= 0.8 * length_m * rng.normal(size=races)
    batch.boats["tack"] = rng.integers(2, size=(races, 2))
    batch.launch(batch.boats, batch.wind_deg)
