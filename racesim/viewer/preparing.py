"""Getting races ready while a menu is up, so that Start has nothing to wait for."""

from concurrent.futures import Future
from subprocess import Popen

from racesim.engine.kind import kind_named
from racesim.engine.race import LiveRace
from racesim.precompile import compile_ahead
from racesim.scenario.loading import load_scenario
from racesim.skippers.finding import find_skipper
from racesim.skippers.warm_up import warm_up
from racesim.viewer.background import in_background
from racesim.viewer.drawing.coaching import Coach
from racesim.viewer.drawing.moment import Moment
from racesim.viewer.drawing.water import compile_water


def prepare(kind_name: str) -> Future[None]:
    """Another process does most of the compiling, so the menu stays smooth."""
    helper = compile_ahead(kind_name)
    return in_background(lambda: _load(kind_name, helper))


def _load(kind_name: str, helper: Popen[bytes] | None) -> None:
    if helper:
        helper.wait()
    scenario, optimal = load_scenario(kind_named(kind_name).preset), find_skipper("optimal")
    warm_up(optimal, scenario)
    (race := LiveRace((optimal, optimal), scenario, 0)).step()
    compile_water(first := Moment.of(race, 0.0))
    Coach(first)
