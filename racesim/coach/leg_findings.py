"""The findings of a full race, each priced by sailing on with it and without, in the same winds.

A suspect is a spell of orders that the network would not have given, or an incident such as a foul.
A short trial clears most, and the search others. Those that are left and adjoin are one mistake,
which is then sailed on to the finish, in new winds, and is reported if its cost stands out from
that trial's noise.

Near the other boat, orders answer hers, and would be absurd against another opponent. So there a
mistake must also be borne out two seconds at a time, each from the race as it really was.
"""

from collections.abc import Iterator, Sequence
from itertools import compress, dropwhile
from typing import NamedTuple

import numpy as np

from racesim import progress
from racesim.arrays import Floats
from racesim.coach.findings import A_SECOND, MOST_LISTED, RUN_OUT_S, Finding
from racesim.coach.lines import NO_ORDERS, Line, Outcomes, sail_lines
from racesim.coach.losses import Decisions
from racesim.coach.suspects import Suspect, late_start, span_of, suspects_of, verdict_on
from racesim.coach.values import Values
from racesim.engine.course import Point
from racesim.network.search import FIRST_ORDERS
from racesim.physics.races import Orders
from racesim.physics.terms import Action, HelmState, Seat
from racesim.replay.wording import gun_s
from racesim.toolbox import search_for
from racesim.tracks.stand_in import places_of

_ADJOINS_S = 5.0
_A_TRIFLE = 0.25  # of the cost of a mistake's worst part
_MOST_SEARCHED, _NEAR_BEST = 8, 0.01
_CLOSE_LENGTHS, _PIECE_S = 3.0, 2.0


class _Trial(NamedTuple):
    name: str
    ahead_s: float
    """Beyond the mistake's end."""
    budget_s: float
    """Of sailing, in all, which sets the number of winds within these limits."""
    winds: tuple[int, int]
    # What a cost must pass, in either unit, and by so many standard errors.
    least_s: float
    least_loss: float
    errors: float


_FIRST = _Trial("screening", 25.0, 50_000, (4, 12), 1.0, 0.03, 1.5)
_BY_PIECES = _Trial("checking", 14.0, 25_000, (4, 8), 2.5, 0.15, 0.0)
_SECOND = _Trial("pricing", 400.0, 150_000, (16, 80), 2.0, 0.08, 2.5)


class _Price(NamedTuple):
    loss: float
    lost_s: float
    stands_out: bool


def findings_on_legs(values: Values, decisions: list[Decisions], effort: float) -> list[Finding]:
    """The costliest first. `effort` scales the number of winds."""
    found = _by_trial(values, decisions, effort)
    for seat in Seat:
        own = [it for it in found if it.seat == seat]
        is_told = any(it.verdict.kind == "late start" for it in own)
        is_explained = any(it.time_s < gun_s(values.race.scenario) for it in own)
        if not is_told and (late := late_start(values, seat, is_explained)):
            found.append(late._replace(better_m=_heading_for_the_line(values, late)))
    return sorted(found, key=lambda it: -it.cost)


def _heading_for_the_line(values: Values, late: Finding) -> tuple[Point, ...]:
    scenario, row = values.race.scenario, int(values.race.track.time_s.searchsorted(late.time_s))
    steps = round((late.until_s - late.time_s + RUN_OUT_S) / scenario.race.step_s)
    orders = Orders(np.full(steps, Action.STEER), np.full(steps, scenario.boat[late.seat].beat_deg))
    outcomes = sail_lines(
        values, [Line(late.seat, row, orders, row + steps, row + steps)], 1, "line"
    )
    return tuple(outcomes.path_m(0, 0j, scenario.race.steps_a_second))


def _by_trial(values: Values, decisions: list[Decisions], effort: float) -> list[Finding]:
    suspects = sorted({it for seat in Seat for it in suspects_of(values, seat, decisions[seat])})
    if not suspects:
        return []
    prices, _ = _tried(values, [[it] for it in suspects], _FIRST, effort)
    costs = {
        it: price.loss + price.lost_s * A_SECOND for it, price in zip(suspects, prices, strict=True)
    }
    left = [
        it for it, price in zip(suspects, prices, strict=True) if price.stands_out or it.incident
    ]
    left = [it for it in left if it.incident or not _is_as_searched(values, decisions[it.seat], it)]
    left = [it for it in left if not (it.is_diffuse and _is_accounted_for(it, left))]
    joined = (_from_its_first_weighty(parts, costs) for parts in _joined(values, left))
    mistakes = sorted(joined, key=lambda parts: -sum(map(costs.__getitem__, parts)))
    if not (mistakes := _borne_out(values, mistakes[:MOST_LISTED], effort)):
        return []

    prices, outcomes = _tried(values, mistakes, _SECOND, effort)
    times_s, a_second = values.race.track.time_s, values.race.scenario.race.steps_a_second
    found = []
    for number, (parts, price) in enumerate(zip(mistakes, prices, strict=True)):
        seat, spells = parts[0].seat, [it for it in parts if not it.incident]
        first = min([it.first for it in spells] or [it.happened for it in parts])
        span_s = float(times_s[first]), float(times_s[max(it.last for it in parts)])
        verdict = verdict_on(values, decisions[seat], sorted(parts, key=lambda it: -costs[it]))
        better_m = tuple(outcomes.path_m(2 * number, 0j, a_second))
        cost = max(price.loss, 0.0), round(price.lost_s, 1)
        found.append(Finding(seat, *span_s, *cost, verdict, better_m))
    return list(compress(found, [it.stands_out for it in prices]))


