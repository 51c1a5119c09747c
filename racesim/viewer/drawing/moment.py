"""A race at any instant, between the rows of its track."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple, Protocol, Self

import numpy as np

from racesim.engine.events import Event
from racesim.engine.race import Track
from racesim.physics.kernel import packed
from racesim.physics.match.batch import distances_to_go_m
from racesim.physics.match.model import Match
from racesim.physics.model import Boats, Floats
from racesim.scenario.settings import Scenario

# A tack that the model makes in an instant is drawn as a turn this long.
_SWING_S = 2.0


class Shown(Protocol):
    """A race being sailed, or a recorded one."""

    @property
    def scenario(self) -> Scenario: ...
    @property
    def seed(self) -> int: ...
    @property
    def skippers(self) -> tuple[str, str]: ...
    @property
    def track(self) -> Track: ...
    @property
    def events(self) -> Sequence[Event]: ...


class Pose(NamedTuple):
    x_m: float
    y_m: float
    heading_deg: float


@dataclass(frozen=True)
class Moment:
    race: Shown
    track: Track
    time_s: float
    row: int
    """The last row at or before now."""
    wind_deg: float
    margin_m: float
    poses: tuple[Pose, Pose]

    @classmethod
    def of(cls, race: Shown, time_s: float) -> Self:
        track = race.track
        row = max(int(np.searchsorted(track.time_s, time_s, side="right")) - 1, 0)
        rows = slice(row, row + 2)
        times_s = track.time_s[rows]

        def now(values: Floats) -> float:
            return float(np.interp(time_s, times_s, values[rows]))

        a, b = (
            Pose(
                now(boats["x_m"]), now(boats["y_m"]), _drawn_heading_deg(track, boats, row, time_s)
            )
            for boats in track.boats.T
        )
        wind_deg = float(np.interp(time_s, times_s, np.unwrap(track.wind_deg[rows], period=360)))
        return cls(race, track, time_s, row, wind_deg, float(track.margin_m[row]), (a, b))

    @cached_property
    def match(self) -> Match | None:
        return _match_of(self.race.scenario)

    @cached_property
    def to_go_m(self) -> Floats | None:
        """Each boat's distance to go, if there is a mark."""
        if self.match is None:
            return None
        rows = slice(self.row, self.row + 1)
        boats, wind_deg = self.track.boats[rows], self.track.wind_deg[rows].copy()
        both_m: Floats = distances_to_go_m(boats, wind_deg, self.match)[0]
        return both_m

    @property
    def boats(self) -> Boats:
        """Both boats, as they sail from the last row."""
        boats: Boats = self.track.boats[self.row]
        return boats

    def recent_events(self, within_s: float) -> list[Event]:
        return [event for event in self.race.events if 0 <= self.time_s - event.time_s < within_s]


@lru_cache(maxsize=4)
def _match_of(scenario: Scenario) -> Match | None:
    return packed(Match.of(scenario)) if scenario.course else None


def _drawn_heading_deg(track: Track, boats: Boats, row: int, time_s: float) -> float:
    before_deg, after_deg = boats["heading_deg"][[max(row - 1, 0), row]]
    turn_deg = (after_deg - before_deg + 180) % 360 - 180
    step_s = track.time_s[row] - track.time_s[row - 1] if row else _SWING_S
    return float(
        before_deg + turn_deg * min((time_s - track.time_s[row]) / min(step_s, _SWING_S), 1)
    )
