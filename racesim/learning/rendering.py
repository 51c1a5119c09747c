"""An episode as the window would show it. The viewer is loaded only for the first picture."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from racesim.engine.race import Recording
from racesim.errors import InputError

if TYPE_CHECKING:
    from racesim.viewer.stills import Stills

Image = NDArray[np.uint8]

_SIZE_PX = (800, 600)
_FRAMES_PER_S = 10
RENDERING: dict[str, Any] = {"render_modes": ["rgb_array"], "render_fps": _FRAMES_PER_S}


def checked_render_mode(render_mode: str | None) -> str | None:
    if render_mode not in (None, "rgb_array"):
        raise InputError(f"render_mode must be 'rgb_array' or None, not {render_mode!r:.60}")
    return render_mode


class FilmedRace(Recording):
    _stills: "Stills | None" = None
    _drawn_row = 0

    def __getstate__(self) -> dict[str, Any]:
        """pygame's surfaces cannot be copied or pickled."""
        return vars(self) | {"_stills": None}

    def image(self) -> Image:
        from racesim.controller.race import Overlays, RaceController
        from racesim.viewer.stills import Stills

        self._stills = self._stills or Stills(RaceController(self, Overlays()), _SIZE_PX)
        self._stills.shown.race = self.as_race() if self.result else self
        elapsed_s, self._drawn_row = (self._row - self._drawn_row) / _FRAMES_PER_S, self._row
        return self._stills.rgb(self.time_s, elapsed_s)