def _is_as_searched(values: Values, decisions: Decisions, suspect: Suspect) -> bool:
    """Whether the search would have given most of those orders, though the network would not."""
    a_second = values.race.scenario.race.steps_a_second
    wrong = suspect.first + np.flatnonzero(decisions.is_wrong[suspect.first : suspect.last + 1])
    wrong = wrong[::a_second][:_MOST_SEARCHED]
    rows = np.maximum(wrong - wrong % a_second - [[0], [a_second]], 0).ravel()  # a plan lasts 2 s
    seen = values.before_orders(rows).observe(suspect.seat)
    plan_values = search_for(values.race.scenario).plan_values(seen, np.arange(len(rows)))
    is_near_best = plan_values >= plan_values.max(axis=1, keepdims=True) - _NEAR_BEST
    given = np.tile(values.race.track.boats["last_order"][wrong, suspect.seat], 2)
    agrees = (is_near_best & (given[:, np.newaxis] == FIRST_ORDERS)).any(axis=1)
    return bool(agrees.reshape(2, -1).any(axis=0).mean() > 0.6)


def _is_accounted_for(setback: Suspect, suspects: list[Suspect]) -> bool:
    own = (it for it in suspects if it.seat == setback.seat and not it.is_diffuse)
    return any(it.first <= setback.last and setback.first <= it.last for it in own)


def _joined(values: Values, suspects: list[Suspect]) -> Iterator[list[Suspect]]:
    gap = _ADJOINS_S / values.race.scenario.race.step_s
    parts: list[Suspect] = []
    for it in sorted(suspects, key=lambda it: (it.seat, it.first)):
        if parts and (it.seat != parts[0].seat or it.first > max(p.last for p in parts) + gap):
            yield parts
            parts = []
        parts.append(it)
    if parts:
        yield parts


def _from_its_first_weighty(parts: list[Suspect], costs: dict[Suspect, float]) -> list[Suspect]:
    """So that a blunder is not dated from some trifle just before it."""
    trifle = _A_TRIFLE * max(costs[it] for it in parts)
    return list(dropwhile(lambda it: 0 < costs[it] < trifle and not it.incident, parts))


def _borne_out(values: Values, mistakes: list[list[Suspect]], effort: float) -> list[list[Suspect]]:
    own_m, other_m = places_of(values.race.track.boats).T
    is_close = abs(own_m - other_m) < _CLOSE_LENGTHS * values.race.scenario.boat.a.length_m
    rows, pieces, owners = round(_PIECE_S / values.race.scenario.race.step_s), [], []
    for number, parts in enumerate(mistakes):
        first, after = span_of(parts)
        if is_close[first:after].any() and not any(it.incident for it in parts):
            for row in range(first, after, rows):
                pieces.append([Suspect(parts[0].seat, row, min(row + rows, after) - 1)])
                owners.append(number)
    if not pieces:
        return mistakes
    losses, lost_s, _ = np.transpose(_tried(values, pieces, _BY_PIECES, effort)[0])
    losses, lost_s = (np.bincount(owners, each, len(mistakes)) for each in (losses, lost_s))
    costs = (losses >= _BY_PIECES.least_loss) | ((lost_s >= _BY_PIECES.least_s) & (losses > -0.02))
    return [it for number, it in enumerate(mistakes) if costs[number] or number not in owners]


def _tried(
    values: Values, mistakes: Sequence[list[Suspect]], trial: _Trial, effort: float
) -> tuple[list[_Price], Outcomes]:
    """The lines of the outcomes are each mistake's better one, and then the one that was sailed."""
    lines = [line for parts in mistakes for line in _without_and_with(values, parts, trial)]
    settings, last = values.race.scenario.race, len(values.race.track)
    sailed_s = settings.step_s * sum(max(min(it.ends_at, last) - it.row, 1) for it in lines)
    winds = max(int(effort * np.clip(trial.budget_s / sailed_s, *trial.winds)), trial.winds[0])
    with progress.task("Reviewing the race", announce=False) as task:
        outcomes = sail_lines(values, lines, winds, trial.name, task.update)
    losses, lost_s = (each[::2] - each[1::2] for each in outcomes[:2])
    prices = []
    for number in range(len(mistakes)):
        # Given to another opponent, her orders may foul, which is not what they did.
        is_fair = outcomes.fouls[2 * number + 1] <= outcomes.fouls[2 * number]
        is_fair |= np.count_nonzero(is_fair) < 2
        loss, time_s = losses[number, is_fair], lost_s[number, is_fair]
        in_time = _stands_out(time_s, trial.least_s, trial.errors) and loss.mean() > -0.02
        in_chance = _stands_out(loss, trial.least_loss, trial.errors)
        # Only a trial that goes to the finish can overrule the network's forecast.
        in_chance &= trial is _FIRST or time_s.mean() > trial.least_s / 2
        prices.append(_Price(float(loss.mean()), float(time_s.mean()), bool(in_time or in_chance)))
    return prices, outcomes


def _stands_out(costs: Floats, least: float, errors: float) -> bool:
    return bool(costs.mean() >= max(least, errors * costs.std(ddof=1) / len(costs) ** 0.5))


def _without_and_with(values: Values, parts: list[Suspect], trial: _Trial) -> tuple[Line, Line]:
    """Her orders are given again, so that the wind's luck is left out. An incident is as it was."""
    seat, step_s = parts[0].seat, values.race.scenario.race.step_s
    first, after = span_of(parts)
    judged_at, ends_at = (after + round(it / step_s) for it in (RUN_OUT_S, trial.ahead_s))
    better = Line(seat, first, NO_ORDERS, judged_at, ends_at)
    if any(it.incident for it in parts):
        return better, better._replace(row=after)
    boat = values.race.track.boats[first:after, seat]
    angles_deg = np.where(boat["helm"] == HelmState.BY_HAND, boat["trim_deg"], np.nan)
    return better, better._replace(orders=Orders(boat["last_order"], angles_deg))
