"""A boat of the generated outings, and her wind. She is sailed a second at a time.

A place is complex: up the mean wind, and to the right.
"""

import cmath
import math
from collections.abc import Mapping
from typing import NamedTuple, TypeVar

import numpy as np
from scipy.signal import lfilter

from racesim.arrays import Floats

LONGEST_DAY_S = 50_000
_T = TypeVar("_T")


class Mark(NamedTuple):
    kind: str
    """Of the leg to it. An "offset" is part of the run that follows."""
    place_m: complex
    gate_m: float = 0.0


class Dice:
    def __init__(self, seed: int) -> None:
        self.rng = np.random.default_rng(seed)

    def between(self, low: float, high: float) -> float:
        return float(self.rng.uniform(low, high))

    def chance(self, of: float) -> bool:
        return self.between(0, 1) < of

    def one_of(self, weights: Mapping[_T, float]) -> _T:
        shares = np.array([*weights.values()]) / sum(weights.values())
        return [*weights][self.rng.choice(len(weights), p=shares)]

    def wander(self, spread: float, memory_s: float) -> Floats:
        """For each second of a day."""
        kept, steps = math.exp(-1 / memory_s), self.rng.normal(size=LONGEST_DAY_S)
        return np.asarray(lfilter([spread * math.sqrt(1 - kept**2)], [1, -kept], steps))


class Air(NamedTuple):
    from_deg: Floats
    strength: Floats
    current_mps: complex


