"""Where a boat is going, in a race round a course."""

from typing import NamedTuple

from pygame import Vector2

from racesim.engine.kind import Line, Mark
from racesim.scenario.real import LegKind
from racesim.viewer.drawing.moment import Moment


class Leg(NamedTuple):
    number: int
    """0 until she starts."""
    kind: LegKind
    last: int
    end: Mark | Line

    @property
    def is_a_run(self) -> bool:
        return self.kind == "run"

    @property
    def name(self) -> str:
        if not self.number:
            return "start"
        return f"{self.kind}, leg {self.number} of {self.last}"

    @property
    def end_name(self) -> str:
        if 0 < self.number < self.last:
            return self.end.name
        return "finish" if self.number else "start"


def legs_of(moment: Moment) -> list[Leg]:
    """Each boat's, or none in a race that has no legs."""
    ends = moment.kind.leg_ends
    numbers = moment.boats["leg"].clip(max=len(ends) - 1).tolist() if ends else []
    return [
        Leg(number, moment.kind.leg_kinds[number], len(ends) - 1, ends[number])
        for number in numbers
    ]


def time_to_burn_s(moment: Moment, seat: int) -> float | None:
    """What she has in hand if she makes for the line now. None from the gun on."""
    if moment.to_gun_s <= 0 or moment.is_real:  # whose line is only a guess
        return None
    # Both at the last row, or it would flicker between steps.
    to_gun_s = moment.kind.gun_s - moment.track.time_s[moment.row]
    return float(to_gun_s - moment.boats["to_line_s"][seat])


def points_of(end: Mark | Line) -> list[Vector2]:
    """A mark's place, or a line's two ends."""
    return [Vector2(each) for each in ((end.position_m,) if isinstance(end, Mark) else end.ends_m)]


def nearest_point_m(end: Mark | Line, place_m: tuple[float, float]) -> Vector2:
    first, *others = points_of(end)
    if not others:
        return first
    along = others[0] - first
    share = (place_m - first).dot(along) / along.length_squared()
    return first + along * min(max(share, 0.0), 1.0)


def distance_m(end: Mark | Line, place_m: tuple[float, float]) -> float:
    return nearest_point_m(end, place_m).distance_to(place_m)
