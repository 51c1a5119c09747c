"""An episode as the window would show it. The viewer is loaded only for the first picture."""

from typing import TYPE_CHECKING, Any

import gymnasium
import numpy as np
from numpy.typing import NDArray

from racesim.engine.batch import Batch
from racesim.engine.events import Event
from racesim.engine.race import Race, Track, WindWaves
from racesim.engine.result import Result
from racesim.errors import InputError
from racesim.physics.terms import SEAT_NAMES

if TYPE_CHECKING:
    from racesim.viewer.stills import Stills

Image = NDArray[np.uint8]

_SIZE_PX = (800, 600)
_FRAMES_PER_S = 10


def render_metadata() -> dict[str, Any]:
    return {"render_modes": ["rgb_array"], "render_fps": _FRAMES_PER_S}


def checked_render_mode(render_mode: str | None) -> str | None:
    if render_mode not in (None, "rgb_array"):
        raise InputError(f"render_mode must be 'rgb_array' or None, not {render_mode!r:.60}")
    return render_mode


def warn_of_no_render_mode() -> None:
    gymnasium.logger.warn("nothing is rendered, since render_mode='rgb_array' was not given")


class FilmedRace:
    """One race of a batch, recorded from its start so that its track and charts can be drawn."""

    def __init__(self, batch: Batch, place: int, seed: int, skippers: tuple[str, str]) -> None:
        self.scenario, self.seed, self.skippers = batch.scenario.without_log, seed, skippers
        self.result: Result | None = None
        self.events: list[Event] = []
        self._batch, self._place = batch, place
        self.course = batch.kind.course_for(seed)
        self._at_the_start = batch.boats[place].copy()
        rows = self.scenario.race.steps + 1
        self._time_s, self._margin_m = np.zeros((2, rows))
        self._boats = np.zeros((rows, 2), batch.boats.dtype)
        self._stills: Stills | None = None
        self._drawn_row = 0

    def __getstate__(self) -> dict[str, Any]:
        """pygame's surfaces cannot be copied or pickled."""
        return vars(self) | {"_stills": None}

    @property
    def track(self) -> Track:
        rows = slice(self._row + 1)
        wind_deg = self._batch.winds_deg[self._place, rows]
        return Track(self._time_s[rows], wind_deg, self._margin_m[rows], self._boats[rows])

    @property
    def wind_waves(self) -> WindWaves:
        return tuple(map(tuple, self._batch.wind_waves[self._place].tolist()))

    def record(self) -> None:
        """Call it at each step, once the orders are taken."""
        row, batch, place = self._row, self._batch, self._place
        self._time_s[row], self._margin_m[row] = batch.time_s[place], batch.margin_m(place)
        self._boats[row] = batch.boats[place]

    def end(self, result: Result) -> None:
        self.record()
        self.result = result

    def image(self) -> Image:
        from racesim.viewer.stills import Stills

        if not self.result:
            self.record()
        if not self._stills:
            duration_s = min(self._batch.kind.likely_duration_s, self.scenario.race.time_limit_s)
            self._stills = Stills(self.scenario, duration_s, _SIZE_PX)
        self._find_events(range(self._drawn_row, self._row))
        elapsed_s, self._drawn_row = (self._row - self._drawn_row) / _FRAMES_PER_S, self._row
        if not self.result:
            return self._stills.rgb(self, float(self._time_s[self._row]), elapsed_s)
        rest = ((), tuple(self.events), self.result, self.wind_waves)
        race = Race(self.scenario, self.seed, self.skippers, self.track, *rest)
        return self._stills.rgb(race, race.duration_s, elapsed_s)

    @property
    def _row(self) -> int:
        return int(self._batch.steps_sailed[self._place])

    def _find_events(self, rows: range) -> None:
        events_between = self._batch.kind.events_between
        for row in rows:
            before = self._boats[row - 1] if row else self._at_the_start
            for was, now, name in zip(before, self._boats[row], SEAT_NAMES, strict=True):
                self.events += events_between(was, now, float(self._time_s[row]), name)
