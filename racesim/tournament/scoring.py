"""A tournament's summary, computed from its stored races in one pass and in bounded memory."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple, NotRequired, TypedDict

import numpy as np

from racesim.arrays import Floats
from racesim.errors import InputError
from racesim.physics.terms import SEAT_NAMES
from racesim.tournament import legs
from racesim.tournament.results import Results
from racesim.tournament.statistics import Sprt, Tally, Verdict, elo_difference, ratings

_ROWS_AT_ONCE = 20_000
_BLOCKS = 1000  # of winds, to resample: beyond this many, a block holds several
_MOST_REASONS = 20


class Forfeit(TypedDict):
    skipper: str
    reason: str
    races: int
    first_race: int
    seed: int
    seat: str


class OpeningScore(TypedDict):
    opening: str
    races: int
    a_score: float
    ci95: list[float]


class Pairing(TypedDict):
    """Here `a` and `b` are skippers, and each sails half of the races in each seat."""

    a: str
    b: str
    races: int
    a_score: float
    ci95: list[float]
    elo: float
    """By how much `a` is the better, going by these races alone."""
    elo_ci95: list[float]
    mean_margin_m: float | None
    margin_ci95_m: list[float] | None
    red_boat_score: float
    forfeits: list[int]
    openings: list[OpeningScore]
    # Only in the full race.
    mean_margin_s: NotRequired[float | None]
    leads: NotRequired[list[legs.Lead]]


class Standing(TypedDict):
    skipper: str
    elo: float
    elo_ci95: list[float]
    races: int
    score: float
    ci95: list[float]
    forfeits: int
    withdrawn: bool


class Summary(TypedDict):
    scenario: str
    seed: int
    pairs: int
    pairings: list[Pairing]
    standings: list[Standing]
    forfeits: list[Forfeit]
    sprt: Verdict | None


class Winds(NamedTuple):
    """Some winds' races, as `[wind, pairing, seating]`, for each pairing's first skipper."""

    scores: Floats
    margins_m: Floats
    """NaN where a race has none."""
    forfeits: Floats
    """With a last axis for the first skipper and the second."""
    openings: list[str]


def stored_winds(results: Results, pairs: int) -> Iterator[Winds]:
    races_a_wind = 2 * len(results.schedule.pairings)
    cursor = results.query(
        """SELECT CASE winner WHEN 'a' THEN 1 WHEN 'b' THEN 0 ELSE 0.5 END, margin_m,
           a_fault IS NOT NULL, b_fault IS NOT NULL, opening
           FROM races WHERE pair < ? ORDER BY pair, pairing, number""",
        pairs,
    )
    while rows := cursor.fetchmany(races_a_wind * max(_ROWS_AT_ONCE // races_a_wind, 1)):
        table = np.array([row[:4] for row in rows], dtype=float).reshape(
            -1, races_a_wind // 2, 2, 4
        )
        scores, margins_m, forfeits = table[..., 0], table[..., 1], table[..., 2:]
        scores[..., 1], margins_m[..., 1] = 1 - scores[..., 1], -margins_m[..., 1]
        forfeits[:, :, 1] = forfeits[:, :, 1, ::-1].copy()
        yield Winds(scores, margins_m, forfeits, [row[4] for row in rows[::races_a_wind]])


def stored_sprt(results: Results, pairs: int) -> Sprt | None:
    """The test that was asked for, as the stored races leave it."""
    if not (elos := results.settings.get("sprt")):
        return None
    sprt = Sprt(*elos)
    for winds in stored_winds(results, pairs):
        sprt.add(winds.scores[:, 0].mean(axis=1))
    return sprt


def summarise(results: Results) -> Summary:
    """Over the pairs last asked for, as far as every pairing has sailed them."""
    if not (pairs := min(results.settings.get("pairs", 0), *results.pairs_stored)):
        raise InputError(
            f"{results.path} holds no whole round of races yet; a .csv can show those so far"
        )
    if sprt := stored_sprt(results, pairs):
        pairs = sprt.pairs
    names = [entry.name for entry in results.entries]
    pairings = results.schedule.pairings
    sheets, overall = [_Scoresheet() for _ in pairings], [Tally() for _ in names]
    points = np.zeros((_BLOCKS, len(pairings)))
    block_winds = np.zeros(_BLOCKS)
    done = 0
    for winds in stored_winds(results, pairs):
        scores = winds.scores.mean(axis=2)
        blocks, done = (done + np.arange(len(scores))) % _BLOCKS, done + len(scores)
        np.add.at(points, blocks, scores)
        np.add.at(block_winds, blocks, 1)
        own = np.zeros((len(names), len(scores)))
        for pairing, (a, b) in enumerate(pairings):
            sheets[pairing].add(winds, pairing)
            own[a], own[b] = own[a] + scores[:, pairing], own[b] + 1 - scores[:, pairing]
        for tally, by_wind in zip(overall, own, strict=True):
            tally.add(by_wind / (len(names) - 1))

    points, block_winds = points[:pairs], block_winds[:pairs]
    elos, intervals = ratings(pairings, points, block_winds)
    forfeits = np.zeros(len(names), int)
    np.add.at(forfeits, np.array(pairings), [sheet.forfeits for sheet in sheets])
    standings = [
        Standing(
            skipper=name,
            elo=round(float(elos[number]), 6) + 0.0,
            elo_ci95=intervals[number].round(6).tolist(),
            races=2 * pairs * (len(names) - 1),
            score=overall[number].mean,
            ci95=list(overall[number].score_interval()),
            forfeits=int(forfeits[number]),
            withdrawn=results.hangs[number].is_withdrawn,
        )
        for number, name in enumerate(names)
    ]
    summary = Summary(
        scenario=results.scenario.name,
        seed=results.schedule.seed,
        pairs=pairs,
        pairings=[
            sheet.summary(names[a], names[b], *elo_difference(own_points, block_winds))
            for sheet, (a, b), own_points in zip(sheets, pairings, points.T, strict=True)
        ],
        standings=sorted(standings, key=lambda standing: -standing["elo"]),
        forfeits=_forfeits(results, pairs),
        sprt=sprt.verdict() if sprt else None,
    )
    if results.mark_names:
        leads = legs.leads(results.db, results.mark_names, pairs)
        margins_s = legs.mean_margins_s(results.db, pairs)
        first = 0 if results.scenario.race.prestart_s else 1  # or there is no start to win
        for pairing, each in enumerate(summary["pairings"]):
            each["mean_margin_s"], each["leads"] = margins_s[pairing], leads[pairing][first:]
    return summary


class _Scoresheet:
    def __init__(self) -> None:
        self._score, self._red_boat_score = Tally(), Tally()
        self._margin_m, self._pair_margin_m = Tally(), Tally()
        self._by_opening: dict[str, Tally] = defaultdict(Tally)
        self.forfeits = np.zeros(2, int)

    def add(self, winds: Winds, pairing: int) -> None:
        scores, margins_m = winds.scores[:, pairing], winds.margins_m[:, pairing]
        self._score.add(scores.mean(axis=1))
        self._red_boat_score.add((scores[:, 0] + 1 - scores[:, 1]) / 2)
        sailed = ~np.isnan(margins_m)
        self._margin_m.add(margins_m[sailed])
        self._pair_margin_m.add(margins_m.mean(axis=1)[sailed.all(axis=1)])
        self.forfeits += winds.forfeits[:, pairing].sum(axis=(0, 1), dtype=int)
        openings = np.array(winds.openings)
        for opening in set(winds.openings):
            self._by_opening[opening].add(scores[openings == opening].mean(axis=1))

    def summary(self, a: str, b: str, elo: float, elo_interval: Floats) -> Pairing:
        # The interval is over whole pairs, so it belongs to the mean only if all are whole.
        all_whole = self._margin_m.count == 2 * self._pair_margin_m.count
        margin_interval_m = self._pair_margin_m.mean_interval() if all_whole else None
        openings = [
            OpeningScore(
                opening=name,
                races=2 * int(each.count),
                a_score=each.mean,
                ci95=list(each.score_interval()),
            )
            for name, each in sorted(self._by_opening.items())
        ]
        return Pairing(
            a=a,
            b=b,
            races=2 * int(self._score.count),
            a_score=self._score.mean,
            ci95=list(self._score.score_interval()),
            elo=round(elo, 6) + 0.0,
            elo_ci95=elo_interval.round(6).tolist(),
            mean_margin_m=self._margin_m.mean if self._margin_m.count else None,
            margin_ci95_m=list(margin_interval_m) if margin_interval_m else None,
            red_boat_score=self._red_boat_score.mean,
            forfeits=self.forfeits.tolist(),
            openings=openings,
        )


def _forfeits(results: Results, pairs: int) -> list[Forfeit]:
    """The commonest kinds, each with the first race that it cost and the reason in that one."""
    rows = results.query(
        """SELECT skipper, reason, count(*), min(number), seed, seat FROM (
               SELECT number, pair, seed, 0 AS seat, a AS skipper, a_fault AS reason FROM races
               UNION ALL SELECT number, pair, seed, 1, b, b_fault FROM races)
           WHERE reason IS NOT NULL AND pair < ?
           GROUP BY skipper, type_of_fault(reason) ORDER BY count(*) DESC, 4 LIMIT ?""",
        pairs,
        _MOST_REASONS,
    )
    return [
        Forfeit(
            skipper=results.entries[skipper].name,
            reason=reason,
            races=races,
            first_race=first,
            seed=seed,
            seat=SEAT_NAMES[seat],
        )
        for skipper, reason, races, first, seed, seat in rows
    ]
