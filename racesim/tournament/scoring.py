"""A tournament's summary, computed from its stored races a pairing at a time."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise, zip_longest
from typing import Any, NotRequired, TypedDict, cast

import numpy as np
from numpy.typing import NDArray

from racesim.arrays import Floats, Integers
from racesim.errors import InputError
from racesim.physics.terms import SEAT_NAMES
from racesim.tournament import statistics
from racesim.tournament.results import Meeting, Results, leg_places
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
    is_clear_of_next: bool
    """Whether the races settle that it is better than the one below."""
    think_s: NotRequired[float]
    """Its mean for a race. Only with a budget, since it is not the same from run to run."""


class Gauntlet(TypedDict):
    """By how much the first of two candidates scores more than the second, in the same winds."""

    candidates: list[str]
    difference: float
    ci95: list[float] | None


class Summary(TypedDict):
    scenario: str
    seed: int
    pairs: int
    pairings: list[PairingScore]
    standings: list[Standing]
    forfeits: list[Forfeit]
    sprt: Verdict | None
    broken: NotRequired[dict[str, str]]
    gauntlet: NotRequired[Gauntlet]


def races_by_pairing(results: Results, pairs: int) -> Iterator[tuple[Meeting, Races]]:
    """Those of the field, in the order in which they are stored."""
    leads = {"won": _LEAD_OF_A.format("winner"), "margin_m": "margin_m"}
    if marks := len(results.mark_names):
        leads |= {place: _LEAD_OF_A.format(f"{place}_leader") for place in leg_places(marks)}
        leads["margin_s"] = "margin_s"
    dtype = [("opening", object), ("a_forfeits", bool), ("b_forfeits", bool)]
    cursor = results.query(
        f"""SELECT opening, a_fault IS NOT NULL, b_fault IS NOT NULL, {", ".join(leads.values())}
            FROM {results.all_columns} WHERE pair < ? AND {results.of_the_field}
            ORDER BY pairing, number""",
        pairs,
    )
    for meeting in sorted(results.meetings):
        races = np.fromiter(cursor, dtype + [(it, float) for it in leads], 2 * pairs).reshape(-1, 2)
        races = races if meeting.first == meeting.pairing.a else races[:, ::-1].copy()
        for name in leads:
            races[name][:, 1] *= -1
        yield meeting, races


def summarise(results: Results) -> Summary:
    """Over the pairs last asked for, as far as every pairing has sailed them."""
    if not (pairs := min(results.settings.get("pairs", 0), results.field_pairs)):
        raise InputError(
            f"{results.path} holds no whole round of races yet; a .csv can show those so far"
        )
    sprt = None
    if elos := results.settings.get("sprt"):
        ((_, races),) = races_by_pairing(results, pairs)
        sprt = statistics.sequential_test(pair_scores(races), *elos)
        pairs = sprt["pairs"]
    blocks, places = np.arange(pairs) % _BLOCKS, {it: n for n, it in enumerate(results.field)}
    totals, forfeits = np.zeros((len(places), pairs)), np.zeros(len(places), int)
    scored, points, winds = {}, {}, np.bincount(blocks).astype(float)
    for meeting, races in races_by_pairing(results, pairs):
        scores, both = pair_scores(races), [places[meeting.first], places[meeting.second]]
        points[meeting] = np.bincount(blocks, scores).astype(float)
        scored[meeting] = _score_of(results, *meeting[1:], races, points[meeting], winds)
        totals[both] += scores, 1 - scores
        forfeits[both] += scored[meeting]["forfeits"]

    rivals = [(places[each.first], places[each.second]) for each in results.meetings]
    ratings = statistics.ratings(rivals, np.array([*map(points.get, results.meetings)]).T, winds)
    opponents = np.bincount(np.ravel(rivals))
    means = totals / opponents[:, np.newaxis]
    summary = Summary(
        scenario=results.scenario.name,
        seed=results.seed,
        pairs=pairs,
        pairings=[scored[each] for each in results.meetings],
        standings=_standings(results, means, opponents, forfeits, ratings),
        forfeits=_forfeits(results, pairs),
        sprt=sprt,
    )
    if broken := results.settings.get("broken"):
        summary["broken"] = broken
    if results.settings.get("gauntlet") == 2:
        candidates, gains = (
            [results.entries[it].name for it in results.field[:2]],
            means[0] - means[1],
        )
        interval = statistics.mean_interval(gains)
        summary["gauntlet"] = Gauntlet(
            candidates=candidates, difference=float(gains.mean()), ci95=interval
        )
    return summary


def _standings(
    results: Results,
    means: Floats,
    opponents: Integers,
    forfeits: Integers,
    ratings: tuple[Floats, Floats],
) -> list[Standing]:
    """Best first. The arrays are by place in the field, and `means` has a score for each wind."""
    (elos, intervals), pairs = ratings, means.shape[1]
    ranked, standings = np.argsort(-elos.round(6), kind="stable"), []
    think_s = thinking_s(results, pairs) if results.settings.get("budget_s") else {}
    for place, below in zip_longest(ranked, ranked[1:]):
        number, scale = results.field[place], opponents[place] / (opponents[place] + 1)
        interval = statistics.rating_interval(elos[place], intervals[place], means[place], scale)
        if below is None or results.settings.get("gauntlet"):  # whose skippers meet other rivals
            is_clear = below is None or intervals[place, 0] > intervals[below, 1]
        else:
            is_clear = score_interval((1 + means[place] - means[below]) / 2)[0] > 0.5
        standing = Standing(
            skipper=results.entries[number].name,
            elo=round(float(elos[place]), 6) + 0.0,
            elo_ci95=interval.round(6).tolist(),
            races=2 * pairs * int(opponents[place]),
            score=float(np.mean(means[place])),
            ci95=score_interval(means[place]),
            forfeits=int(forfeits[place]),
            withdrawn=results.hangs[number].is_withdrawn,
            is_clear_of_next=bool(is_clear),
        )
        if think_s:
            standing["think_s"] = think_s.get(number, 0.0)
        standings.append(standing)
    return standings


def thinking_s(results: Results, pairs: int) -> dict[int, float]:
    """By skipper, its mean for a race, in those for which that was kept."""
    of_a_seat = f"""SELECT {{0}} AS who, {{0}}_think_s AS think_s
        FROM races JOIN orders USING (number) WHERE pair < ?1 AND {results.of_the_field}"""
    both = " UNION ALL ".join(map(of_a_seat.format, SEAT_NAMES))
    sql = f"SELECT who, avg(think_s) FROM ({both}) WHERE think_s NOT NULL GROUP BY who"
    return dict(results.query(sql, pairs))


def settled_places(standings: Sequence[Standing]) -> str:
    """In words."""
    lasts = [place for place, each in enumerate(standings, 1) if each["is_clear_of_next"]]
    groups = [(before + 1, last) for before, last in pairwise([0, *lasts])]
    open_ = [f"{a} {'and' if b == a + 1 else 'to'} {b}" for a, b in groups if a < b]
    if not open_:
        return "Every place is settled."
    rest = " The rest are settled." * any(a == b for a, b in groups)
    return (
        f"The order is not settled within places {'; '.join(open_)}.{rest} More pairs would tell."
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
        elo_ci95=statistics.rating_interval(2 * elo, 2 * elo_interval, scores, 1.0)
        .round(6)
        .tolist(),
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
    turns = {  # within a pair, as they are in a field that was entered all at once
        (each.pairing.number, a): 2 * place + swapped
        for place, each in enumerate(results.meetings)
        for swapped, a in enumerate(each[1:])
    }
    results.db.create_function("turn", 2, lambda *race: turns[race])
    faults = " UNION ALL ".join(
        f"""SELECT number AS race, pair * {len(turns)} + turn(pairing, a) AS turn, seed,
            '{seat}' AS seat, {seat} AS who, {seat}_fault AS reason FROM races
            WHERE {seat}_fault NOT NULL AND pair < ?1 AND {results.of_the_field}"""
        for seat in SEAT_NAMES
    )
    rows = results.query(
        f"""SELECT name, reason, count(*) AS races, race, seed, seat, min(turn) AS first
            FROM skippers JOIN ({faults}) ON who = number GROUP BY who, type_of_fault(reason)
            ORDER BY races DESC, first, seat LIMIT ?2""",
        pairs,
        max(_MOST_REASONS, 2 * len(results.field)),
    )
    return [cast(Forfeit, dict(zip(Forfeit.__annotations__, row, strict=False))) for row in rows]
