"""Days on the water with known answers, drawn with a ruler and owing nothing to the engine.

A place is complex: upwind, and to the right.
"""

import cmath
import math
from datetime import UTC, datetime, timedelta

import numpy as np

from racesim.formats.tracks.chart import Chart

NOON = datetime(2026, 6, 20, 12, tzinfo=UTC)
CHART = Chart(-33.85, 151.25, 70.0)
BEAT_DEG, RUN_DEG = 44, 150
TOP, BOTTOM = 600 + 40j, 50 - 20j


class Boat:
    def __init__(self, place=0j, beat_mps=2.5, run_mps=3.2, tack_loss_s=3):
        self.places, self.turns_s, self.roundings_s = [place], [], []
        self._beat_mps, self._run_mps, self._tack_loss_s = beat_mps, run_mps, tack_loss_s

    @property
    def time_s(self):
        return len(self.places) - 1

    def sail(self, course_deg, speed_mps, for_s):
        step = cmath.rect(speed_mps, math.radians(course_deg))
        for _ in range(round(for_s)):
            self.places.append(self.places[-1] + step)
        return self

    def reach_to(self, place, speed_mps=3.4):
        way = place - self.places[-1]
        for_s = max(round(abs(way) / speed_mps), 1)
        return self.sail(math.degrees(cmath.phase(way)), abs(way) / for_s, for_s)

    def mill(self, until_s, around=0j):
        """To and fro, below the line."""
        while until_s - self.time_s >= 120:
            self.reach_to(around - 25 + 30j, 1.5).reach_to(around - 25 - 30j, 1.5)
        return self.reach_to(around, abs(around - self.places[-1]) / (until_s - self.time_s))

    def zigzag_to(self, mark, first_side, boards=3, beyond_s=0):
        """With `beyond_s` she stands on past the last layline, and reaches back."""
        way = mark - self.places[-1]
        is_a_beat = way.real > 0
        best_deg, speed_mps = (BEAT_DEG, self._beat_mps) if is_a_beat else (RUN_DEG, self._run_mps)
        best_rad, sides = math.radians(best_deg), [first_side * (-1) ** n for n in range(boards)]
        along, across = way.real / math.cos(best_rad), way.imag / math.sin(best_rad)
        for number, side in enumerate(sides):
            if number:
                self.turns_s.append(self.time_s)
            slow_s = 2 * self._tack_loss_s * (number > 0 and is_a_beat)
            self.sail(side * best_deg, speed_mps / 2, slow_s)
            if number == boards - 1:
                self.reach_to(mark, speed_mps)
            else:
                board_s = (along + side * across) / 2 / sides.count(side) / speed_mps - slow_s / 2
                self.sail(side * best_deg, speed_mps, board_s + beyond_s * (number == boards - 2))
        self.roundings_s.append(self.time_s)
        return self

    def race(self, first_side, laps=2, beyond_s=0):
        """With marks left to port, and a finish where she started."""
        for lap in range(laps):
            self.zigzag_to(TOP, first_side, 3 if first_side < 0 else 4, beyond_s * (lap == 0))
            self.zigzag_to(BOTTOM if lap < laps - 1 else 0j, -1, 2)
        return self


def a_day(laps=2, gun_s=300, beyond_s=0, **b):
    """B starts three lengths behind, and they wait about after the finish."""
    boats = Boat(-30 + 0j), Boat(-40 + 10j, **b)
    boats[0].mill(gun_s, -10j).race(-1, laps, beyond_s)
    boats[1].mill(gun_s, -15 + 10j).race(1, laps)
    until_s = max(boat.time_s for boat in boats) + 200
    return [boat.sail(180, 2.5, 8).mill(until_s, -10 + 0j) for boat in boats]


def fixes(boat, chart=CHART, every_s=1, noise_m=0.0, tide_mps=0j):
    """Each as its time, latitude and longitude."""
    times_s = np.arange(0, boat.time_s, every_s)
    places = np.interp(times_s, range(len(boat.places)), boat.places) + tide_mps * times_s
    places += noise_m * np.random.default_rng(boat.time_s).normal(size=(len(places), 2)) @ (1, 1j)
    times = (NOON + timedelta(seconds=float(each)) for each in times_s)
    return list(zip(times, *(each.tolist() for each in chart.degrees(places)), strict=True))


def gpx(*segments, name="track"):
    def points(rows):
        return "".join(
            f'<trkpt lat="{north:.7f}" lon="{east:.7f}"><time>{time.isoformat()}</time></trkpt>\n'
            for time, north, east in rows
        )

    body = "".join(f"<trkseg>\n{points(each)}</trkseg>" for each in segments)
    return f'<?xml version="1.0"?>\n<gpx><trk><name>{name}</name>{body}</trk></gpx>'


def written(folder, boats, **how):
    paths = [folder / f"{name}.gpx" for name in ("me", "them")[: len(boats)]]
    for path, boat in zip(paths, boats, strict=True):
        path.write_text(gpx(fixes(boat, **how)))
    return paths
