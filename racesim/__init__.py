"""A sailing match-race simulator whose AI skippers play the solved game.

The names in `__all__` are the public interface. Submodules are private and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from racesim.engine.observation import BatchObservation, Observation
    from racesim.engine.policy import Policy
    from racesim.engine.race import Race
    from racesim.errors import InputError
    from racesim.physics.terms import Action, Seat, Tack
    from racesim.replay.storage import load_replay, save_replay
    from racesim.scenario.loading import load_scenario
    from racesim.scenario.settings import Scenario
    from racesim.skippers.racing import run_race
    from racesim.tournament.round_robin import run_tournament

__all__ = [
    "Action",
    "BatchObservation",
    "InputError",
    "Observation",
    "Policy",
    "Race",
    "Scenario",
    "Seat",
    "Tack",
    "load_replay",
    "load_scenario",
    "run_race",
    "run_tournament",
    "save_replay",
]

# Imported on first use, so that `racesim --help` does not wait for NumPy and numba.
_MODULE_OF = {
    "Action": "physics.terms",
    "BatchObservation": "engine.observation",
    "InputError": "errors",
    "Observation": "engine.observation",
    "Policy": "engine.policy",
    "Race": "engine.race",
    "Scenario": "scenario.settings",
    "Seat": "physics.terms",
    "Tack": "physics.terms",
    "load_replay": "replay.storage",
    "load_scenario": "scenario.loading",
    "run_race": "skippers.racing",
    "run_tournament": "tournament.round_robin",
    "save_replay": "replay.storage",
}

if not TYPE_CHECKING:  # or type checkers would accept any name

    def __getattr__(name: str) -> object:
        if name not in _MODULE_OF:
            raise AttributeError(f"module 'racesim' has no attribute {name!r}")
        return getattr(import_module(f"racesim.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return __all__
