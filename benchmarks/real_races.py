"""How well `racesim import` finds a race: `python -m benchmarks.real_races [PART...]`.

A part is `simulated`, or a folder of real races with an `expected.json`.
"""

import json
import sys
import tempfile
from collections import Counter
from itertools import product
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
from msgspec.structs import astuple

from benchmarks.synthetic_tracks import GUN, Blunder, blundering, write_track
from racesim import Race, load_scenario
from racesim.angles import wrapped_deg
from racesim.arrays import Floats
from racesim.coach.review import review
from racesim.engine.course import Mark
from racesim.formats.tracks.chart import Chart
from racesim.scenario.real import RealScenario
from racesim.tracks.finding import Known
from racesim.tracks.importing import Imported, import_race

_SAME_TURN_S, _SAME_MOMENT_S = 6.0, 20.0
_DOUBLED_S = 8.0  # she turns back within this
_HALF_A_TURN_S = 2.0  # the engine tells of a turn as it begins
_BLUNDERS: tuple[Blunder, ...] = ("overstands", "stalls", "tacks four times")


def simulated(races: int = 60) -> None:
    """With 3 m of noise, fixes 1 to 5 s apart, and nothing given."""
    errors, counts = [], Counter[str]()
    for seed in range(races):
        blunder, preset = _BLUNDERS[seed % 3], ("short-match", "full-match")[seed % 2]
        race, blunder_s = blundering(blunder, load_scenario(preset), seed)
        trip = RoundTrip(race, seed, every_s=1 + seed % 5)
        errors.append(trip.errors())
        counts += trip.turns()
        counts[f"races in which A {blunder}"] += int(blunder_s < np.inf)
        counts[f"races in which A {blunder}, and it is found"] += trip.blames(blunder_s)
    for name in errors[0]:
        values = sorted(each[name] for each in errors)
        middle, high = values[races // 2], values[9 * races // 10]
        print(f"{name}: median {middle:.1f}, nine in ten {high:.1f}, worst {values[-1]:.1f}")
    print(*(f"{count:5} {what}" for what, count in sorted(counts.items())), sep="\n")


class RoundTrip:
    """A simulated race, written as two noisy tracks somewhere on the globe, and imported."""

    def __init__(self, race: Race, seed: int, every_s: float) -> None:
        self._chart = Chart(50.0 - seed % 100, 7.0 * seed % 360 - 180, 37.0 * seed % 360)
        with tempfile.TemporaryDirectory() as folder:
            files, rng = [Path(folder, "a.gpx"), Path(folder, "b.gpx")], np.random.default_rng(seed)
            for seat, file in enumerate(files):
                write_track(race, seat, self._chart, file, every_s, 3.0, rng)
            imported = import_race(files, Known())
        self._true, self.found = race, imported.race
        assert isinstance(imported.race.scenario, RealScenario)
        self._real, self._gun_s = imported.race.scenario, race.scenario.race.prestart_s
        self._late_s = (self._real.gun_unix_s or 0) - GUN.timestamp()
        self._ahead_s = self._gun_s + self._late_s - self._real.race.prestart_s
        """The true race's clock, of the found one's."""

    def errors(self) -> dict[str, float]:
        true, found = self._true.track, self.found.track
        racing, up_deg = true.time_s >= self._gun_s, self._real.chart.up_deg
        true_deg = self._chart.up_deg + true.wind_deg[racing]
        found_deg = np.interp(true.time_s[racing], found.time_s + self._ahead_s, found.wind_deg)
        return {
            "mean wind (°)": float(abs(wrapped_deg(up_deg - true_deg.mean()))),
            "shifts (° RMS)": _rms(wrapped_deg(up_deg + found_deg - true_deg)),
            "worst mark (lengths)": self._worst_mark_m() / self._true.scenario.boat.a.length_m,
            "gun (s)": abs(self._late_s),
        }

    def turns(self) -> Counter[str]:
        """From just after both guns, to just before the finish."""
        counts, first_s = Counter[str](), self._gun_s + max(self._late_s, 0) + _SAME_TURN_S
        last_s = self._true.duration_s - _SAME_TURN_S
        for (seat, boat), kind in product(enumerate("ab"), ("tack", "gybe")):
            begins_s = max(first_s, first_s + ((self._true.result.starts_s or ())[seat] or 0))
            found_s = _times_s(self.found, boat, kind) + self._ahead_s
            for time_s in (true_s := _times_s(self._true, boat, kind) + _HALF_A_TURN_S):
                near = np.flatnonzero(np.abs(found_s - time_s) < _SAME_TURN_S)[:1]
                found_s = np.delete(found_s, near)
                is_doubled = np.sum(np.abs(true_s - time_s) < _DOUBLED_S) > 1
                what = f"{kind}s {'found' if len(near) else 'missed'}" + ", doubled" * bool(
                    is_doubled
                )
                counts[what] += int(begins_s < time_s < last_s)
            counts[f"{kind}s invented"] += int(np.sum((begins_s < found_s) & (found_s < last_s)))
        return counts

    def blames(self, blunder_s: float) -> bool:
        """Whether one of the three costliest moments is A's at that time."""
        at_s, near_s = blunder_s - self._ahead_s, _SAME_MOMENT_S
        moments = [it for it in review(self.found)[0].mistakes[:3] if it.boat == "a"]
        return any(it.time_s - near_s < at_s < it.until_s + near_s for it in moments)

    def _worst_mark_m(self) -> float:
        marks = [leg.ends_at for leg in self._true.course.legs]
        true_m = [complex(*it.position_m[::-1]) for it in marks if isinstance(it, Mark)]
        found_m = [leg.end_m for leg in self._real.legs[1:-1]]
        if len(found_m) != len(true_m):
            return np.inf
        found_deg = Chart(*astuple(self._real.chart)).degrees(found_m)
        return float(np.abs(self._chart.places_m(*found_deg) - true_m).max())


def _times_s(race: Race, boat: str, kind: str) -> Floats:
    return np.array([it.time_s for it in race.events if (it.boat, it.kind) == (boat, kind)])


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))


