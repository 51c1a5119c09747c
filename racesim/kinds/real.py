"""A race that was sailed on real water. It is shown as the full race is, but cannot be sailed."""

from collections.abc import Sequence

from racesim.engine.course import Course, Gate, Leg, Line, Mark
from racesim.engine.state import RaceState
from racesim.errors import InputError
from racesim.kinds.full import Full
from racesim.scenario.real import LegSettings, RealScenario

_MARK_AFTER = {"beat": "windward", "run": "leeward", "reach": "reaching"}


class Real(Full):
    scenario_type = RealScenario
    summary = "A real race, from GPS tracks."
    knows_the_line = knows_wind_speed = False

    def __init__(self, scenario: RealScenario) -> None:
        super().__init__(scenario)
        start, *between, finish = scenario.legs
        roundings = [Leg(leg.kind, _rounding(leg, self.course.marks[0])) for leg in between]
        first, last = _to_a_line("start line", start), _to_a_line("finishing line", finish)
        self.course = Course.of([first, *roundings, last])
        self.knows_the_start_line = scenario.knows_the_start_line
        self.has_forecast = not scenario.limits
        self.can_be_sailed_again = self.has_forecast or scenario.only_its_course_is_odd

    def batch(self, seeds: Sequence[int]) -> RaceState:
        raise InputError("a real race is a record; to sail it again, press T in racesim replay")


def _rounding(leg: LegSettings, usual: Mark) -> Mark | Gate:
    """`usual` gives the size of its zone, and its berth."""
    name = f"{_MARK_AFTER.get(leg.kind, '')} {'gate' if leg.ends_at == 'gate' else 'mark'}"
    berth_m = -usual.berth_m if leg.ends_at == "port" else usual.berth_m
    first, *others = (Mark(name, point_m, usual.ring_m, berth_m) for point_m in leg.points_m)
    return Gate(name, (first, others[0])) if others else first


def _to_a_line(name: str, leg: LegSettings) -> Leg:
    return Leg(leg.kind, Line(name, (leg.points_m[0], leg.points_m[-1])))
