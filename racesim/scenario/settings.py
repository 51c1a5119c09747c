"""Every setting of a scenario, with its unit and the values that make a race."""

import math
from typing import Annotated, ClassVar, Generic, Literal, TypeAlias, TypeVar

from msgspec import Meta, Struct
from msgspec.structs import fields, force_setattr, replace

from racesim.errors import suggestion
from racesim.scenario import KINDS
from racesim.scenario.conflicts import conflicts_in

MOST_STEPS = 100_000
_KINDS_OF_FORMAT_1 = ("paper", "beat")  # without a course, and with one

T = TypeVar("T")

_LoggedAngle = Annotated[float, Meta(ge=-1e6, le=1e6)]
_Share = Annotated[float, Meta(ge=0.01, le=20)]
# It rises too gently to repay the wider angle, so close-hauled stays the fastest way to windward.
_POLAR = (1.0, 1.14, 1.22, 1.26, 1.26, 1.22, 1.15, 1.06, 0.97, 0.9)

_Metres = Annotated[float, Meta(ge=-20_000, le=20_000)]
Drawn: TypeAlias = T | Annotated[tuple[T, ...], Meta(min_length=2, max_length=2)]
"""A number, or `[low, high]` for each seed to draw its own. `tuple[T, T]` crashes msgspec 0.23."""


class Settings(Struct, frozen=True, forbid_unknown_fields=True):
    """Frozen, so that a skipper may be handed them."""

    later: ClassVar[tuple[str, ...]] = ()
    """The fields that were added after digests of scenarios were first stored."""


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
    later = ("swing_deg", "swing_s", "trend_deg_per_min")

    sigma_deg: Annotated[float, Meta(ge=0, le=10)]
    memory_s: Annotated[float, Meta(ge=0, le=100_000)] = 0.0
    speed_mps: Annotated[float, Meta(ge=0.1, le=60)] = 6.0
    log_deg: tuple[Annotated[tuple[_LoggedAngle, ...], Meta(min_length=2)], ...] = ()
    """Stretches of a log, a reading a second. Skippers and replays are not given them."""
    gust_share: Annotated[float, Meta(ge=0, le=0.3)] = 0.0
    patch_deg: Annotated[float, Meta(ge=0, le=15)] = 0.0
    swing_deg: Drawn[Annotated[float, Meta(ge=0, le=30)]] = 0.0
    swing_s: Drawn[Annotated[float, Meta(ge=20, le=10_000)]] = 480.0
    trend_deg_per_min: Drawn[Annotated[float, Meta(ge=-10, le=10)]] = 0.0


class WaterSettings(Settings, frozen=True):
    current_mps: Drawn[Annotated[float, Meta(ge=0, le=10)]] = 0.0
    """In the middle of the course."""
    toward_deg: Drawn[Annotated[float, Meta(ge=-360, le=720)]] = 0.0
    gradient: Drawn[Annotated[float, Meta(ge=-1, le=1)]] = 0.0
    """The share by which it is stronger for each 100 m to the right."""


class BoatSettings(Settings, frozen=True):
    later = ("sternway_mps", "stopped_turn_deg_per_s", "settling_s", "smooth_pinch")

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
    sternway_mps: Annotated[float, Meta(ge=0, le=3)] = 0.0
    """How fast the wind pushes her astern, when she lies head to it."""
    stopped_turn_deg_per_s: Annotated[float, Meta(ge=1, le=20)] = 7.0
    settling_s: Annotated[float, Meta(ge=0, le=10)] = 0.0
    """The time constant with which a tack or a gybe slows as it ends."""
    smooth_pinch: bool = False
    """Whether a degree or two above close-hauled costs her little, as in a real boat."""

    def best_speeds_mps(self, wind_mps: float) -> tuple[float, float]:
        """In the full race: on a beat, and on a run."""
        strength = wind_mps / self.rated_wind_mps
        return (
            self.speed_mps * strength**self.beat_gain,
            self.speed_mps * self.run_share * strength**self.run_gain,
        )

    def vmgs_mps(self, wind_mps: float) -> tuple[float, float]:
        """The parts of those that are straight up and down the wind."""
        beat_mps, run_mps = self.best_speeds_mps(wind_mps)
        beat_rad, run_rad = math.radians(self.beat_deg), math.radians(self.run_deg)
        return beat_mps * math.cos(beat_rad), -run_mps * math.cos(run_rad)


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
    later = ("leg", "angle_deg", "penalties_owed")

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


