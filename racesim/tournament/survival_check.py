"""The contract's first clause, which only a worker process can safely test."""

from racesim.scenario.settings import Scenario
from racesim.skippers.contract import Check
from racesim.tournament import DEFAULT_TIMEOUT_S
from racesim.tournament.entrants import enter
from racesim.tournament.workers.messages import Job, WorkerSetup
from racesim.tournament.workers.supervisor import Failure, Supervisor

_SEEDS = range(6)


def check_survival(skipper: str, scenario: Scenario) -> Check:
    entrants = enter([skipper, "random"])
    supervisor = Supervisor(WorkerSetup(scenario, entrants, DEFAULT_TIMEOUT_S))
    try:
        answers = (supervisor.run(Job(seats, _SEEDS)) for seats in ((0, 1), (1, 0)))
        failure = next((each.reason for each in answers if isinstance(each, Failure)), None)
    finally:
        supervisor.close()
    return Check("answers in time, and keeps its process alive", failure)