class Boat:
    def __init__(self, dice: Dice, air: Air, polar: list[float], place_m: complex) -> None:
        self.beat_mps, self._beat_deg, self._run_deg, run_share, self._lag_s = polar
        self._angles_deg = (self._beat_deg - 18, self._beat_deg, 95, self._run_deg, 181)
        self._shares = (0, 1, 1.12 * max(run_share, 1.08), run_share, run_share * 0.9)
        self.dice, self._current_mps = dice, air.current_mps
        self._wind_deg = (air.from_deg + dice.wander(2.5, 40)).tolist()
        self._strength = (air.strength + dice.wander(0.05, 30)).tolist()
        self._steering_deg = dice.wander(dice.between(1, 4), 6).tolist()
        self.places_m, self._heading_deg, self._speed_mps = [place_m], 90.0, 0.0

    @property
    def time_s(self) -> int:
        return len(self.places_m) - 1

    @property
    def vmg_mps(self) -> float:
        return self.beat_mps * math.cos(math.radians(self._beat_deg))

    def step(self, heading_deg: float, effort: float = 1.0) -> None:
        now, most_deg = self.time_s, 10 + 45 / self._lag_s
        turn_deg = math.remainder(heading_deg + self._steering_deg[now] - self._heading_deg, 360)
        self._heading_deg += max(-most_deg, min(most_deg, turn_deg))
        angle_deg = abs(math.remainder(self._heading_deg - self._wind_deg[now], 360))
        share = float(np.interp(angle_deg, self._angles_deg, self._shares))
        target_mps = effort * share * self.beat_mps * self._strength[now]
        self._speed_mps += (target_mps - self._speed_mps) / self._lag_s
        way_mps = cmath.rect(self._speed_mps, math.radians(self._heading_deg))
        self.places_m.append(self.places_m[-1] + way_mps + self._current_mps)

    def sail_to(self, mark_m: complex, effort: float = 1.0, until_s: float = math.inf) -> None:
        """She zigzags if she must, turns on some shifts, and misjudges her laylines."""
        dice, side = self.dice, self._side()
        board_s, beyond_deg = dice.between(40, 400), dice.between(-1, 6)
        turned_s, near_m = self.time_s, 3 + 1.5 * self.beat_mps
        while abs(to_m := mark_m - self.places_m[-1]) > near_m and self.time_s < until_s:
            wind_deg = self._wind_deg[self.time_s]
            aim = to_m / abs(to_m) - self._current_mps / self.beat_mps
            off_deg = math.remainder(math.degrees(cmath.phase(aim)) - wind_deg, 360)
            is_upwind = abs(off_deg) < 90
            best_deg = self._beat_deg if is_upwind else self._run_deg
            past_deg = (abs(off_deg) - best_deg) * (1 if is_upwind else -1)
            since_s = self.time_s - turned_s
            is_due = past_deg < -10 and since_s > board_s and abs(to_m) > 15 * near_m
            if is_due or (side * off_deg < 0 and past_deg > beyond_deg and since_s > 5):
                side, turned_s = -side, self.time_s
                board_s = dice.between(30, 300 if is_upwind else 500)
            lays_it = side * off_deg > 0 and past_deg > -3
            self.step(wind_deg + (off_deg if lays_it else side * best_deg), effort)

    def hold(self, for_s: float, effort: float) -> None:
        for _ in range(round(for_s)):
            self.step(self._heading_deg - self._steering_deg[self.time_s], effort)

    def rest(self, for_s: float) -> None:
        side = self._side()
        for _ in range(round(for_s)):
            self.step(self._wind_deg[self.time_s] + side * 75, 0.15)

    def blunder(self) -> None:
        """A penalty turn; a capsize; or a fouled sail, with which she jogs across the wind."""
        kind, for_s = (
            self.dice.one_of({"turn": 2, "stop": 2, "jog": 1}),
            15 * 16 ** self.dice.between(0, 1),
        )
        if kind == "stop":
            self.rest(for_s)
        elif kind == "jog":
            heading_deg = self._side() * self.dice.between(75, 105)
            for _ in range(round(for_s)):
                self.step(heading_deg, 0.45)
        else:
            for _ in range(20):
                self.step(self._heading_deg + 18, 0.7)

    def motor_to(self, place_m: complex) -> None:
        """Or under tow."""
        steps = round(abs(place_m - self.places_m[-1]) / self.dice.between(2, 3.5))
        self.places_m += np.linspace(self.places_m[-1], place_m, steps + 2)[1:].tolist()

    def mill(self, around_m: complex, until_s: float) -> None:
        """Reaching about, and now and then lying to."""
        dice, span_m = self.dice, self.dice.between(20, 55) * self.beat_mps
        depth = dice.one_of({1: 2, 3: 1})
        while self.time_s < until_s:
            if dice.chance(0.15):
                self.rest(min(dice.between(15, 90), until_s - self.time_s + 1))
            aside = math.copysign(dice.between(0.3, 1), (around_m - self.places_m[-1]).imag)
            to_m = around_m + span_m * complex(dice.between(-0.35, 0.15) * depth, aside)
            self.hold(1, 0.7)
            self.sail_to(to_m, dice.between(0.6, 1), until_s)

    def start(self, spot_m: complex, gun_s: int, is_timed: bool) -> None:
        """By a timed run at full speed, or by holding her place and sheeting in late."""
        dice, late_s = self.dice, self.dice.between(0, 6) + 15 * self.dice.chance(0.08)
        run_s = dice.between(15, 45) if is_timed else dice.between(8, 18)
        side = dice.one_of({-1: 12, 1: 1})
        from_m = spot_m - cmath.rect(run_s * self.beat_mps, side * math.radians(self._beat_deg))
        self.mill(from_m, gun_s - 130)
        self.sail_to(from_m + 10j * self.beat_mps, until_s=gun_s - run_s)
        while (left_s := gun_s + late_s - self.time_s) > 0:
            below_s = (spot_m - self.places_m[-1]).real / self.vmg_mps
            is_early = below_s < left_s - (0 if is_timed else self._lag_s)
            wind_deg = self._wind_deg[self.time_s]
            if below_s < 2 and left_s > 10:  # over the line, so she dips back
                self.step(wind_deg + side * 120, 0.7)
            elif is_early and is_timed and left_s > run_s:
                self.step(wind_deg + 100 * (1 if self.time_s % 30 < 15 else -1), 0.8)
            else:
                self.step(wind_deg + side * self._beat_deg, 0.12 if is_early else 1)

    def reach_in(self, spot_m: complex, gun_s: int) -> None:
        """A start at full speed along the line, from beyond the committee boat."""
        run_s, off_deg = self.dice.between(25, 60), self.dice.between(60, 88)
        from_m = spot_m - cmath.rect(1.15 * run_s * self.beat_mps, -math.radians(off_deg))
        self.mill(from_m, gun_s - 130)
        self.sail_to(from_m, until_s=gun_s - run_s)
        while self.time_s < gun_s - run_s:
            self.step(self._wind_deg[self.time_s] + (75 if self.time_s % 40 < 20 else -75), 0.2)
        self.sail_to(spot_m, until_s=gun_s)
        self.hold(gun_s - self.time_s, 0.5)

    def round(self, mark: Mark, from_m: complex, side: int) -> None:
        """`side` is 1 to leave it to starboard."""
        along = (mark.place_m - from_m) / abs(mark.place_m - from_m)
        aside_m = -side * self.dice.between(2, 8)
        if mark.gate_m:
            aside_m = self.dice.one_of({-1: 1, 1: 1}) * mark.gate_m / 2
        self.sail_to(mark.place_m + along * complex(3 + self.beat_mps, aside_m))

    def _side(self) -> int:
        return 1 if math.remainder(self._heading_deg - self._wind_deg[self.time_s], 360) > 0 else -1
