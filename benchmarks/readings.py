"""How often `racesim import` reads a race rightly, and whether it says so when it does not.

`python -m benchmarks.readings FIRST COUNT` reads the outings of those seeds, and
`python -m benchmarks.readings FOLDER` the cases that its `expected.json` lists.
"""

import json
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks import outings
from racesim import InputError
from racesim.angles import wrapped_deg
from racesim.tracks import report
from racesim.tracks.finding import Known, SeveralRacesError, race_in
from racesim.tracks.importing import Imported, import_race, reckoned

_WIND_DEG = 15
_WITHIN_S = {"gun": 20, "roundings_s": 15, "finishes_s": 25}
_FROM_A_PLOT_S = _WITHIN_S | {"gun": 60, "roundings_s": 20}
_OUTCOMES = ("right", "right, doubted", "wrong, doubted", "wrong in silence", "refused")


class Verdict(NamedTuple):
    faults: list[str]
    doubts: list[str]

    @property
    def outcome(self) -> str:
        if "refused" in self.faults:
            return "refused"
        if self.faults:
            return "wrong, doubted" if self.doubts else "wrong in silence"
        return "right, doubted" if self.doubts else "right"


def verdict_on(outing: outings.Outing, gun_is_given: bool) -> Verdict:
    """Of several races, all must be listed, and the first is read with the gun that is offered."""
    race, morning_s = outing.races[0], outings.MORNING.timestamp()
    gun = np.datetime64(round(morning_s + race.gun_s), "s")
    known, faults, doubts = Known(str(gun) if gun_is_given else None), [], []
    try:
        try:
            found = race_in(*outing.fixes(), known)
            faults += ["races"] * (len(outing.races) > 1 and not gun_is_given)
        except SeveralRacesError as several:
            if len(several.races) != len(outing.races):
                raise
            doubts += ["gun"] * ("doubt" in several.races[0].words)
            found = race_in(*outing.fixes(), known := several.races[0].known)
    except InputError:
        return Verdict(["refused"], [])
    found = reckoned(found, known).found
    faults += race.faults_of(found.route, found.clock_s[0] - morning_s)
    faults += ["wind"] * bool(abs(wrapped_deg(found.chart.up_deg - race.wind_from_deg)) > _WIND_DEG)
    return Verdict(faults, doubts + [it.what for it in found.doubts])


def errand_outcome(errand: outings.Outing) -> str:
    try:
        return "doubted" if race_in(*errand.fixes(), Known()).doubts else "accepted in silence"
    except InputError:
        return "refused"


def of_outings(seeds: range) -> None:
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for outing in map(outings.outing, seeds):
        alone, helped = (verdict_on(outing, is_given).outcome for is_given in (False, True))
        counts["with --gun"][helped] += 1
        for name in ("no options", *map(": ".join, outing.traits.items())):
            counts[name][alone] += 1
    print("| |", " | ".join(_OUTCOMES), "|")
    for name in sorted(counts, key=lambda it: (":" in it, it)):
        print(f"| {name} |", " | ".join(str(counts[name][it]) for it in _OUTCOMES), "|")
    print("Errands:", dict(Counter(errand_outcome(outings.errand(it)) for it in seeds[::5])))


def of_cases(folder: Path) -> None:
    for name, case in json.loads((folder / "expected.json").read_text()).items():
        known = Known(*case["options"][1:])
        try:
            imported = import_race([folder / it for it in case["files"]], known)
        except InputError as error:
            print(f"{name}: refused: {error}")
            continue
        faults = [*faults_in(imported, known, case)]
        print(f"{name}: {'; '.join(faults) or 'right'}", *imported.found.doubts, sep="\n  ")


def faults_in(imported: Imported, known: Known, case: dict[str, Any]) -> Iterator[str]:
    told, right, race = report.facts(imported, known), case["right"], imported.race
    within_s = _WITHIN_S if case["how_known"] == "made" else _FROM_A_PLOT_S
    guns = (np.datetime64(f"2000-01-01T{it['gun'][-8:]}") for it in (told, right))
    if abs(late_s := (next(guns) - next(guns)).astype(int)) > within_s["gun"]:
        yield f"the gun is {late_s} s late"
    if len(told["boats"]) != right["boats"] or told["legs"] != right.get("legs", told["legs"]):
        yield f"{len(told['boats'])} boats sail {told['legs']}"
        return
    off_deg = wrapped_deg(told["wind_from_deg"] - right.get("wind_from_deg", np.nan))
    if abs(off_deg) > _WIND_DEG:
        yield f"the wind is {off_deg:.0f}° out"
    for key in right.keys() & {"roundings_s", "finishes_s"}:
        if np.abs(off_s := np.subtract(told[key], right[key]) + late_s).max() > within_s[key]:
            yield f"{key} are out by {off_s.round().tolist()}"
    if abs(imported.found.chart.places_m(*right["first_fix"])) > 10_000:
        yield "it is in the wrong place"
    if ahead := right.get("ahead"):
        time_s = race.track.time_s - race.scenario.race.prestart_s
        lead_m = race.track.margin_m[(ahead["from_s"] + 3 < time_s) & (time_s < ahead["to_s"] - 3)]
        if np.any((lead_m > 0) != (ahead["boat"] == "a")):
            yield "the wrong boat is shown ahead"


if __name__ == "__main__":
    if len(sys.argv) == 2:
        of_cases(Path(sys.argv[1]))
    else:
        first, count = map(int, sys.argv[1:])
        of_outings(range(first, first + count))
