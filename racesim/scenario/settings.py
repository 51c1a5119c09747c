"""Every setting of a scenario, with its unit and the range that makes sense for it."""

import math
from typing import Annotated, Generic, Literal, TypeVar

from msgspec import Meta, Struct
from msgspec.structs import force_setattr, replace

from racesim.errors import suggestion
from racesim.scenario import KINDS
from racesim.scenario.conflicts import conflicts

MOST_STEPS = 100_000
_KINDS_OF_FORMAT_1 = ("paper", "beat")  # without a course, and with one

T = TypeVar("T")

_LoggedAngle = Annotated[float, Meta(ge=-1e6, le=1e6)]
_Share = Annotated[float, Meta(ge=0.01, le=20)]
# It rises too gently to repay the wider angle, so close-hauled stays the fastest way to windward.
_POLAR = (1.0, 1.14, 1.22, 1.26, 1.26, 1.22, 1.15, 1.06, 0.97, 0.9)


class Settings(Struct, frozen=True, forbid_unknown_fields=True):
    """Frozen, so that a skipper may be handed them."""


class PerBoat(Settings, Generic[T], frozen=True):
    """A value for each boat, as `.a` and `.b` or indexed by seat."""

    a: T
    b: T

    def __getitem__(self, seat: int) -> T:
        return (self.a, self.b)[seat]


class RaceSettings(Settings, frozen=True):
    time_limit_s: Annotated[float, Meta(ge=1, le=100_000)]
    step_s: Annotated[float, Meta(ge=0.01, le=10)]
    prestart_s: Annotated[float, Meta(ge=0, le=3600)] = 0.0
    has_entry: bool = True
    """If not, a prestart begins with the boats at their `start`."""

    def __post_init__(self) -> None:
        if self.steps > MOST_STEPS:
            raise ValueError(
                f"race.time_limit_s / race.step_s makes {self.steps:,} steps,"
                f" and the limit is {MOST_STEPS:,}"
            )

    @property
    def steps_a_second(self) -> int:
        """To the nearest whole step, and at least one."""
        return max(round(1 / self.step_s), 1)

    @property
    def steps(self) -> int:
        """The fewest whole steps that reach the time limit."""
        return math.ceil(round(self.time_limit_s / self.step_s, 6))


class WindSettings(Settings, frozen=True):
    sigma_deg: Annotated[float, Meta(ge=0, le=10)]
    memory_s: Annotated[float, Meta(ge=0, le=100_000)] = 0.0
    speed_mps: Annotated[float, Meta(ge=0.1, le=60)] = 6.0
    log_deg: tuple[Annotated[tuple[_LoggedAngle, ...], Meta(min_length=2)], ...] = ()
    """Stretches of a log, a reading a second. Skippers and replays are not given them."""
    gust_share: Annotated[float, Meta(ge=0, le=0.3)] = 0.0
    patch_deg: Annotated[float, Meta(ge=0, le=15)] = 0.0


class BoatSettings(Settings, frozen=True):
    speed_mps: Annotated[float, Meta(ge=0.1, le=50)]
    # The game is defined only for tacks that cost something.
    tack_loss_m: Annotated[float, Meta(ge=0.01, le=1000)]
    length_m: Annotated[float, Meta(ge=1, le=100)]
    beam_m: Annotated[float, Meta(ge=0.2, le=40)]
    beat_deg: Annotated[float, Meta(ge=25, le=70)] = 45.0
    polar: Annotated[tuple[_Share, ...], Meta(min_length=10, max_length=10)] = _POLAR
    # The rest is for the full race.
    momentum_s: Annotated[float, Meta(ge=1, le=60)] = 9.0
    run_deg: Annotated[float, Meta(ge=110, le=178)] = 153.0
    run_share: _Share = 1.12
    rated_wind_mps: Annotated[float, Meta(ge=0.1, le=60)] = 6.0
    """The wind in which she has these speeds."""
    beat_gain: Annotated[float, Meta(ge=0, le=1.5)] = 0.4
    """By how many percent she speeds up close-hauled, for each percent more wind."""
    run_gain: Annotated[float, Meta(ge=0, le=1.5)] = 0.6


