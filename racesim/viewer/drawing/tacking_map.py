"""The solved game laid on the water: where would this boat tack?"""

import math
from concurrent.futures import Future
from functools import partial

import numpy as np

from racesim.arrays import Floats
from racesim.physics.terms import Action, Seat
from racesim.viewer.background import in_background
from racesim.viewer.drawing.camera import View
from racesim.viewer.drawing.moment import Moment

_CELLS_ACROSS = 64
_SURVEY_EVERY_S = 0.15
_FADING_S = 0.12


class TackingMap:
    """Each point takes a look ahead. So the map is surveyed in the background, and fades in."""

    def __init__(self, first: Moment) -> None:
        """It may have to solve the game, so call this in the background too."""
        self._evaluator = first.kind.evaluator()
        self._shown = self._surveyed = np.zeros((2, 2))
        self._survey: Future[Floats] | None = None
        self._due_in_s = 0.0

    def region(self, view: View, moment: Moment, seat: Seat, elapsed_s: float) -> Floats:
        """The latest survey, as far as it has faded in."""
        self._due_in_s -= elapsed_s
        if self._survey and self._survey.done():
            self._surveyed, self._survey = self._survey.result(), None
        if not self._survey and self._due_in_s <= 0:
            self._survey = in_background(partial(self.survey, view, moment, seat))
            self._due_in_s = _SURVEY_EVERY_S
        if self._shown.shape != self._surveyed.shape:
            self._shown = self._surveyed
        faded_in = -math.expm1(-elapsed_s / _FADING_S)
        self._shown = self._shown + faded_in * (self._surveyed - self._shown)
        return self._shown

    def survey(self, view: View, moment: Moment, seat: Seat) -> Floats:
        """Over the view, as `[across, down]`: 1 where she would tack, with all else as it is."""
        x_m, y_m = np.meshgrid(*view.grid_m(_CELLS_ACROSS), indexing="ij")
        boats = np.repeat(moment.boats[np.newaxis], x_m.size, axis=0)
        boats["x_m"], boats["y_m"], _ = np.transpose(moment.poses)
        boats["x_m"][:, seat], boats["y_m"][:, seat] = x_m.ravel(), y_m.ravel()
        boats["tacking"][:, seat] = boats["tack_left_s"][:, seat] = 0
        batch = moment.kind.resume(boats, np.full(len(boats), moment.track.wind_deg[moment.row]))
        batch.launch(batch.boats, batch.wind_deg)
        tacks = self._evaluator.best_orders(batch.observe(seat, in_full=True)) == Action.TACK
        return _softened(tacks.reshape(x_m.shape).astype(np.float64))


def _softened(field: Floats) -> Floats:
    for _ in range(2):
        padded = np.pad(field, ((1, 1), (0, 0)), mode="edge")
        field = ((padded[:-2] + padded[2:] + 2 * field) / 4).T
    return field
