"""A race that was sailed on real water. It is shown as the full race is, but cannot be sailed."""

from collections.abc import Sequence

from racesim.engine.batch import Batch
from racesim.engine.kind import Course, Line, Mark
from racesim.errors import InputError
from racesim.kinds.full import Full
from racesim.scenario.real import LegSettings, RealScenario

_MARK_AFTER = {"beat": "windward", "run": "leeward", "reach": "reaching"}


class Real(Full):
    scenario_type = RealScenario

    def __init__(self, scenario: RealScenario) -> None:
        super().__init__(scenario)
        self._usual_mark, self.has_forecast = self.course.marks[0], not scenario.limits
        start, *between, finish = scenario.legs
        lines = (_line("start line", start), _line("finishing line", finish))
        marks = [self._marks_of(leg) for leg in between]
        ends = (
            _line(pair[0].name, leg) if len(pair) > 1 else pair[0]
            for leg, pair in zip(between, marks, strict=True)
        )
        self.course = Course(tuple(dict.fromkeys(it for pair in marks for it in pair)), lines)
        self.leg_ends = (lines[0], *ends, lines[1])
        self.leg_kinds = tuple(leg.kind for leg in scenario.legs)
        self.summary = "A real race, from GPS tracks."

    def batch(self, seeds: Sequence[int]) -> Batch:
        raise InputError("a real race is a record; to sail it again, press T in racesim replay")

    def _marks_of(self, leg: LegSettings) -> list[Mark]:
        name = f"{_MARK_AFTER.get(leg.kind, '')} {'gate' if leg.ends_at == 'gate' else 'mark'}"
        berth_m = self._usual_mark.berth_m * (-1 if leg.ends_at == "port" else 1)
        return [Mark(name, point_m, self._usual_mark.ring_m, berth_m) for point_m in leg.points_m]


def _line(name: str, leg: LegSettings) -> Line:
    return Line(name, (leg.points_m[0], leg.points_m[-1]))