class MarkSettings(Settings, frozen=True, omit_defaults=True):
    x_m: _Metres
    y_m: _Metres
    leave: Literal["port", "starboard"] | None = None
    gate_m: Annotated[float, Meta(ge=0, le=5000)] = 0.0

    def __post_init__(self) -> None:
        if bool(self.leave) == bool(self.gate_m):
            raise ValueError('each mark needs either leave = "port" or "starboard", or a gate_m')


class CourseSettings(Settings, frozen=True):
    later = ("line_bias_deg", "skew_deg", "gate_m", "rounding", "marks", "finish")

    length_m: Annotated[float, Meta(ge=50, le=20_000)]
    finish_radius_m: Annotated[float, Meta(ge=1, le=500)] = 30.0
    laps: Annotated[int, Meta(ge=1, le=10)] = 1
    line_m: Annotated[float, Meta(ge=1, le=5000)] = 75.0
    line_bias_deg: Drawn[Annotated[float, Meta(ge=-30, le=30)]] = 0.0
    skew_deg: Drawn[Annotated[float, Meta(ge=-30, le=30)]] = 0.0
    gate_m: Drawn[Annotated[float, Meta(ge=0, le=5000)]] = 0.0
    rounding: Literal["starboard", "port"] = "starboard"
    marks: Annotated[tuple[MarkSettings, ...], Meta(max_length=19)] = ()
    """If there are any, they replace the laps."""
    finish: Annotated[tuple[tuple[_Metres, _Metres], ...], Meta(max_length=2)] = ()

    @property
    def last_leg(self) -> int:
        return len(self.marks) + 1 if self.marks else 2 * self.laps


class DrillSettings(Settings, frozen=True):
    title: Annotated[str, Meta(max_length=60)]
    brief: Annotated[str, Meta(max_length=300)]
    goal: Literal["lead", "time", "end", "inside", "layline"] | None = None
    """A's, in the full race. With none, it is to lead at the end."""


class SolverSettings(Settings, frozen=True):
    # Memory sets the real limit, and the solver checks that.
    nodes: Annotated[int, Meta(ge=3, le=1_000_000)]
    extent_m: Annotated[float, Meta(ge=10, le=100_000)]
    discount_per_s: Annotated[float, Meta(ge=1e-4, le=1)]
    fineness: Annotated[float, Meta(ge=0.2, le=4)] = 1.0


class Scenario(Settings, frozen=True):
    """The conditions of a race. A skipper's copy holds no seed and no wind log."""

    later = ("water",)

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
    water: WaterSettings = WaterSettings()

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise ValueError(f"unknown kind {self.kind!r}{suggestion(self.kind, KINDS)}")
        if self.kind in _KINDS_OF_FORMAT_1:  # whose files and programs name none
            force_setattr(self, "kind", _KINDS_OF_FORMAT_1[self.course is not None])
        if conflict := next(conflicts_in(self), None):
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


def for_a_digest(value: object) -> object:
    """Without the `later` settings that are at their defaults, so that a stored digest holds."""
    if isinstance(value, tuple):
        return tuple(map(for_a_digest, value))
    if not isinstance(value, Settings):
        return value
    return {
        field.name: for_a_digest(getattr(value, field.name))
        for field in fields(value)
        if not (field.name in value.later and getattr(value, field.name) == field.default)
    }
