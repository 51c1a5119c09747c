"""What there is to show of a race at one instant, as plain data that `msgspec.json` encodes."""

from typing import Literal

from msgspec import Struct

from racesim.engine.course import Course, Leg, Point
from racesim.physics.terms import Seat, Tack

Signal = Literal["entry", "one minute", "gun", "recall", "finish", "penalty"]
Flag = Literal["recall", "penalty"]
Tone = Literal["plain", "alert", "good", "late"]
Rows = list[tuple[str, str]]
"""Labels and their values."""


class Units(Struct):
    """The units in which speeds and distances are shown, each with its size."""

    speed_name: str = "m/s"
    speed_mps: float = 1.0
    distance_name: str = "m"
    distance_m: float = 1.0

    def speed(self, *speeds_mps: float) -> str:
        numbers = ", ".join(f"{each / self.speed_mps:.1f}" for each in speeds_mps)
        return f"{numbers} {self.speed_name}"

    def distance(self, distance_m: float) -> str:
        """In whole units."""
        return self.counted(round(distance_m / self.distance_m))

    def lead(self, lead_m: float) -> str | None:
        """For either boat. None if it is too small to show."""
        amount = abs(lead_m) / self.distance_m
        amount = round(amount, 1 if self.distance_name == "lengths" and amount < 10 else None)
        if not amount:
            return None
        return f"{amount:.1f} lengths" if isinstance(amount, float) else self.counted(amount)

    def counted(self, amount: float) -> str:
        name = self.distance_name.removesuffix("s") if amount == 1 else self.distance_name
        return f"{amount:,g} {name}".replace("-", "−")


class Note(Struct):
    words: str
    tone: Tone = "plain"


class Pin(Struct):
    """A skipper's note at a place."""

    seat: Seat
    words: str
    at_m: Point


class Trim(Struct):
    """How a boat's sails are set. All but the angle run from 0 to 1."""

    off_wind_deg: float
    """Positive on port tack."""
    luffing: float
    eased: float
    spinnaker: float


class Ladder(Struct):
    """Boats on the same rung are level."""

    zero_m: Point = (0.0, 0.0)
    up_deg: float = 0.0
    counts_down: bool = False
    """To a goal at `zero_m`."""


class Dial(Struct):
    wind_deg: float
    current_deg: float | None
    """Where it flows to."""
    captions: list[str]


class BoatFrame(Struct):
    seat: Seat
    skipper: str
    """Empty for the copy that fills B's seat when a real boat had no rival."""
    colour: str
    ink: str
    """As "#rrggbb", for words and lines on white."""
    length_m: float
    beam_m: float
    position_m: Point
    heading_deg: float
    tack: Tack
    trim: Trim
    legs: tuple[Leg, ...]
    """The leg that the boat last sailed, if any, and then the one that it is on."""
    goal: str
    """The end of that leg and its distance, in words."""
    flags: list[Flag]
    notes: list[Note]
    speed: str
    tally: str
    """Of penalties, or else of tacks or gybes."""
    readings: Rows
    """Of its instruments."""
    dial: Dial
    ladder: Ladder
    echo: str = ""
    """What the person aboard is doing, or else who steers."""


class Layline(Struct, frozen=True):
    """Over the ground. It bends where the current is stronger on one side."""

    points_m: tuple[Point, ...]
    """Back from the mark."""
    track_deg: float
    """On which a boat comes to the last of them, from any distance."""
    is_outermost: bool
    """Whether a boat outside it has overstood. Each end of a line has an inner one too."""


class OverlapLine(Struct):
    """Square across the leading boat's stern, and out past the other boat."""

    ends_m: tuple[Point, Point]
    is_overlapped: bool


class Zone(Struct):
    """About a mark that is in play; or the ring in which a race upwind finishes."""

    centre_m: Point
    radius_m: float
    way: int
    """1 if the mark is rounded clockwise, −1 if anticlockwise, and 0 if it is not rounded."""
    holder: Seat | None = None
    """Of mark-room."""


class AdviceCard(Struct):
    seat: Seat
    order: str
    why: str
    cost: str
    is_urgent: bool


class BoardCard(Struct):
    """A boat's best plans, as rows of words and as paths. With none, the note says why."""

    seat: Seat
    rows: list[tuple[str, ...]]
    paths_m: list[list[Point]]
    chosen: int
    note: str


class ResultCard(Struct):
    title: str
    winner: Seat | None
    rows: Rows


class Instruction(Struct):
    """A step of the lesson."""

    title: str
    words: str
    is_waiting: bool


class Frame(Struct):
    """It tells nothing of the wind to come, and gives the seed only with the result."""

    time_s: float
    to_gun_s: float
    units: Units
    course: Course
    boats: list[BoatFrame]
    boat_length_m: float
    """The longer boat's."""
    wind_deg: float
    """Over the whole course."""
    followed: Seat
    """A lone person's boat, or else the one on the later leg. Its dial and ladder are shown."""
    zones: list[Zone]
    laylines: list[Layline]
    overlap: OverlapLine | None
    leader: Seat | None
    standing: str
    stage: str
    """The leg, and the time."""
    banners: list[Note]
    pins: list[Pin]
    # The rest depends on how the race is being watched or sailed.
    steered: tuple[Seat, ...] = ()
    pace: str = ""
    signals: list[Signal] = []
    """Those that fell in the time that last passed."""
    chance: float | None = None
    """A's chance to win, unless it is switched off."""
    advice: list[AdviceCard] = []
    board: BoardCard | None = None
    ghost: BoatFrame | None = None
    """The first attempt, in a second try."""
    countdown_s: float = 0.0
    briefing: list[str] = []
    reminders: list[str] = []
    instruction: Instruction | None = None
    score: str = ""
    result: ResultCard | None = None

    @property
    def shown_boats(self) -> list[BoatFrame]:
        return [boat for boat in self.boats if boat.skipper]
