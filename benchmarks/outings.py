"""Whole days on the water with known answers, by a simple model that owes nothing to the engine.

A seed draws the boats, the wind, the course and the logger. The boats sail out, wait, start, race
and go home, a second at a time. A place is complex: up the mean wind, and to the right.
"""

import cmath
import math
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.outing_boat import LONGEST_DAY_S, Air, Boat, Dice, Mark
from racesim.arrays import Floats, Places
from racesim.formats.logs.wind_log import Notes
from racesim.formats.tracks.chart import Chart
from racesim.formats.tracks.fixes import FileClock, Fixes
from racesim.tracks.route import Route

MORNING = datetime(2026, 6, 20, 9, tzinfo=UTC)

# The ranges of a boat's beat speed (m/s), beat angle, run angle, run speed (times her beat's),
# and the seconds that she takes to gather way.
_CLASSES = {
    "dinghy": ((1.4, 2.6), (41, 48), (150, 178), (1.0, 1.35), (2, 4)),
    "keelboat": ((2.0, 3.6), (37, 46), (142, 172), (1.0, 1.25), (5, 10)),
    "asymmetric": ((1.7, 3.3), (42, 50), (126, 146), (0.9, 1.4), (3, 7)),
    "skiff": ((3.5, 5.5), (44, 52), (135, 150), (1.3, 1.7), (3, 5)),
    "foiler": ((8.0, 14.0), (44, 50), (135, 148), (1.2, 1.4), (3, 6)),
}


class SailedRace(NamedTuple):
    gun_s: int
    """From the morning."""
    wind_from_deg: float
    legs: list[str]
    ends_s: list[list[int]]
    """For each boat, from the gun: her roundings, and then her finish."""
    one_retires: bool = False

    def faults_of(self, route: Route, first_row_s: float, rounds_within_s: float = 15) -> list[str]:
        """Which of the gun, the legs, the roundings and the finish it has wrong."""
        faults = ["gun"] * bool(abs(first_row_s + route.gun - self.gun_s) > 20)
        if list(route.kinds) != self.legs:
            return [*faults, "legs"]
        ends = np.array([route.ends(seat)[1:] for seat in range(len(self.ends_s))])
        *roundings_s, finish_s = np.abs(first_row_s + ends - self.gun_s - self.ends_s).max(axis=0)
        faults += ["roundings"] * bool(max(roundings_s, default=0) > rounds_within_s)
        return faults + ["finish"] * bool(finish_s > 25)


class Outing(NamedTuple):
    traits: dict[str, str]
    races: list[SailedRace]
    """If a boat retires, the race ends at the last mark that both rounded."""
    tracks: list[tuple[Floats, Floats, Floats]]
    """Times from the morning, latitudes and longitudes."""
    current_mps: complex
    """North, and east."""

    def fixes(self) -> tuple[list[Fixes], Chart]:
        """As if read from its files, with a chart that has north up."""
        boats = [
            Fixes(name, "table", MORNING.timestamp() + times_s, north, east, FileClock(), Notes())
            for name, (times_s, north, east) in zip("ab", self.tracks, strict=False)
        ]
        return boats, Chart(boats[0].latitudes_deg[0], boats[0].longitudes_deg[0])

    def write(self, folder: Path) -> list[Path]:
        paths = [folder / f"{name}.csv" for name in "ab"[: len(self.tracks)]]
        for path, track in zip(paths, self.tracks, strict=True):
            rows = (
                f"{MORNING + timedelta(seconds=time_s):%Y-%m-%dT%H:%M:%SZ},{north:.7f},{east:.7f}\n"
                for time_s, north, east in np.transpose(track).tolist()
            )
            path.write_text("time,lat,lon\n" + "".join(rows))
        return paths