def real(folder: Path) -> None:
    """From the positions and the gun alone."""
    for name, expected in json.loads((folder / "expected.json").read_text()).items():
        files, known = [folder / name / it for it in expected["boats"]], Known(gun=expected["gun"])
        with_vanes = import_race(files, known)
        with patch("racesim.tracks.wind.measured_wind", return_value=None):
            imported = import_race(files, known)
        print(name, *_compared(imported, with_vanes, expected), sep="\n  ")


def _compared(imported: Imported, with_vanes: Imported, expected: dict[str, Any]) -> list[str]:
    route, up_deg, lines = imported.found.route, imported.found.chart.up_deg, []
    for seat, true_s in enumerate(expected.get("roundings_s", [])):
        found_s = np.subtract(route.ends(seat)[1:], route.gun)[: len(true_s)]
        lines.append(
            f"roundings, less the true (s): {(found_s - true_s[: len(found_s)]).round().tolist()}"
        )
    if with_vanes.wind_is_from == "instruments":
        off_deg = wrapped_deg(np.subtract(up_deg, with_vanes.found.chart.up_deg))
        lines.append(f"mean wind, less the instruments': {off_deg:+.1f}°")
        ours, theirs = imported.race.track, with_vanes.race.track
        rows = slice(2 * round(imported.race.scenario.race.prestart_s), min(len(ours), len(theirs)))
        error_deg = _rms(ours.wind_deg[rows] - theirs.wind_deg[rows])
        lines.append(f"shifts: out by {error_deg:.1f}° RMS, of {_rms(theirs.wind_deg[rows]):.1f}°")
    if "wind_from_deg" in expected:
        lines.append(
            f"mean wind, less the sailor's: {wrapped_deg(up_deg - expected['wind_from_deg']):+.1f}°"
        )
    legs = review(imported.race)[0].legs[1:]
    for seat, name in enumerate("ab"):
        sailed = [getattr(leg, name) for leg in legs]
        if true := expected.get("tacks_and_gybes_by_leg"):
            lines.append(
                f"turns by leg: {[it.tacks + it.gybes for it in sailed]}, for {true[seat]}"
            )
        if true := expected.get("tacks_by_beat"):
            lines.append(f"tacks by beat: {[it.tacks for it in sailed[:4:2]]}, for {true[seat]}")
    return lines


if __name__ == "__main__":
    for argument in sys.argv[1:] or ["simulated"]:
        simulated() if argument == "simulated" else real(Path(argument))
