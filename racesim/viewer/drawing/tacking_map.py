"""The solved game laid on the water: where would this boat tack?"""

import math
from concurrent.futures import Future
from functools import partial
from typing import Protocol

import numpy as np

from racesim.arrays import Floats
from racesim.physics.beat import batch
from racesim.physics.terms import Seat
from racesim.solver.beat.duel import SolvedDuel, solved_duel
from racesim.solver.beat.tactician import WORTH_A_TACK
from racesim.solver.paper.maps import SwitchingMaps
from racesim.solver.paper.tables import switching_maps
from racesim.viewer.background import in_background
from racesim.viewer.drawing.camera import View
from racesim.viewer.drawing.moment import Moment


class TackingMap(Protocol):
    def region(self, view: View, moment: Moment, seat: Seat, elapsed_s: float) -> Floats:
        """Over the view, as `[across, down]`: 1 where she would tack, with all else as it is."""


def tacking_map_for(moment: Moment) -> TackingMap:
    """It may have to be solved and compiled, so call this in the background."""
    scenario = moment.race.scenario
    if scenario.course:
        return _DuelMap(solved_duel(scenario))
    paper_map = _PaperMap(switching_maps(scenario))
    paper_map.region(View(0, 0, 1, 640, 480), moment, Seat.A, 0.0)
    return paper_map


class _PaperMap:
    _CELLS_ACROSS = 128

    def __init__(self, maps: SwitchingMaps) -> None:
        self._maps = maps

    def region(self, view: View, moment: Moment, seat: Seat, elapsed_s: float) -> Floats:
        x_m, y_m = np.meshgrid(*view.grid_m(self._CELLS_ACROSS), indexing="ij")
        opponent, tacks = moment.poses[1 - seat], moment.boats["tack"]
        says_tack = self._maps.says_tack_at(
            seat,
            x_m.ravel() - opponent.x_m,
            y_m.ravel() - opponent.y_m,
            np.full(x_m.size, moment.track.wind_deg[moment.row]),
            np.full(x_m.size, tacks[seat]),
            np.full(x_m.size, tacks[1 - seat]),
        )
        return says_tack.reshape(x_m.shape).astype(np.float64)


class _DuelMap:
    """Each point takes a look ahead. So the map is surveyed in the background, and fades in."""

    _CELLS_ACROSS = 64
    _SURVEY_EVERY_S = 0.15
    _FADING_S = 0.12

    def __init__(self, solved: SolvedDuel) -> None:
        self._solved = solved
        self._shown = self._surveyed = np.zeros((2, 2))
        self._survey: Future[Floats] | None = None
        self._due_in_s = 0.0

    def region(self, view: View, moment: Moment, seat: Seat, elapsed_s: float) -> Floats:
        self._due_in_s -= elapsed_s
        if self._survey and self._survey.done():
            self._surveyed, self._survey = self._survey.result(), None
        if not self._survey and self._due_in_s <= 0:
            self._survey = in_background(partial(self._says_tack, view, moment, seat))
            self._due_in_s = self._SURVEY_EVERY_S
        if self._shown.shape != self._surveyed.shape:
            self._shown = self._surveyed
        faded_in = -math.expm1(-elapsed_s / self._FADING_S)
        self._shown = self._shown + faded_in * (self._surveyed - self._shown)
        return self._shown

    def _says_tack(self, view: View, moment: Moment, seat: Seat) -> Floats:
        x_m, y_m = np.meshgrid(*view.grid_m(self._CELLS_ACROSS), indexing="ij")
        boats = np.repeat(moment.boats[np.newaxis], x_m.size, axis=0)
        boats["x_m"][:, seat] = x_m.ravel()
        boats["y_m"][:, seat] = y_m.ravel()
        boats["tacking"][:, seat] = boats["tack_left_s"][:, seat] = 0
        wind_deg = np.full(len(boats), moment.track.wind_deg[moment.row])
        batch.launch(boats, wind_deg, self._solved.packed_beat)
        gains = self._solved.tack_gains(boats, seat, wind_deg, np.full(len(boats), WORTH_A_TACK))
        return _softened(gains.reshape(x_m.shape).astype(np.float64))


def _softened(field: Floats) -> Floats:
    for _ in range(2):
        padded = np.pad(field, ((1, 1), (0, 0)), mode="edge")
        field = ((padded[:-2] + padded[2:] + 2 * field) / 4).T
    return field