def _course(dice: Dice, traits: dict[str, str], height_m: float, side: int) -> list[Mark]:
    """From a line at the origin. The last mark is the middle of the finish."""
    laps, out = dice.one_of({1: 2, 2: 5, 3: 1.5}), side * 1j * height_m
    low_m = height_m * dice.one_of({0.06: 3, 0.15: 2, 0.0: 1, -0.15: 1, -0.3: 0.4})
    top, foot = Mark("beat", height_m), Mark("run", low_m)
    if traits["course"] == "triangle":
        wing_m = (height_m + low_m) / 2 + out * dice.between(0.5, 0.87) * (1 - low_m / height_m)
        marks = [top, Mark("reach", wing_m), Mark("reach", low_m)]
        marks += [top, foot] if dice.chance(0.75) else marks
    elif traits["course"] == "trapezoid":
        outer_m = height_m + out * cmath.rect(
            dice.between(0.5, 0.7), side * dice.between(0.2, 0.55)
        )
        outer = [Mark("reach", outer_m), Mark("run", outer_m - height_m * dice.between(0.75, 1))]
        is_inner = dice.chance(0.4)
        marks = (
            [top, foot, top, *outer] if is_inner else [top, *outer, Mark("beat", outer_m), outer[1]]
        )
    else:
        offset = Mark(
            "offset", height_m * 0.99 + out * min(dice.between(0.08, 0.16), 120 / height_m)
        )
        foot = foot._replace(
            gate_m=min(dice.between(40, 110), height_m / 4) * ("gate" in traits["course"])
        )
        if traits["boat"] == "foiler" and foot.gate_m:
            top, foot = (it._replace(gate_m=3 * foot.gate_m) for it in (top, foot))
        marks = [top, *[offset] * ("offset" in traits["course"]), foot] * laps
    last_m = marks[-1].place_m
    if traits["finish"] == "reach":
        marks[-1] = marks[-1]._replace(gate_m=0.0)
        marks.append(
            Mark(
                "reach",
                last_m - out * cmath.rect(dice.between(0.17, 0.45), -side * dice.between(0, 0.5)),
            )
        )
    elif traits["finish"] == "upwind":
        marks.append(Mark("beat", last_m + height_m * dice.between(0.35, 1.05)))
    elif marks[-1].kind == "run":
        below_m = height_m * dice.between(0.15, 0.4) * (traits["finish"] == "below")
        marks[-1] = Mark("run", min(last_m.real, 0) - below_m + 1j * last_m.imag)
    skew = cmath.rect(1, math.radians(dice.between(-8, 8) * dice.one_of({1: 4, 2: 1})))
    return [it._replace(place_m=it.place_m * skew) for it in marks]


def _race(boat: Boat, marks: list[Mark], side: int, gives_up_on: int | None) -> Iterator[int]:
    """The time at which she ends each leg."""
    from_m = 0j
    for number, mark in enumerate(marks):
        if number == gives_up_on:
            boat.sail_to(from_m + (mark.place_m - from_m) * boat.dice.between(0.1, 0.55))
            return
        if boat.dice.chance(0.04):
            boat.sail_to(from_m + (mark.place_m - from_m) * boat.dice.between(0.15, 0.9) ** 2)
            boat.blunder()
        boat.round(mark, from_m, side)
        from_m = mark.place_m
        if mark.kind != "offset":
            yield boat.time_s + 1  # she is a second or so short of it


def _traits(dice: Dice) -> dict[str, str]:
    courses = {"windward-leeward": 3, "offset": 1, "gate": 1, "offset and gate": 1}
    traits = {
        "boat": dice.one_of(
            {"dinghy": 4, "keelboat": 4, "asymmetric": 1.5, "skiff": 1.5, "foiler": 0.5}
        ),
        "tracks": dice.one_of({"two": 3, "one": 1}),
        "course": dice.one_of({**courses, "triangle": 2, "trapezoid": 2}),
        "finish": dice.one_of({"level": 6, "below": 1.5, "upwind": 1.5, "reach": 1}),
        "afterwards": dice.one_of({"stops": 5, "mills": 2.5, "sails on": 1.5, "goes home": 1}),
        "legs": dice.one_of(
            {"3 to 11 minutes": 7, "11 to 25 minutes": 1, "25 to 60 minutes": 0.25}
        ),
        "wind": dice.one_of({"steady": 3, "veering or backing": 1, "very shifty": 1}),
        "water": dice.one_of({"still": 4, "current": 1}),
        "start": dice.one_of({"held": 2, "timed": 1}),
        "gun": dice.one_of({"on a minute": 9, "at any second": 1}),
        "logged": dice.one_of({"all day": 4, "the racing": 1, "gun to finish": 0.3}),
        "event": dice.one_of({"none": 6, "recall": 1, "retires": 1, "gaps": 1.5, "several": 1.2}),
    }
    if traits["course"] == "trapezoid" and traits["finish"] != "upwind":
        traits["finish"] = "reach"
    if traits["tracks"] == "one" and traits["event"] == "retires":
        traits["event"] = "none"
    if traits["event"] == "several":
        traits["legs"] = "3 to 11 minutes"
    return traits


