"""A sailing match-race simulator whose AI skippers play the solved game.

The names in `__all__` are public, as are `racesim.toolbox` and `racesim.learning`. All else is
private, and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from racesim.version import VERSION

if TYPE_CHECKING:
    from racesim.coach.advice import rank_orders as rank_orders
    from racesim.engine.observation import (
        BatchObservation as BatchObservation,
        Observation as Observation,
    )
    from racesim.engine.policy import Policy as Policy
    from racesim.engine.race import Race as Race
    from racesim.engine.trials import Trials as Trials
    from racesim.errors import InputError as InputError
    from racesim.physics.terms import Action as Action, Seat as Seat, Tack as Tack
    from racesim.replay.storage import load_replay as load_replay, save_replay as save_replay
    from racesim.scenario.loading import load_scenario as load_scenario
    from racesim.scenario.settings import Scenario as Scenario
    from racesim.skippers.racing import run_race as run_race
    from racesim.tournament.round_robin import run_tournament as run_tournament
    from racesim.tournament.sweeps import run_sweep as run_sweep

__version__ = VERSION

# Imported on first use, so that `racesim --help` does not wait for NumPy and numba.
_NAMES_IN = {
    "coach.advice": ("rank_orders",),
    "engine.observation": ("BatchObservation", "Observation"),
    "engine.policy": ("Policy",),
    "engine.race": ("Race",),
    "engine.trials": ("Trials",),
    "errors": ("InputError",),
    "physics.terms": ("Action", "Seat", "Tack"),
    "replay.storage": ("load_replay", "save_replay"),
    "scenario.loading": ("load_scenario",),
    "scenario.settings": ("Scenario",),
    "skippers.racing": ("run_race",),
    "tournament.round_robin": ("run_tournament",),
    "tournament.sweeps": ("run_sweep",),
}

if not TYPE_CHECKING:  # or type checkers would accept any name
    __all__ = sorted(name for names in _NAMES_IN.values() for name in names)

    def __getattr__(name: str) -> object:
        for module, names in _NAMES_IN.items():
            if name in names:
                return getattr(import_module(f"racesim.{module}"), name)
        raise AttributeError(f"module 'racesim' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
