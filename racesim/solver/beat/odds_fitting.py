"""Fitting the odds' weights to self-play, and storing them."""

from functools import partial

import msgspec
import numpy as np

from racesim import progress
from racesim.arrays import Floats
from racesim.engine.evaluator import logistic
from racesim.scenario.settings import Scenario
from racesim.solver import store
from racesim.solver.beat import odds
from racesim.solver.beat.duel import DuelProblem, solved_duel
from racesim.solver.beat.route import TABLE_REVISION
from racesim.solver.beat.self_play import sample_races
from racesim.solver.fingerprints import table_name

_RACES, _RACES_AT_ONCE = 8000, 1000
_UNTAUGHT_SLOPE = 5.0  # log-odds for each unit of value, where the races say nothing
_PULL_TO_THE_GUESS = 0.01


def odds_name(scenario: Scenario) -> str:
    starts = [msgspec.to_builtins((each.a, each.b)) for each in scenario.openings]
    return table_name("odds", TABLE_REVISION, (DuelProblem.of(scenario), starts))


def odds_for(scenario: Scenario) -> odds.Odds:
    """Fitted now, if they are stored nowhere."""
    table = store.fetch(odds_name(scenario), partial(fit_odds, scenario))
    return odds.Odds(table["weights"], solved_duel(scenario).packed_beat)


def fit_odds(scenario: Scenario) -> store.Arrays:
    from scipy.optimize import minimize  # slow to import, and the shipped tables do without
    from scipy.sparse import csr_array

    samples = []
    with progress.task("Calibrating the chance to win") as task:
        for first in range(0, _RACES, _RACES_AT_ONCE):
            scattered = not scenario.openings or first < _RACES // 2
            samples.append(sample_races(scenario, range(first, first + _RACES_AT_ONCE), scattered))
            task.update(len(samples) * _RACES_AT_ONCE / _RACES)
    value, share_to_go, *edges, outcomes = np.concatenate(samples, axis=1)
    terms, nearness = odds.terms(value, edges), odds.nearness(share_to_go)
    signed = csr_array(np.einsum("n,nt,nk->ntk", outcomes, terms, nearness).reshape(len(value), -1))
    biases = len(edges) * nearness.shape[1]
    slopes = signed.shape[1] - biases
    guess = np.repeat([_UNTAUGHT_SLOPE, 0.0], (slopes, biases))

    def misfit(weights: Floats) -> tuple[float, Floats]:
        log_odds, stray = signed @ weights, weights - guess
        loss = np.logaddexp(0, -log_odds).sum() + _PULL_TO_THE_GUESS * stray @ stray
        return loss, 2 * _PULL_TO_THE_GUESS * stray - logistic(-log_odds) @ signed

    bounds = [(0.1, np.inf)] * slopes + [(-np.inf, np.inf)] * biases
    return {"weights": minimize(misfit, guess, jac=True, bounds=bounds).x}
