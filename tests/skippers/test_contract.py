import random

import numpy as np
import pytest

from racesim import Action, Policy, load_scenario
from racesim.skippers.contract import check_contract
from racesim.skippers.finding import find_skipper, installed


def failures(skipper, preset="paper"):
    scenario = load_scenario(preset, {"race.time_limit_s": 60 if preset == "paper" else 8})
    checks = check_contract(find_skipper(skipper), scenario)
    return [check.failure for check in checks if check.failure]


@pytest.mark.parametrize("preset", ["paper", "drill-last-cross"])
@pytest.mark.parametrize("name", installed())
def test_every_installed_skipper_keeps_the_contract(name, preset):
    assert failures(name, preset) == []


class Scribbles(Policy):
    def decide_batch(self, seen):
        seen.wind_deg[0] = 0


class HasItsOwnDice(Policy):
    dice = random.Random(0)

    def decide(self, seen):
        return Action.TACK if self.dice.random() < 0.1 else Action.HOLD


class MixesRaces(Policy):
    def decide_batch(self, seen):
        return np.where(seen.wind_deg > seen.wind_deg.mean(), Action.TACK, Action.HOLD)


@pytest.mark.parametrize(
    ("skipper", "failure"),
    [(Scribbles, "read-only"), (HasItsOwnDice, "races differ"), (MixesRaces, "beside it")],
)
def test_each_clause_catches_its_offender(skipper, failure):
    (found,) = failures(skipper)
    assert failure in found
