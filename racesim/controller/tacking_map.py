"""The solved game laid on the water: where would this boat tack?"""

import math
from concurrent.futures import Future
from functools import partial

import numpy as np
import scipy  # which loads its slow parts only on use

from racesim import progress
from racesim.arrays import Floats
from racesim.controller.frame import Note
from racesim.controller.moment import Moment
from racesim.engine.kind import RaceKind
from racesim.errors import InputError
from racesim.physics.terms import Action, Seat

Grid = tuple[Floats, Floats]
"""The x of each column and the y of each row, in metres."""

_SURVEY_EVERY_S = 0.15
_FADING_S = 0.12
_SOFTENING = np.outer((1, 2, 1), (1, 2, 1)) / 16


class TackingMap:
    """Each point takes a look ahead. So the map is surveyed in the background, and fades in."""

    def __init__(self, kind: RaceKind) -> None:
        self.evaluator = progress.in_background(kind.evaluator)  # it may have to solve the game
        self._shown = self._surveyed = np.zeros((2, 2))
        self._survey: Future[Floats] | None = None
        self._due_in_s = 0.0

    def banner(self, seat: Seat) -> Note:
        """The race goes on while the map is solved, and without it if it cannot be."""
        if not self.evaluator.done():
            task = progress.current_task()
            return Note(f"{task.label}: {task.share_done or 0:.0%}" if task else "Making the map")
        if isinstance(error := self.evaluator.exception(), InputError):
            return Note(f"No map: {error}", "alert")
        return Note(f"Gold water: {seat.name} would tack if she were there")

    def region(self, moment: Moment, seat: Seat, grid_m: Grid, elapsed_s: float) -> Floats:
        """The latest survey, as far as it has faded in."""
        if not self.evaluator.done() or isinstance(self.evaluator.exception(), InputError):
            return self._shown
        self._due_in_s -= elapsed_s
        if self._survey and self._survey.done():
            self._surveyed, self._survey = self._survey.result(), None
        if not self._survey and self._due_in_s <= 0:
            self._survey = progress.in_background(partial(self.survey, moment, seat, grid_m))
            self._due_in_s = _SURVEY_EVERY_S
        if self._shown.shape != self._surveyed.shape:
            self._shown = self._surveyed
        faded_in = -math.expm1(-elapsed_s / _FADING_S)
        self._shown = self._shown + faded_in * (self._surveyed - self._shown)
        return self._shown

    def survey(self, moment: Moment, seat: Seat, grid_m: Grid) -> Floats:
        """As `[across, down]`: 1 where the boat in `seat` would tack, with all else as it is."""
        x_m, y_m = np.meshgrid(*grid_m, indexing="ij")
        boats = np.repeat(moment.boats[np.newaxis], x_m.size, axis=0)
        boats["x_m"], boats["y_m"] = np.transpose(moment.positions_m)
        boats["x_m"][:, seat], boats["y_m"][:, seat] = x_m.ravel(), y_m.ravel()
        boats["tacking"][:, seat] = boats["tack_left_s"][:, seat] = 0
        state = moment.kind.resume(boats, np.full(len(boats), moment.track.wind_deg[moment.row]))
        moment.kind.launch(state)
        orders = self.evaluator.result().best_orders(state.observe(seat, in_full=True))
        tacks = (orders == Action.TACK).reshape(x_m.shape).astype(np.float64)
        return np.asarray(scipy.ndimage.convolve(tacks, _SOFTENING, mode="nearest"))
