"""An episode as the window would show it. The viewer is loaded only for the first picture."""

from typing import TYPE_CHECKING, Any

import gymnasium
import numpy as np
from numpy.typing import NDArray

from racesim.engine.race import Recording
from racesim.errors import InputError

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


class FilmedRace(Recording):
    _stills: "Stills | None" = None
    _drawn_row = 0

    def __getstate__(self) -> dict[str, Any]:
        """pygame's surfaces cannot be copied or pickled."""
        return vars(self) | {"_stills": None}

    def image(self) -> Image:
        from racesim.viewer.stills import Stills

        if not self._stills:
            duration_s = min(self._state.kind.likely_duration_s, self.scenario.race.time_limit_s)
            self._stills = Stills(duration_s, _SIZE_PX)
        elapsed_s, self._drawn_row = (self._row - self._drawn_row) / _FRAMES_PER_S, self._row
        return self._stills.rgb(self.as_race() if self.result else self, self.time_s, elapsed_s)