class ShadowSettings(Settings, frozen=True):
    strength_per_m: Annotated[float, Meta(ge=0, le=1)]
    decay_per_m2: Annotated[float, Meta(ge=1e-6, le=1)]
    cone_lengths: Annotated[float, Meta(ge=0, le=30)] = 0.0

    def __post_init__(self) -> None:
        strongest_per_m = math.sqrt(2 * math.e * self.decay_per_m2)
        if self.strength_per_m >= strongest_per_m:
            raise ValueError(
                f"shadow.strength_per_m = {self.strength_per_m:g} would sail a boat backwards;"
                f" with shadow.decay_per_m2 = {self.decay_per_m2:g} it must be below"
                f" {strongest_per_m:.4g}"
            )


class RuleSettings(Settings, frozen=True):
    port_slowdown: Annotated[float, Meta(ge=0, le=1)]
    port_range_m: Annotated[float, Meta(ge=1, le=1000)]


class StartSettings(Settings, frozen=True, omit_defaults=True):  # or tables would be renamed
    x_m: Annotated[float, Meta(ge=-100_000, le=100_000)]
    y_m: Annotated[float, Meta(ge=-100_000, le=100_000)]
    tack: Literal["port", "starboard"]
    # The rest is for the full race.
    leg: Annotated[int, Meta(ge=1, le=20)] = 1
    """With no prestart."""
    angle_deg: Annotated[float, Meta(ge=0, le=178)] = 0.0
    """Off the wind; 0 is her best for the leg."""
    penalties_owed: Annotated[int, Meta(ge=0, le=2)] = 0


class Opening(Settings, frozen=True):
    name: str
    a: StartSettings
    b: StartSettings

    def __getitem__(self, seat: int) -> StartSettings:
        return (self.a, self.b)[seat]


class CourseSettings(Settings, frozen=True):
    length_m: Annotated[float, Meta(ge=50, le=20_000)]
    finish_radius_m: Annotated[float, Meta(ge=1, le=500)] = 30.0
    laps: Annotated[int, Meta(ge=1, le=10)] = 1
    line_m: Annotated[float, Meta(ge=1, le=5000)] = 75.0


class DrillSettings(Settings, frozen=True):
    title: Annotated[str, Meta(max_length=60)]
    brief: Annotated[str, Meta(max_length=300)]


class SolverSettings(Settings, frozen=True):
    # Memory sets the real limit, and the solver checks that.
    nodes: Annotated[int, Meta(ge=3, le=1_000_000)]
    extent_m: Annotated[float, Meta(ge=10, le=100_000)]
    discount_per_s: Annotated[float, Meta(ge=1e-4, le=1)]
    fineness: Annotated[float, Meta(ge=0.2, le=4)] = 1.0


class Scenario(Settings, frozen=True):
    """The conditions of a race. A skipper's copy holds no seed and no wind log."""

    name: str
    race: RaceSettings
    wind: WindSettings
    boat: PerBoat[BoatSettings]
    shadow: PerBoat[ShadowSettings]
    rules: RuleSettings
    start: PerBoat[StartSettings]
    solver: SolverSettings
    course: CourseSettings | None = None
    openings: Annotated[tuple[Opening, ...], Meta(max_length=1000)] = ()
    """The seed picks one. With none, the boats begin at `start`."""
    drill: DrillSettings | None = None
    kind: Annotated[str, Meta(max_length=20)] = "paper"

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise ValueError(f"unknown kind {self.kind!r}{suggestion(self.kind, KINDS)}")
        if self.kind in _KINDS_OF_FORMAT_1:  # whose files and programs name none
            force_setattr(self, "kind", _KINDS_OF_FORMAT_1[self.course is not None])
        if conflict := next(conflicts(self), None):
            raise ValueError(conflict)

    @property
    def without_log(self) -> "Scenario":
        return replace(self, wind=replace(self.wind, log_deg=())) if self.wind.log_deg else self

    @property
    def mark(self) -> tuple[float, float] | None:
        return (0.0, self.course.length_m) if self.course else None

    @property
    def possible_openings(self) -> tuple[Opening, ...]:
        return self.openings or (Opening("start", self.start.a, self.start.b),)
