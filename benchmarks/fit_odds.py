"""Fits the curves that score a reading of tracks: `python -m benchmarks.fit_odds DAYS`.

It begins from the curves set by hand. In each round it searches more outings with the curves so
far, and then makes the right readings as likely as it can among all that have been found.
"""

import json
import sys
import tomllib
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import compress
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
from scipy import optimize, sparse

from benchmarks import outings
from racesim.arrays import Floats, Integers
from racesim.tracks import odds, roundings, search
from racesim.tracks.corners import corners_of
from racesim.tracks.reading import RETIRED, Reading
from racesim.tracks.route import route_of
from racesim.tracks.sailing import OFFSET
from racesim.tracks.trails import Trail, trail_of

_MOST_READINGS, _FIRST_ROUND = 220, 150
_HOLDS_LEVEL, _HOLDS_SLOPE = 0.3, 1.0  # the weights that hold a curve to the one set by hand


class Day(NamedTuple):
    """The readings that were found of one outing."""

    weights: sparse.csr_matrix
    """Of each knot of each curve, in each reading's score."""
    firsts: Integers
    lasts: Integers
    race: Integers
    """That each reads rightly, or −1."""


def by_hand() -> dict[str, odds.Curves]:
    found = {}
    for name, (knots, *rows) in tomllib.loads(
        Path(__file__).with_name("odds_by_hand.toml").read_text()
    ).items():
        rows = [0] * rows[0] if len(rows) == 1 and isinstance(rows[0], int) else rows
        found[name] = odds.Curves(
            np.array(knots, float), np.array([np.zeros(len(knots)) + it for it in rows])
        )
    return found


def days_of(trails: list[Trail], first_row_s: int, races: list[outings.SailedRace]) -> list[Day]:
    """The readings, and then the moments of the roundings. The races' guns are rows.

    None at all if a race has no right reading, even with its own wind, gun and corners.
    """
    given, days = search.Given(first_row_s, *corners_of(trails)), []
    with patch.object(search, "_MOST_KEPT", 4000):
        readings = _varied(search.readings_of(trails, given))
    read = [_race_read(it, races, first_row_s) for it in readings]
    for number, race in enumerate(races):
        if number not in read:
            ends = race.gun_s + np.array(race.ends_s)
            near = [np.any(abs(np.c_[[*it]] - ends - 20).max(0) < 50) for it in given.turns]
            marks, gun = [*compress(given.turns, near)], race.gun_s
            helped = given._replace(turns=marks, wind_deg=race.wind_from_deg, gun=gun)
            with patch.object(search, "_MOST_KEPT", 2000), patch.object(search, "_LOST", -40.0):
                found = search.readings_of(trails, helped)
            right = [it for it in found if _race_read(it, races, first_row_s) == number][:3]
            if not right:
                return []
            readings, read = readings + right, read + [number] * len(right)
        days += _moments(readings[read.index(number)], race)
    if not readings:
        return []
    firsts, lasts = np.array([(it.gun, it.last_row) for it in readings]).T
    return [Day(_weights(readings, first_row_s), firsts, lasts, np.array(read)), *days]


def _moments(reading: Reading, race: outings.SailedRace) -> list[Day]:
    """As if each rounding were a race of the day, and each of its moments a reading."""
    passes, parts, read, firsts = roundings.passes_of(reading), [], [], []
    for it, true_s in zip(passes, np.transpose(race.ends_s).ravel(), strict=False):
        is_right = abs(it.rows - race.gun_s - true_s) <= 3
        if is_right.any() and it.trail.is_known[it.rows].all():
            rows = np.arange(len(is_right))
            parts.append(_matrix([(each, rows) for each in roundings.evidence_of(it, passes)]))
            read += np.where(is_right, len(parts) - 1, -1).tolist()
            firsts += [1000 * len(parts)] * len(rows)
    return [Day(sparse.vstack(parts), *np.array([firsts, firsts, read]))] if parts else []


