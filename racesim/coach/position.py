"""What a tactician would notice, from one boat."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from racesim.arrays import Integers
from racesim.coach.analysis import Analysis
from racesim.engine.observation import race_by_race
from racesim.physics.terms import Action, Rule, Seat, Tack
from racesim.toolbox import Laylines, TimeToGo

LOOKS_AHEAD_S = 12.0


class Position(NamedTuple):
    header_deg: float
    to_layline_s: float
    fetches: bool
    on_long_tack: bool
    tack_saves_s: float
    """Of her time to the finish if she were alone. Mostly negative."""
    bad_air: float
    """The share of her speed that it takes."""
    her_bad_air: float
    is_ahead: bool
    same_tack: bool
    converging: bool
    to_contact_s: float
    rule: Rule
    """By which she gives way."""
    tack_would_foul: bool


class Positions:
    """Reads them from the rows of an analysis."""

    def __init__(self, analysis: Analysis) -> None:
        self._analysis, self._scenario = analysis, analysis.kind.scenario
        self._laylines, self._time_to_go = Laylines(self._scenario), TimeToGo(self._scenario)

    def at(self, row: int, seat: Seat) -> Position:
        return next(self.at_each(np.array([row]), seat))

    def at_each(self, rows: Integers, seat: Seat) -> Iterator[Position]:
        batch, trial = self._analysis.before_orders(rows), self._analysis.before_orders(rows)
        trial.take_orders(lambda each: np.full(len(rows), Action.TACK * (each == seat)))
        holding_s, tacking_s = self._time_to_go.mine_s(every_view := batch.observe(seat))
        bad_air, her_bad_air = batch.bad_air(seat).tolist(), batch.bad_air(1 - seat).tolist()
        for n, seen in enumerate(race_by_race(every_view)):
            me, her, wind_rad = seen.me, seen.opponent, math.radians(seen.wind_deg)
            side = 1 if me.tack == Tack.PORT else -1
            this_tack_m, other_tack_m = self._laylines.distances_m(seen)
            across_m, up_m = me.x_m - her.x_m, me.y_m - her.y_m
            yield Position(
                header_deg=side * seen.wind_deg,
                to_layline_s=this_tack_m / self._scenario.boat[seat].speed_mps,
                fetches=other_tack_m < batch.kind.course.marks[0].ring_m < this_tack_m,
                on_long_tack=this_tack_m > other_tack_m,
                tack_saves_s=holding_s[n] - tacking_s[n],
                bad_air=bad_air[n],
                her_bad_air=her_bad_air[n],
                is_ahead=batch.margin_m(n) * (1 - 2 * seat) > 0,
                same_tack=me.tack == her.tack,
                converging=side * (across_m * math.cos(wind_rad) - up_m * math.sin(wind_rad)) < 0,
                to_contact_s=batch.time_to_contact_s(n, LOOKS_AHEAD_S),
                rule=Rule(batch.boats["rule"][n, seat]),
                tack_would_foul=bool(trial.boats["refusal"][n, seat]),
            )
