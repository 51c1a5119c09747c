"""The conditions of a race that was sailed on real water, as far as its tracks tell them."""

from collections.abc import Sequence
from itertools import cycle
from typing import Annotated, Any, Literal

from msgspec import Meta

from racesim.scenario.settings import PerBoat, Scenario, Settings

MOST_LEGS = 20
DEAD_RUN_DEG = 165.0
"""On any lower run a boat steers for the mark, so her course says nothing of the wind."""

LegKind = Literal["start", "beat", "run", "reach"]
Doubted = Literal["boats", "gun", "wind", "course", "finish"]
Rival = Literal["track", "optimal", "none"]
"""What B is. With none, she is a copy of A."""
_Metres = Annotated[float, Meta(ge=-1e7, le=1e7)]
_Words = Annotated[str, Meta(max_length=500)]
_Point = tuple[_Metres, _Metres]


class LegSettings(Settings, frozen=True):
    kind: LegKind
    ends_at: Literal["port", "starboard", "gate", "line"]
    """A mark that is left on that side, or a pair."""
    points_m: Annotated[tuple[_Point, ...], Meta(min_length=1, max_length=2)]

    def __post_init__(self) -> None:
        if len(set(self.points_m)) != 1 + (self.ends_at in ("gate", "line")):
            raise ValueError("a mark has one point, and a gate or a line has two")

    @property
    def end_m(self) -> complex:
        """Its middle, with y as the real part."""
        return sum(complex(y_m, x_m) for x_m, y_m in self.points_m) / len(self.points_m)


class Doubt(Settings, frozen=True):
    """Something that the tracks leave open."""

    what: Doubted
    why: _Words
    option: _Words
    """Of `racesim import`, that settles it."""

    def __str__(self) -> str:
        verb = "are" if self.what == "boats" else "is"
        return f"the {self.what} {verb} in doubt: {self.why}; {self.option} settles it"


class ChartSettings(Settings, frozen=True):
    """Where x = y = 0 is, and the bearing of y, from which the mean wind blows."""

    latitude_deg: Annotated[float, Meta(ge=-90, le=90)]
    longitude_deg: Annotated[float, Meta(ge=-180, le=180)]
    up_deg: Annotated[float, Meta(ge=0, le=360)]


class RealScenario(Scenario, frozen=True, kw_only=True):
    """What it shares with any scenario describes the simulated race that is most like it."""

    legs: Annotated[tuple[LegSettings, ...], Meta(min_length=2, max_length=MOST_LEGS + 1)]
    """The first is the start."""
    chart: ChartSettings
    gun: _Words
    """On the first track's clock."""
    gun_unix_s: Annotated[float, Meta(ge=-1e6, le=2e10)] | None
    """None if the tracks have no date."""
    rival: Rival
    gaps_s: PerBoat[tuple[tuple[float, float], ...]]
    limits: tuple[_Words, ...]
    """Why the skipper cannot judge it. Empty if it can."""
    doubts: tuple[Doubt, ...] = ()
    knows_the_start_line: bool = False
    only_its_course_is_odd: bool = False
    """If so, it can be sailed again in spite of its limits."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.legs[0].ends_at == self.legs[-1].ends_at == "line":
            raise ValueError("the first and last legs must end at lines")
        assert self.course
        judged = self.legs[1 : self.judged_legs + 1]
        if not (self.limits or 0 < sum(leg.kind == "beat" for leg in judged) <= self.course.laps):
            raise ValueError("with no limits, its legs must be beats and runs that fit course.laps")

    @property
    def judged_legs(self) -> int:
        return beats_and_runs_in_turn(self.legs)


def beats_and_runs_in_turn(legs: Sequence[Any]) -> int:
    """How many legs after the start are so, from a first beat."""
    in_turn = [leg.kind == kind for leg, kind in zip(legs[1:], cycle(("beat", "run")))]
    return [*in_turn, False].index(False)


def doubts_about(scenario: Scenario) -> tuple[Doubt, ...]:
    return scenario.doubts if isinstance(scenario, RealScenario) else ()


def if_real(scenario: Scenario) -> RealScenario | None:
    return scenario if isinstance(scenario, RealScenario) else None