def outing(seed: int, **chosen_traits: str) -> Outing:
    """Some traits are never drawn: a "reaching" start, and being logged "to the finish"."""
    dice = Dice(seed)
    traits, side = _traits(dice) | chosen_traits, dice.one_of({-1: 3, 1: 1})
    polar = [dice.between(*each) for each in _CLASSES[traits["boat"]]]
    swing_deg = dice.between(10, 18) if traits["wind"] == "very shifty" else dice.between(0, 7)
    phases = np.arange(LONGEST_DAY_S) / dice.between(25, 80) + dice.between(0, 7)
    from_deg = swing_deg * np.sin(phases) + dice.wander(2 + swing_deg / 3, 300)
    if traits["wind"] == "veering or backing":
        from_deg += dice.between(-20, 20) * np.tanh(np.arange(LONGEST_DAY_S) / 1500 - 1.2)
    drift_mps = polar[0] * dice.between(0.04, 0.15) * (traits["water"] == "current")
    current_mps = cmath.rect(min(drift_mps, 0.6), dice.between(0, 7))
    air = Air(from_deg, np.exp(dice.wander(dice.between(0.04, 0.18), 400)), current_mps)

    harbour_m = cmath.rect(polar[0] * dice.between(120, 700), dice.between(0, 7))
    unlike = dice.one_of({0.04: 4, 0.1: 1})
    boats = [
        Boat(dice, air, [polar[0] * (1 + dice.between(-unlike, unlike)), *polar[1:]], harbour_m)
        for _ in range(1 + (traits["tracks"] == "two"))
    ]
    shortest_s, longest_s = (60 * int(it) for it in traits["legs"].split()[:3:2])
    beat_s = shortest_s * (longest_s / shortest_s) ** dice.between(0, 1)
    marks = _course(dice, traits, boats[0].vmg_mps * beat_s, side)
    for boat in boats:
        boat.rest(dice.between(1, 60))
        boat.sail_to(-25 * boat.beat_mps, dice.between(0.75, 1))
    up_deg, races = dice.between(0, 360), []
    count = dice.one_of({2: 2, 3: 1}) if traits["event"] == "several" else 1
    for number in range(count):
        gun_s, ends_s = _sail_a_race(
            dice, traits, boats, marks, side, harbour_m, number == count - 1
        )
        shared, first_s = min(map(len, ends_s)), min(each[-1] for each in ends_s)
        legs = [it.kind for it in marks if it.kind != "offset"][:shared]
        wind_deg = (up_deg + from_deg[gun_s:first_s].mean()) % 360
        races.append(
            SailedRace(
                gun_s,
                wind_deg,
                legs,
                [[it - gun_s for it in each[:shared]] for each in ends_s],
                traits["event"] == "retires",
            )
        )
    chart = Chart(dice.between(-55, 60), dice.between(-180, 180), up_deg)
    tracks = [_logged(dice, traits, np.array(it.places_m), chart, races) for it in boats]
    return Outing(traits, races, tracks, current_mps * cmath.rect(1, math.radians(up_deg)))


def _sail_a_race(
    dice: Dice,
    traits: dict[str, str],
    boats: list[Boat],
    marks: list[Mark],
    side: int,
    harbour_m: complex,
    is_the_last: bool,
) -> tuple[int, list[list[int]]]:
    """The gun, and when each boat ended each leg."""

    def start() -> int:
        gun_s = round(max(boat.time_s for boat in boats) + dice.between(240, 700))
        every_s = dice.one_of({60: 1, 300: 1}) if traits["gun"] == "on a minute" else 1
        for boat in boats:
            spot_m = 1j * boat.beat_mps * dice.between(-15, 15)
            if traits["start"] == "reaching":
                boat.reach_in(spot_m, gun_s + -gun_s % every_s)
            else:
                boat.start(spot_m, gun_s + -gun_s % every_s, traits["start"] == "timed")
        return gun_s + -gun_s % every_s

    def beat_and_come_back(for_s: float) -> None:
        for boat in boats:
            boat.sail_to(marks[0].place_m, until_s=boat.time_s + for_s + dice.between(0, 20))
            boat.sail_to(-25 * boat.beat_mps, dice.between(0.7, 1))

    if dice.chance(0.2):  # to tune up
        beat_and_come_back(dice.between(60, 140))
    gun_s = start()
    if traits["event"] == "recall":
        beat_and_come_back(dice.between(15, 70))
        gun_s = start()
    leaver = dice.one_of({0: 1, 1: 1}) if traits["event"] == "retires" else None
    gives_up_on = int(dice.between(min(2, len(marks) - 1), len(marks)))
    ends_s, has_a_tow = [], dice.chance(0.2)
    for seat, boat in enumerate(boats):
        ends_s.append(list(_race(boat, marks, side, gives_up_on if seat == leaver else None)))
        boat.hold(
            dice.between(12, 35) if traits["afterwards"] == "sails on" else dice.between(2, 12), 0.9
        )
        if traits["afterwards"] in ("stops", "sails on"):
            boat.rest(dice.between(30, 150))
        elif traits["afterwards"] == "mills":
            boat.mill(boat.places_m[-1], boat.time_s + dice.between(90, 300))
        if is_the_last and has_a_tow:
            boat.motor_to(harbour_m)
        boat.sail_to(harbour_m if is_the_last else -25 * boat.beat_mps, dice.between(0.75, 1))
        boat.rest(dice.between(0, 100))
    return gun_s, ends_s


