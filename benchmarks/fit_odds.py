"""Fits the network that scores a reading of tracks: `python -m benchmarks.fit_odds DAYS`.

It begins from curves set by hand. In each round it searches more outings with the weights so far,
and then makes the right readings as likely as it can among all that have been found.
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
from scipy import sparse

from benchmarks import outings
from racesim import load_scenario, run_race
from racesim.arrays import Integers, Singles
from racesim.formats.tracks.chart import Chart
from racesim.tracks import odds, roundings, search
from racesim.tracks.corners import corners_of
from racesim.tracks.reading import RETIRED, Reading, Table
from racesim.tracks.route import route_of
from racesim.tracks.sailing import OFFSET
from racesim.tracks.stand_in import places_of
from racesim.tracks.trails import Trail, trail_of

_MOST_READINGS, _FIRST_ROUND = 220, 150
_NETWORKS, _HIDDEN_UNITS, _FIRST_SPREAD = 3, 24, 0.03
_EPOCHS, _DAYS_A_BATCH, _LEARNING_RATE = 10, 32, 0.02
_HOLDS_LEVEL, _HOLDS_SLOPE = 0.5, 4.0  # the weights that hold a curve to the one set by hand


class Day(NamedTuple):
    """The readings that were found of one outing. A part is a gun, a leg, a mark or an ending."""

    inputs: sparse.csr_matrix
    """As `[part, knot]`."""
    parts: sparse.csr_matrix
    """As `[reading, part]`."""
    firsts: Integers
    lasts: Integers
    race: Integers
    """That each reads rightly, or −1."""


def by_hand() -> tuple[odds.Odds, sparse.spmatrix]:
    """With a matrix that gives the steps between neighbouring knots."""
    knots, steps = {}, []
    first_column: list[float] = []
    curves = tomllib.loads(Path(__file__).with_name("odds_by_hand.toml").read_text())
    for name, (values, *rows) in curves.items():
        knots[name] = (len(first_column), values)
        for row in [0] * rows[0] if len(rows) == 1 and isinstance(rows[0], int) else rows:
            first_column += (np.zeros(len(values)) + row).tolist()
            steps.append(np.diff(np.eye(len(values)), axis=0))
    weights = np.pad(np.c_[first_column], ((0, 0), (0, _HIDDEN_UNITS))).astype(np.float32)
    return odds.Odds(knots, weights), sparse.block_diag(steps, "csr", np.float32)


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
    return [Day(*_parts(readings, first_row_s), firsts, lasts, np.array(read)), *days]


def _moments(reading: Reading, race: outings.SailedRace) -> list[Day]:
    """As if each rounding were a race of the day, and each of its moments a reading."""
    passes, parts, read, firsts = roundings.passes_of(reading), [], [], []
    for it, true_s in zip(passes, np.transpose(race.ends_s).ravel(), strict=False):
        is_right = abs(it.rows - race.gun_s - true_s) <= 3
        if is_right.any() and it.trail.is_known[it.rows].all():
            parts.append(odds.inputs(roundings.evidence_of(it, passes)))
            read += np.where(is_right, len(parts) - 1, -1).tolist()
            firsts += [1000 * len(parts)] * len(is_right)
    if not parts:
        return []
    each_alone = sparse.eye(len(read), format="csr")
    return [Day(_stacked(parts), each_alone, *np.array([firsts, firsts, read]))]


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


def _parts(
    readings: list[Reading], first_row_s: int
) -> tuple[sparse.csr_matrix, sparse.csr_matrix]:
    """The `inputs` and `parts` of a day. Readings share most of their parts."""
    groups: dict[tuple[Table, str, int], list[tuple[int, ...]]] = defaultdict(list)
    for number, it in enumerate(readings):
        path = it.path.tolist()
        groups[it.table, "gun", 0].append((number, it.gun))
        groups[it.table, "ending", len(path)].append((number, it.ending, *path))
        for count, leg in enumerate(path, 1):
            groups[it.table, "leg", 0].append((number, leg))
            groups[it.table, "mark", count].append((number, *path[:count]))
    inputs, parts = [], []
    for (table, what, _), members in groups.items():
        numbers, *keys = np.transpose(members)
        distinct, places = np.unique(keys, axis=1, return_inverse=True)
        inputs.append(odds.inputs(_evidence(table, what, distinct, first_row_s)))
        shape = (len(readings), distinct.shape[1])
        parts.append(sparse.csr_matrix((np.ones(len(numbers)), (numbers, places.ravel())), shape))
    return _stacked(inputs), sparse.hstack(parts, "csr")


def _evidence(table: Table, what: str, keys: Integers, first_row_s: int) -> Iterator[odds.Evidence]:
    if what == "gun":
        return table.sailing.of_guns(keys[0], keys[0] + first_row_s)
    if what == "leg":
        return table.sailing.of_legs(table.legs(keys[0]))
    return table.of_the_last_leg(keys) if what == "mark" else table.of_the_ending(keys[1:], keys[0])


def _stacked(inputs: list[sparse.csr_matrix]) -> sparse.csr_matrix:
    (stacked := sparse.vstack(inputs, "csr")).eliminate_zeros()
    return stacked


def loss_of(day: Day, weights: Singles) -> tuple[float, Singles]:
    """Minus the log chance of the right readings; and its gradient."""
    sums = day.inputs @ weights
    scores = day.parts @ odds.output(sums)
    chances, loss = search.chances_of(day.firsts, day.lasts, scores)
    for race in range(day.race.max() + 1):
        of_right = np.logaddexp.reduce(right := scores[day.race == race])
        chances[day.race == race] -= np.exp(right - of_right)
        loss -= of_right
    by_part = (day.parts.T @ chances).astype(np.float32)
    return loss, day.inputs.T @ (by_part[:, np.newaxis] * odds.slopes(sums))


def fitted(days: list[Day]) -> odds.Odds:
    """The mean of a few networks, which is less sure than one where the outings say little."""
    each = [_descended(days, np.random.default_rng(it)) / _NETWORKS for it in range(_NETWORKS)]
    weights = np.column_stack([sum(it[:, 0] for it in each), *(it[:, 1:] for it in each)])
    return by_hand()[0]._replace(weights=weights)


def _descended(days: list[Day], rng: np.random.Generator) -> Singles:
    """By Adam, from the curves set by hand."""
    start, steps = by_hand()
    hold = _HOLDS_LEVEL * sparse.eye(steps.shape[1]) + _HOLDS_SLOPE * steps.T @ steps
    is_hidden = np.arange(start.weights.shape[1]) > 0
    firmness = _DAYS_A_BATCH / len(days)
    weights = start.weights + is_hidden * rng.normal(0, _FIRST_SPREAD, start.weights.shape)
    order = np.concatenate([rng.permutation(len(days)) for _ in range(_EPOCHS)])
    batches = np.array_split(order, len(order) // _DAYS_A_BATCH)
    mean, square = np.zeros((2, *weights.shape))
    for number, batch in enumerate(batches):
        singles = weights.astype(np.float32)
        gradient = sum(loss_of(days[it], singles)[1] for it in batch)
        gradient += firmness * (hold @ (weights - start.weights))
        mean += 0.1 * (gradient - mean)
        square += max(0.005, 1 / (number + 1)) * (gradient**2 - square)
        rate = _LEARNING_RATE * (1 - number / len(batches)) * np.where(is_hidden, 1, 3)
        weights -= rate * mean / (np.sqrt(square) + 1e-3)
    return np.asarray(weights, np.float32)


def save(it: odds.Odds) -> None:
    knots = np.frombuffer(json.dumps(it.knots).encode(), np.uint8)
    np.savez_compressed(odds.FILE, knots=knots, weights=it.weights.astype(np.float16))
    odds.fitted.cache_clear()


def _sailed_by_the_engine(seed: int) -> outings.Outing:
    """Match racers circle before the start and duel after it, as the outings' boats never do."""
    rng = np.random.default_rng(seed)
    scenario = load_scenario(str(rng.choice(("short-match", "full-match", "club-match"))))
    a, b = rng.choice(("optimal,think=0", "network-1", "textbook"), 2).tolist()
    race, chart = run_race(a, b, scenario, seed), Chart(50.0, 0.0, rng.uniform(0, 360))
    result, gun_s, tracks = race.result, round(scenario.race.prestart_s), []
    times_s = np.arange(0, race.duration_s, rng.integers(1, 6))
    for boat in race.track.boats.T[: 1 + (rng.random() < 0.75)]:
        noise_m = rng.uniform(0.5, 3) * rng.normal(size=(len(times_s), 2)) @ (1, 1j)
        places_m = np.interp(times_s, race.track.time_s, places_of(boat)) + noise_m
        tracks.append((times_s, *chart.degrees(places_m)))
    behind_s = np.clip(np.multiply((-1, 1), result.margin_s or 0), 0, None)
    ends_s = [
        [*map(round, roundings_s), round(race.duration_s - gun_s + its_s)]
        for roundings_s, its_s in zip(
            result.roundings_s or (), behind_s[: len(tracks)], strict=False
        )
    ]
    legs = [str(leg.kind) for leg in race.course.legs[1:]]
    wind_deg = (chart.up_deg + race.track.wind_deg.mean()) % 360
    if any(len(each) < len(legs) for each in ends_s):
        return outings.outing(seed)
    return outings.Outing({}, [outings.SailedRace(gun_s, wind_deg, legs, ends_s)], tracks, 0j)


