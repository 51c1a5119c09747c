"""Races for the tests of the controller and the window, and ways to sail and look at them."""

from benchmarks.full_race_rivals import LeftToTheHelm
from racesim import Action, Policy, load_scenario
from racesim.controller.live import LiveController, Session
from racesim.controller.setup import RaceSetup
from racesim.skippers.finding import find_skipper
from tests.crew import starts

CALM = {"wind.sigma_deg": 0, "wind.gust_share": 0, "wind.patch_deg": 0}


class NeverEnters(Policy):
    phases = LeftToTheHelm.phases

    def decide(self, seen):
        return Action.HOLD if seen.me.has_entered else Action.LUFF


def small_match(**changes):
    sizes = {"race.prestart_s": 70, "course.length_m": 120, "course.line_m": 50}
    return load_scenario("short-match", CALM | sizes | changes)


def on_the_beat(a=(0, 100, "port"), b=(300, 0, "port"), **changes):
    return load_scenario(
        "short-match", CALM | {"race.prestart_s": 0, "start": starts(a, b)} | changes
    )


def stopped_clock():
    """With it, `advance` sails all that it is asked to, however busy the machine."""
    return 0.0


def setup_of(scenario, a="human", b=LeftToTheHelm, **more):
    """At the speed of life."""
    return RaceSetup((find_skipper(a), find_skipper(b)), scenario, 9, **{"speed": 1} | more)


def begun(setup, **session):
    """Past the countdown."""
    race = LiveController(setup, Session(**{"clock_s": stopped_clock} | session))
    race.start_now()
    return race


def live(*arguments, **more):
    return begun(setup_of(*arguments, **more))


def sail(race, for_s=1e9, until=lambda: False):
    """Until then, or the finish."""
    end_s = race.time_s + for_s
    while race.time_s < end_s and not until() and not race.recorded:
        race.advance(0.5)


def boat(race, seat=0):
    return race.race.track.boats[-1, seat]


def happened(race, name="a"):
    return [event.kind for event in race.race.events if event.boat == name]


def penalise(race, seat=0):
    race.race._state.boats["penalties_owed"][0, seat] = 1


def orders_shown(race):
    return [each.echo for each in race.frame().boats if each.echo]