def _varied(readings: list[Reading]) -> list[Reading]:
    """The likeliest, and beyond those only a few of each sort."""
    seen, kept = Counter[object](), []
    for number, it in enumerate(readings):
        kinds = (it.wind_deg, it.ending, *it.table.kind[it.path])
        seen.update(sorts := [(kinds, it.gun), (kinds, it.last_row // 20)])
        if number < _MOST_READINGS / 3 or min(seen[each] for each in sorts) == 1:
            kept.append(it)
    return kept[: _MOST_READINGS * max(round(sum(it.chance for it in readings)), 1)]


def _race_read(reading: Reading, races: list[outings.SailedRace], first_row_s: int) -> int:
    for number, race in enumerate(races):
        is_exact = (race.gun_s + first_row_s) % 60 == 0
        if (
            abs(reading.gun - race.gun_s) <= (0 if is_exact else 18)
            and np.sum(reading.table.kind[reading.path] != OFFSET) == len(race.legs)
            and (reading.ending == RETIRED) == race.one_retires
            and abs((reading.wind_deg - race.wind_from_deg + 180) % 360 - 180) < 25
            and not race.faults_of(route_of(reading), 0, rounds_within_s=28)
        ):
            return number
    return -1


def _weights(readings: list[Reading], first_row_s: int) -> sparse.csr_matrix:
    groups = defaultdict(list)
    for number, it in enumerate(readings):
        groups[it.table, len(it.path)].append(number)
    return _matrix(
        [
            (evidence, np.tile(numbers, copies))
            for numbers in groups.values()
            for evidence, copies in _evidence([readings[it] for it in numbers], first_row_s)
        ]
    )


def _matrix(said: list[tuple[odds.Evidence, Integers]]) -> sparse.csr_matrix:
    """Each piece of evidence is with the rows that its values belong to."""
    curves = odds.curves()
    sizes = np.cumsum([0, *(it.log_odds.size for it in curves.values())])
    offsets = dict(zip(curves, sizes, strict=False))
    places = np.concatenate([curves[it.name].places(it) + offsets[it.name] for it, _ in said])
    rows = np.concatenate([rows for _, rows in said])
    shape, rows, places = (
        (rows.max() + 1, sizes[-1]),
        rows[~np.isnan(places)],
        places[~np.isnan(places)],
    )
    columns, shares = np.r_[np.floor(places), np.ceil(places)], np.r_[1 - places % 1, places % 1]
    return sparse.csr_matrix((shares, (np.tile(rows, 2), columns.astype(int))), shape, "f")


def _evidence(alike: list[Reading], first_row_s: int) -> Iterator[tuple[odds.Evidence, int]]:
    """Of readings with one table and one length; with how many values each reading has."""
    table, paths = alike[0].table, np.transpose([it.path for it in alike])
    guns = np.array([it.gun for it in alike])
    yield from ((it, len(paths)) for it in table.sailing.of_legs(table.legs(paths.ravel())))
    for evidence in (
        table.sailing.of_guns(guns, guns + first_row_s),
        *(table.of_the_last_leg(paths[: leg + 1]) for leg in range(len(paths))),
        table.of_the_ending(paths, np.array([it.ending for it in alike])),
    ):
        yield from ((it, 1) for it in evidence)


def fitted(days: list[Day]) -> dict[str, odds.Curves]:
    curves = by_hand()
    start, now = (
        np.concatenate([it.log_odds.ravel() for it in each.values()])
        for each in (curves, odds.curves())
    )
    slopes = sparse.block_diag(
        [np.diff(np.eye(len(it.knots)), axis=0) for it in curves.values() for _ in it.log_odds]
    )
    hold = _HOLDS_LEVEL * sparse.eye(len(start)) + _HOLDS_SLOPE * slopes.T @ slopes

    def loss(values: Floats) -> tuple[float, Floats]:
        gradient, singles = hold @ (values - start), values.astype("f")
        total = (values - start) @ gradient / 2
        for day in days:
            scores = (day.weights @ singles).astype(float)
            chances, of_all = search.chances_of(day.firsts, day.lasts, scores)
            for race in range(day.race.max() + 1):
                of_right = np.logaddexp.reduce(right := scores[day.race == race])
                chances[day.race == race] -= np.exp(right - of_right)
                of_all -= of_right
            total += of_all
            gradient += chances.astype("f") @ day.weights
        return total, gradient

    best = optimize.minimize(loss, now, jac=True, method="L-BFGS-B", options={"maxiter": 90})
    print(f"The loss a day fell from {loss(now)[0] / len(days):.3f} to {best.fun / len(days):.3f}")
    parts = np.split(best.x, np.cumsum([it.log_odds.size for it in curves.values()]))
    return {
        name: odds.Curves(it.knots, part.reshape(it.log_odds.shape))
        for (name, it), part in zip(curves.items(), parts, strict=False)
    }


def save(curves: dict[str, odds.Curves]) -> None:
    lines = (
        f'"{name}": {json.dumps([it.knots.tolist(), *(it.log_odds.round(2) + 0).tolist()])}'
        for name, it in curves.items()
    )
    odds.FILE.write_text("{\n" + ",\n".join(lines) + "\n}\n")
    odds.curves.cache_clear()


def trails_of(seed: int) -> tuple[list[Trail], int, list[outings.SailedRace]]:
    """One seed in twenty is of no race."""
    outing = outings.errand(seed) if seed % 20 == 19 else outings.outing(seed)
    boats, chart = outing.fixes()
    first_s = round(max(boat.times_s[0] for boat in boats)) - 300
    clock_s = np.arange(first_s, max(boat.times_s[-1] for boat in boats) + 1.0)
    late_s = first_s - round(outings.MORNING.timestamp())
    races = [race._replace(gun_s=race.gun_s - late_s) for race in outing.races]
    return [trail_of(boat, chart, clock_s) for boat in boats], first_s, races


def fit(count: int) -> None:
    days: list[Day] = []
    first, last = 0, _FIRST_ROUND
    save(by_hand())
    while first < count:
        days += [day for it in range(first, min(last, count)) for day in days_of(*trails_of(it))]
        save(fitted(days))
        first, last = last, 3 * last


if __name__ == "__main__":
    fit(int(sys.argv[1]))