def _with_a_flat_battery(outing: outings.Outing) -> outings.Outing:
    """A's track ends in the middle of a leg, so the race ends at the mark before it."""
    (race,), (of_a, of_b) = outing.races, outing.tracks
    rng = np.random.default_rng(race.gun_s)
    legs = int(rng.integers(min(2, len(race.legs) - 1), len(race.legs)))
    last_s = race.gun_s + np.interp(rng.uniform(0.15, 0.7), (0, 1), race.ends_s[0][legs - 1 :][:2])
    ends_s, kept = [each[:legs] for each in race.ends_s], of_a[0] < last_s
    race = race._replace(legs=race.legs[:legs], ends_s=ends_s, one_retires=True)
    return outing._replace(
        races=[race], tracks=[(of_a[0][kept], of_a[1][kept], of_a[2][kept]), of_b]
    )


def _day_of(seed: int) -> outings.Outing:
    """Short legs and short tracks get more than their share."""
    if seed % 8 in (3, 7):
        return _sailed_by_the_engine(seed) if seed % 8 == 3 else outings.errand(seed)
    traits = {"legs": "2 to 4 minutes"} if seed % 7 == 0 else {}
    traits |= {"logged": ("gun to finish", "to the finish")[seed % 2]} if seed % 9 == 0 else {}
    traits |= {"start": "reaching"} if seed % 11 == 0 else {}
    if seed % 23 == 0:
        return _with_a_flat_battery(outings.outing(seed, **traits, tracks="two", event="none"))
    return outings.outing(seed, **traits)


def trails_of(seed: int) -> tuple[list[Trail], int, list[outings.SailedRace]]:
    outing = _day_of(seed)
    boats, chart = outing.fixes()
    first_s = round(max(boat.times_s[0] for boat in boats)) - 300
    clock_s = np.arange(first_s, max(boat.times_s[-1] for boat in boats) + 1.0)
    late_s = first_s - round(outings.MORNING.timestamp())
    races = [race._replace(gun_s=race.gun_s - late_s) for race in outing.races]
    return [trail_of(boat, chart, clock_s) for boat in boats], first_s, races


def fit(count: int) -> None:
    days: list[Day] = []
    first, last = 0, _FIRST_ROUND
    save(by_hand()[0])
    while first < count:
        days += [day for it in range(first, min(last, count)) for day in days_of(*trails_of(it))]
        save(fitted(days))
        first, last = last, 3 * last


if __name__ == "__main__":
    fit(int(sys.argv[1]))
