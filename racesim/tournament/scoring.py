"""A tournament's summary, computed from its stored races a pairing at a time."""

import re
import sqlite3
from collections.abc import Iterator
from typing import Any, NotRequired, TypedDict, cast

import numpy as np
from numpy.typing import NDArray

from racesim.arrays import Floats
from racesim.errors import InputError
from racesim.tournament import statistics
from racesim.tournament.heats import Pairing
from racesim.tournament.results import Results, leg_places
from racesim.tournament.statistics import Verdict, score_interval

_BLOCKS = 1000  # of winds, to resample: beyond this many, a block holds several
_MOST_REASONS = 20
# An exception's message or the value returned, which may differ in every race.
_PARTICULARS = re.compile(r"(?<=returned ).*|: .*?(?= \([^()]*, line \d+\)$|$)", re.DOTALL)
_LEAD_OF_A = "CASE {} WHEN 'a' THEN 1 WHEN 'b' THEN -1 ELSE 0 END"

Races = NDArray[Any]
"""A pairing's, as `[pair, swapped]`. Each lead is its first skipper's, and NaN if there is none."""


class Forfeit(TypedDict):
    skipper: str
    reason: str
    races: int
    first_race: int
    seed: int
    seat: str


class _Score(TypedDict):
    races: int
    a_score: float
    ci95: list[float]


class OpeningScore(_Score):
    opening: str


class Lead(TypedDict):
    """Who won the start, or was first round a mark."""

    at: str
    races: list[int]
    """Those in which the first skipper led there, and those in which the second did."""
    won: list[int]
    """How many of those each went on to win."""


class PairingScore(_Score):
    """Here `a` and `b` are skippers, and each sails half of the races in each seat."""

    a: str
    b: str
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
    leads: NotRequired[list[Lead]]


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
    pairings: list[PairingScore]
    standings: list[Standing]
    forfeits: list[Forfeit]
    sprt: Verdict | None


def races_by_pairing(results: Results, pairs: int) -> Iterator[tuple[Pairing, Races]]:
    leads = {"won": _LEAD_OF_A.format("winner"), "margin_m": "margin_m"}
    if marks := len(results.mark_names):
        leads |= {place: _LEAD_OF_A.format(f"{place}_leader") for place in leg_places(marks)}
        leads["margin_s"] = "margin_s"
    dtype = [("opening", object), ("a_forfeits", bool), ("b_forfeits", bool)]
    cursor = results.query(
        f"""SELECT opening, a_fault IS NOT NULL, b_fault IS NOT NULL, {", ".join(leads.values())}
            FROM {results.all_columns} WHERE pair < ? ORDER BY pairing, number""",
        pairs,
    )
    for pairing in results.pairings:
        races = np.fromiter(cursor, dtype + [(it, float) for it in leads], 2 * pairs).reshape(-1, 2)
        for name in leads:
            races[name][:, 1] *= -1
        yield pairing, races


def summarise(results: Results) -> Summary:
    """Over the pairs last asked for, as far as every pairing has sailed them."""
    if not (pairs := min(results.settings.get("pairs", 0), *results.pairs_stored)):
        raise InputError(
            f"{results.path} holds no whole round of races yet; a .csv can show those so far"
        )
    sprt = None
    if elos := results.settings.get("sprt"):
        ((_, races),) = races_by_pairing(results, pairs)
        sprt = statistics.sequential_test(pair_scores(races), *elos)
        pairs = sprt["pairs"]
    skippers, blocks = len(results.entries), np.arange(pairs) % _BLOCKS
    totals, forfeits = np.zeros((skippers, pairs)), np.zeros(skippers, int)
    pairings, points, winds = [], [], np.bincount(blocks).astype(float)
    for (_, a, b, *_), races in races_by_pairing(results, pairs):
        scores = pair_scores(races)
        points.append(np.bincount(blocks, scores).astype(float))
        pairings.append(_score_of(results, a, b, races, points[-1], winds))
        totals[[a, b]] += scores, 1 - scores
        forfeits[[a, b]] += pairings[-1]["forfeits"]

    rivals = [(each.a, each.b) for each in results.pairings]
    elos, intervals = statistics.ratings(rivals, np.array(points).T, winds)
    standings = [
        Standing(
            skipper=entry.name,
            elo=round(float(elos[number]), 6) + 0.0,
            elo_ci95=intervals[number].round(6).tolist(),
            races=2 * pairs * (skippers - 1),
            score=float(np.mean(totals[number] / (skippers - 1))),
            ci95=score_interval(totals[number] / (skippers - 1)),
            forfeits=int(forfeits[number]),
            withdrawn=results.hangs[number].is_withdrawn,
        )
        for number, entry in enumerate(results.entries)
    ]
    return Summary(
        scenario=results.scenario.name,
        seed=results.seed,
        pairs=pairs,
        pairings=pairings,
        standings=sorted(standings, key=lambda standing: -standing["elo"]),
        forfeits=_forfeits(results, pairs),
        sprt=sprt,
    )