def _logged(
    dice: Dice, traits: dict[str, str], places_m: Places, chart: Chart, races: list[SailedRace]
) -> tuple[Floats, Floats, Floats]:
    """A receiver's error mostly wanders, and partly jitters."""
    every_s, noise_m = dice.one_of({1: 4, 2: 3, 3: 1, 5: 1.5, 10: 0.5}), dice.between(0.5, 4)
    wander_m = (dice.wander(noise_m, 60) + 1j * dice.wander(noise_m, 60))[: len(places_m)]
    jitter_m = dice.between(0.1, 0.6) * noise_m * dice.rng.normal(size=(len(places_m), 2)) @ (1, 1j)
    rows = np.arange(0, len(places_m), every_s)
    if traits["logged"] != "all day" and traits["event"] != "retires":
        before_s = (0, 30) if traits["logged"] == "gun to finish" else (90, 400)
        after_s = (5, 150) if traits["logged"] == "the racing" else (0, 10)
        last_s = races[-1].gun_s + np.max(races[-1].ends_s) + dice.between(*after_s)
        rows = rows[(races[0].gun_s - dice.between(*before_s) < rows) & (rows < last_s)]
    for _ in range(dice.one_of({1: 1, 2: 1, 4: 1}) * (traits["event"] == "gaps")):
        from_s = races[0].gun_s + dice.between(-60, races[0].ends_s[0][-1])
        rows = rows[(rows < from_s) | (rows > from_s + dice.between(25, 90))]
    return rows.astype(float), *chart.degrees((places_m + wander_m + jitter_m)[rows])


def errand(seed: int) -> Outing:
    """No race: a ride or a walk along streets, or a ferry's crossings."""
    dice = Dice(seed)
    kind = dice.one_of({"ride": 1, "walk": 1, "ferry": 1})
    speed_mps = dice.between(*{"ride": (4, 9), "walk": (1.1, 3), "ferry": (4, 10)}[kind])
    stretches: list[tuple[float, float, bool]]
    if kind == "ferry":
        turns_deg, times_s = [0, 20, 0, 160, -20, 0], [200, 300, 120] * 2
        stretches = [(it, for_s, for_s > 120) for it, for_s in zip(turns_deg, times_s, strict=True)]
    else:
        bends = {90: 2, -90: 2, dice.between(-60, 60): 2, dice.between(-150, 150): 1, 0: 1}
        stretches = [
            (dice.one_of(bends), dice.between(15, 150), not dice.chance(0.1)) for _ in range(12)
        ]
        stretches += [(180, 1, True)] * dice.chance(0.3)
    heading_deg, steps_m = 0.0, []
    for turn_deg, for_s, moves in stretches * 4:
        heading_deg += turn_deg
        steps_m += [cmath.rect(speed_mps * moves, math.radians(heading_deg))] * round(for_s)
    places_m = np.cumsum(steps_m * (1 + dice.wander(0.1, 60)[: len(steps_m)]))
    traits = {"errand": kind, "logged": "all day", "event": "none"}
    chart = Chart(dice.between(-55, 60), dice.between(-180, 180), dice.between(0, 360))
    tracks = [_logged(dice, traits, places_m, chart, []) for _ in range(dice.one_of({1: 3, 2: 1}))]
    return Outing(traits, [], tracks, 0j)
