"""What a visitor may choose. Nothing that a page sends reaches a file's name or a skipper's."""

from collections.abc import Iterable, Mapping
from typing import TypeVar

from racesim.controller import conditions
from racesim.controller.live import LiveController, Session
from racesim.controller.opponents import ABOUT_THE_HELM, LEVELS, about
from racesim.controller.setup import (
    FIRST_SCENARIO,
    THE_HELM,
    RaceSetup,
    Series,
    second_try,
    skipper_named,
)
from racesim.engine.kind import RaceKind, kind_of
from racesim.engine.race import Race
from racesim.errors import InputError, shortened
from racesim.precompile import compile_ahead
from racesim.scenario.loading import PRESETS, load_scenario
from racesim.web import wire
from racesim.web.messages import Match, Retry

T = TypeVar("T")

_OTHER_SKIPPERS = ("optimal", "textbook", "cover", "hysteresis")


class Offers:
    def __init__(self, presets: Iterable[str] = PRESETS) -> None:
        """The paper's game is left out, since it has no course and may need solving."""
        loaded = {preset: load_scenario(preset) for preset in presets}
        self._presets = {it.name: preset for preset, it in loaded.items() if it.course}
        kinds = [kind_of(it) for it in loaded.values() if it.course]
        kinds.sort(key=lambda it: (it.scenario.name != FIRST_SCENARIO, not it.course.has_legs))
        self._kinds = {kind.scenario.name: kind for kind in kinds}

    def prepare(self) -> None:
        """Compile each kind of race now, since compiling would hold up every race under way."""
        firsts = {it.scenario.kind: name for name, it in reversed(self._kinds.items())}
        for kind_name in firsts:
            compile_ahead(kind_name)
        for name in firsts.values():
            race = LiveController(self.match(Match(name, ("human", "optimal"))), Session())
            if race.coach_to_come:
                race.coach_to_come.result()
            race.start_now()
            race.steering[race.steered[0]].press("luff")
            race.advance(0.5)
            wire.plain(race.frame())
            wire.air_of(race.moment)

    def plain(self) -> list[wire.Plain]:
        return [
            {
                "name": name,
                "title": drill.title if (drill := kind.scenario.drill) else name,
                "note": drill.brief if drill else kind.summary,
                "is_a_drill": bool(drill),
                "has_ends": kind.course.has_legs,
                "skippers": list(_skippers(kind).values()),
                "conditions": {
                    row: [{"name": it.label, "title": it.label, "note": it.note} for it in each]
                    for row, each in _conditions(kind).items()
                },
            }
            for name, kind in self._kinds.items()
        ]

    def match(self, wish: Match) -> RaceSetup:
        """The room draws its seed."""
        kind = _one_of(self._kinds, wish.scenario, "scenario")
        for name in set(wish.skippers) - {"human"}:
            _one_of(_skippers(kind), name, "skipper")
        if kind.scenario.drill and wish.skippers != ("human", "optimal"):
            raise InputError("A drill is sailed in boat A, against optimal.")
        chosen = [
            _one_of({it.label: it for it in _one_of(_conditions(kind), row, "row")}, label, row)
            for row, label in wish.conditions.items()
        ]
        scenario = conditions.scenario_in(self._presets[wish.scenario], chosen)
        a, b = map(skipper_named, wish.skippers)
        return RaceSetup((a, b), scenario, 0, Series(wish.best_of), speed=wish.speed)

    def retry(self, wish: Retry, race: Race) -> RaceSetup:
        """A person's name may be anything, so `optimal` stands in for any that is not offered."""
        rival = race.skippers[1 - wish.seat]
        rival = rival if rival in _skippers(kind_of(race.scenario)) else "optimal"
        return second_try(race, min(wish.from_s, race.duration_s), wish.seat, "human", rival)


def _skippers(kind: RaceKind) -> dict[str, wire.Plain]:
    """The easiest come first."""
    titles = LEVELS | {name: name for name in _OTHER_SKIPPERS}
    notes = {THE_HELM.name: ABOUT_THE_HELM} if kind.course.has_legs else {}
    notes |= {name: about(name, kind) for name in titles}
    return {it: {"name": it, "title": titles.get(it, it), "note": notes[it]} for it in notes}


def _conditions(kind: RaceKind) -> dict[str, list[conditions.Condition]]:
    rows = {} if kind.scenario.drill else conditions.offered(kind.scenario, None)
    return {row: each for row, each in rows.items() if len(each) > 1}


def _one_of(offered: Mapping[str, T], name: str, what: str) -> T:
    if name not in offered:
        raise InputError(f"This server offers no {what} called {shortened(name, 40)!r}.")
    return offered[name]