def pair_scores(races: Races) -> Floats:
    """The first skipper's in each pair, out of 1."""
    return np.asarray(0.5 + races["won"].mean(axis=1) / 2)


def _score_of(
    results: Results, a: int, b: int, races: Races, points: Floats, winds: Floats
) -> PairingScore:
    scores, openings = pair_scores(races), races["opening"][:, 0]
    by_opening = {name: scores[openings == name] for name in sorted(set(openings))}
    # The interval is over whole pairs, so it belongs to the mean only if all are whole.
    margins_m = races["margin_m"][~np.isnan(races["margin_m"]).all(axis=1)].mean(axis=1)
    forfeits = races["a_forfeits"].sum(axis=0) + races["b_forfeits"].sum(axis=0)[::-1]
    (elo, _), (elo_interval, _) = statistics.ratings([(0, 1)], points[:, np.newaxis], winds)
    score = PairingScore(
        a=results.entries[a].name,
        b=results.entries[b].name,
        **_over(scores),  # type: ignore[typeddict-item]
        elo=round(2 * float(elo), 6) + 0.0,
        elo_ci95=(2 * elo_interval).round(6).tolist(),
        mean_margin_m=_mean(races["margin_m"]),
        margin_ci95_m=None if np.isnan(margins_m).any() else statistics.mean_interval(margins_m),
        red_boat_score=float(0.5 + (races["won"] * (1, -1)).mean() / 2),
        forfeits=forfeits.tolist(),
        openings=[OpeningScore(opening=name, **_over(it)) for name, it in by_opening.items()],
    )
    if names := results.mark_names:
        first = 0 if results.scenario.race.prestart_s else 1  # or there is no start to win
        places = list(zip(("start", *names), leg_places(len(names)), strict=True))[first:]
        score["mean_margin_s"] = _mean(races["margin_s"])
        score["leads"] = [_lead(name, races[place], races["won"]) for name, place in places]
    return score


def _over(scores: Floats) -> _Score:
    return _Score(races=2 * len(scores), a_score=float(scores.mean()), ci95=score_interval(scores))


def _lead(at: str, led: Floats, won: Floats) -> Lead:
    races, wins = ([int(np.sum(it == side)) for side in (1, -1)] for it in (led, led[led == won]))
    return Lead(at=at, races=races, won=wins)


def _mean(values: Floats) -> float | None:
    return None if np.isnan(values).all() else float(np.nanmean(values))


def _forfeits(results: Results, pairs: int) -> list[Forfeit]:
    """The commonest kinds, each with the first race that it cost and the reason in that one."""
    results.db.create_function("type_of_fault", 1, lambda fault: _PARTICULARS.sub("", fault))
    rows = results.query(
        """SELECT name AS skipper, reason, count(*) AS races, min(race) AS first_race, seed, seat
           FROM skippers JOIN (
               SELECT number AS race, pair, seed, 'a' AS seat, a AS who, a_fault AS reason
               FROM races UNION ALL SELECT number, pair, seed, 'b', b, b_fault FROM races)
           ON who = number WHERE reason IS NOT NULL AND pair < ?
           GROUP BY who, type_of_fault(reason) ORDER BY races DESC, first_race LIMIT ?""",
        pairs,
        _MOST_REASONS,
    )
    rows.row_factory = sqlite3.Row
    return [cast(Forfeit, dict(row)) for row in rows]
