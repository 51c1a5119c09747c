"""Simulated races with a blunder in them, as watches would record them.

`python -m benchmarks.synthetic_tracks` makes the pair in `examples/`.
"""

import math
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from racesim import Action, BatchObservation, Policy, Race, Scenario, load_scenario, run_race
from racesim.formats.tracks.chart import Chart
from racesim.toolbox import evaluator_for

Blunder = Literal["overstands", "stalls", "tacks four times"]

GUN = datetime(2026, 6, 20, 14, tzinfo=UTC)
_FROM_S = 50.0
_LASTS_S = {"overstands": 20.0, "stalls": 14.0, "tacks four times": 38.0}


class _Blunderer(Policy):
    phases = ("prestart", "beat", "run")

    def __init__(self, blunder: Blunder) -> None:
        self._blunder, self.began_s = blunder, math.inf

    def start(self, scenario: Scenario, rng: np.random.Generator) -> None:
        self._scenario, self._evaluator = scenario, evaluator_for(scenario)

    def decide_batch(self, seen: BatchObservation) -> ArrayLike:
        is_refused = seen.time_s[0] < self.began_s + 1 and not seen.me.tacking[0]
        if self._blunder == "tacks four times" and is_refused:
            self.began_s = math.inf  # the other boat is in the way, so there is no blunder yet
        if self.began_s == math.inf and _is_under_way(seen):
            inside_deg = _inside_the_layline_deg(seen, self._scenario)
            if self._blunder != "overstands" or inside_deg < 0:
                self.began_s = float(seen.time_s[0])
            else:
                return [_wrong_order(self._blunder, 0, seen) if inside_deg < 4 else Action.HOLD]
        if 0 <= (since_s := seen.time_s[0] - self.began_s) < _LASTS_S[self._blunder]:
            return [_wrong_order(self._blunder, since_s, seen)]
        return self._evaluator.best_orders(seen)


def blundering(blunder: Blunder, scenario: Scenario, seed: int) -> tuple[Race, float]:
    """Both sail as `optimal`, but for A's one blunder. Also gives its time."""
    race = run_race(skipper := _Blunderer(blunder), "optimal", scenario, seed)
    return race, skipper.began_s


def _is_under_way(seen: BatchObservation) -> bool:
    return bool(seen.me.leg[0] == 1 and not seen.me.tacking[0] and -seen.to_gun_s[0] >= _FROM_S)


def _inside_the_layline_deg(seen: BatchObservation, scenario: Scenario) -> float:
    assert scenario.course
    me, side = seen.me, 1 if seen.me.tack[0] else -1
    to_mark_deg = np.degrees(np.arctan2(-me.x_m[0], scenario.course.length_m - me.y_m[0]))
    return float(scenario.boat.a.beat_deg - side * (seen.wind_deg[0] - to_mark_deg))


def _wrong_order(blunder: Blunder, since_s: float, seen: BatchObservation) -> Action:
    if blunder == "stalls":
        return Action.EASE
    if blunder == "tacks four times":
        return Action.TACK if since_s % 10 < 1 else Action.HOLD
    # By hand, or the helm would tack for her.
    angle_deg = abs(seen.me.heading_deg[0] - seen.wind_deg[0])
    return Action.LUFF if angle_deg > 42 else Action.BEAR_AWAY


def write_track(
    race: Race,
    seat: int,
    chart: Chart,
    path: Path,
    every_s: float,
    noise_m: float,
    rng: np.random.Generator,
) -> None:
    """As GPX, with the gun at 14:00 UTC."""
    boat, times_s = race.track.boats[:, seat], np.arange(0, race.duration_s, every_s)
    places_m = np.interp(times_s, race.track.time_s, boat["y_m"] + 1j * boat["x_m"])
    places_m += noise_m * rng.standard_normal((len(times_s), 2)) @ (1, 1j)
    points = (
        f'<trkpt lat="{latitude:.7f}" lon="{longitude:.7f}">'
        f"<time>{GUN + timedelta(seconds=time_s):%Y-%m-%dT%H:%M:%SZ}</time></trkpt>\n"
        for time_s, latitude, longitude in zip(
            times_s - race.scenario.race.prestart_s, *chart.degrees(places_m), strict=True
        )
    )
    opening = '<gpx version="1.1" creator="racesim" xmlns="http://www.topografix.com/GPX/1/1">'
    path.write_text(f"{opening}\n<trk><trkseg>\n{''.join(points)}</trkseg></trk>\n</gpx>\n")


if __name__ == "__main__":
    example, _ = blundering("overstands", load_scenario("full-match"), seed=4)
    for seat, name in enumerate(("me", "them")):
        file = Path("examples", f"{name}.gpx")
        write_track(
            example, seat, Chart(54.45, 10.25, 240), file, 2, 0.7, np.random.default_rng(seat)
        )
