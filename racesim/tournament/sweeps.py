"""One tournament for each value of a setting, or each point of a grid, in the same winds."""

import csv
import io
import math
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from itertools import product
from pathlib import Path
from typing import Any, TypedDict

import msgspec

from racesim import files
from racesim.errors import InputError, shortened, suggestion
from racesim.pages import new_figure, png_of, write_page
from racesim.replay.plots import add_legend
from racesim.replay.wording import shown_names
from racesim.scenario import DEFAULT_SCENARIO, keys
from racesim.scenario.loading import load_scenario
from racesim.scenario.settings import Scenario
from racesim.skippers.finding import find_unattended, is_a_program, settings_of
from racesim.tournament.entry_list import Wanted, entry_list
from racesim.tournament.report import defused
from racesim.tournament.round_robin import run_tournament
from racesim.tournament.scoring import Standing, Summary

_MOST_POINTS = 100
_RANGE = re.compile(r"(-?[\d.]{1,20}):(-?[\d.]{1,20})(?::([\d.]{1,20}))?")

Loader = Callable[[Mapping[str, object]], Scenario]


class Point(Summary):
    value: Any
    """Of the first key."""
    values: dict[str, Any]


class Sweep(TypedDict):
    key: str
    """The first."""
    keys: list[str]
    points: list[Point]


def run_sweep(
    skippers: Sequence[str],
    grid: Mapping[str, Iterable[object]],
    scenario: str | os.PathLike[str] = DEFAULT_SCENARIO,
    *,
    out: str | os.PathLike[str] | None = None,
    **options: Any,
) -> Sweep:
    """A tournament for each point of `grid`, which lists the values of each setting.

    It returns what `racesim tournament --sweep … --json` prints. `options` are `run_tournament`'s.
    """
    texts = {key: [_as_typed(each) for each in values] for key, values in grid.items()}
    folder = None if out is None else Path(out)
    return sweep_over(texts, skippers, lambda more: load_scenario(scenario, more), folder, options)


def _as_typed(value: Any) -> str:
    plain = value.item() if hasattr(value, "item") else value  # NumPy's numbers
    return plain if isinstance(plain, str) else msgspec.json.encode(plain).decode()


def parsed(sweeps: Sequence[str]) -> dict[str, list[str]]:
    """Each is `KEY=V1,V2,…`, where a value may be a range: `FIRST:LAST` or `FIRST:LAST:STEP`."""
    grid = {}
    for sweep in sweeps:
        key, _, listed = (part.strip() for part in sweep.partition("="))
        texts = [it for text in listed.split(",") for it in _expanded(text.strip())]
        if not (key and texts and all(texts)) or len(set(texts)) > _MOST_POINTS:
            raise InputError(
                f"--sweep takes KEY=V1,V2,… or KEY=FIRST:LAST:STEP, with up to {_MOST_POINTS}"
                f" values, not {shortened(sweep)!r}"
            )
        if key in grid:
            raise InputError(f"--sweep names {shortened(key)} twice")
        grid[key] = list(dict.fromkeys(texts))
    return grid


def _expanded(text: str) -> list[str]:
    """In decimals, so that 0.1:0.3:0.1 ends at 0.3. A senseless range is an empty text."""
    if not (ends := _RANGE.fullmatch(text)):
        return [text]
    try:
        first, last, step = map(Decimal, ends.groups("1"))
        count = math.floor((last - first) / step) + 1
    except ArithmeticError:
        return [""]
    return [str(first + n * step) for n in range(min(count, _MOST_POINTS + 1))] or [""]


def sweep_over(
    grid: Mapping[str, Sequence[str]],
    skippers: Sequence[str],
    load: Loader,
    out: Path | None,
    options: Mapping[str, Any],
) -> Sweep:
    if not 0 < math.prod(map(len, grid.values())) * bool(grid) <= _MOST_POINTS:
        raise InputError(f"a sweep takes from 1 to {_MOST_POINTS} tournaments")
    wanted = entry_list(skippers)
    if not all(isinstance(each.skipper, str | os.PathLike) for each in wanted):
        raise InputError("a sweep's skippers must be named, as on the command line")
    owners = {key: _who_leaves_open(key, wanted, options.get("skip_broken", False)) for key in grid}
    fields = []  # all are checked before the first race
    for each in product(*grid.values()):
        texts = dict(zip(grid, each, strict=True))
        values = keys.parse_assignments([f"{key}={text}" for key, text in texts.items()], "--sweep")
        named = [_with_settings(skipper, texts, owners) for skipper in wanted]
        scenario = load({key: value for key, value in values.items() if not owners[key]})
        fields.append((texts, values, named, scenario))
    points = []
    for texts, values, named, scenario in fields:
        summary = run_tournament(named, scenario, out=out and out / _folder_name(texts), **options)
        points.append(Point(**summary, value=next(iter(values.values())), values=values))
    result = Sweep(key=next(iter(grid)), keys=list(grid), points=points)
    if out:
        left_out = points[0].get("broken", {})
        names = [name for it in wanted if (name := it.name or str(it.skipper)) not in left_out]
        _write_table(result, names, out / "sweep.csv")
        _write_report(result, [texts for texts, *_ in fields], names, out)
    return result


def _who_leaves_open(key: str, wanted: Sequence[Wanted], skip_broken: bool) -> set[Wanted]:
    """A skipper's setting may carry its name. With none that has it, it is the scenario's."""
    owner, _, setting = key.rpartition(".")
    swept, known = set(), list(keys.ALL_KEYS)
    for each in () if key in keys.ALL_KEYS else wanted:
        text = str(each.skipper)
        try:
            own = (
                {} if is_a_program(text) else settings_of(type(find_unattended(text).new_policy()))
            )
        except InputError:
            if skip_broken:
                continue
            raise
        known += own
        is_named = owner in ("", each.name, text.partition(",")[0])
        swept |= {each} if setting in own and f"{setting}=" not in text and is_named else set()
    if not swept and key not in keys.ALL_KEYS:
        hint = suggestion(key, known)
        raise InputError(f"--sweep: no setting {shortened(key)!r} is free to change{hint}")
    return swept


def _with_settings(
    wanted: Wanted, texts: Mapping[str, str], owners: Mapping[str, set[Wanted]]
) -> Wanted:
    own = [
        f"{key.rpartition('.')[2]}={text}" for key, text in texts.items() if wanted in owners[key]
    ]
    if not own:
        return wanted
    find_unattended(text := ",".join([str(wanted.skipper), *own]))
    return wanted._replace(skipper=text)


def standings_as_named(point: Summary) -> list[Standing]:
    standings = {each["skipper"]: each for each in point["standings"]}
    named = dict.fromkeys(
        [*(it["a"] for it in point["pairings"]), *(it["b"] for it in point["pairings"])]
    )
    return [standings[name] for name in named]


def _folder_name(texts: Mapping[str, str]) -> str:
    return "+".join(re.sub(r"[^\w.=+-]", "_", f"{key}={text}") for key, text in texts.items())


def _write_table(sweep: Sweep, skippers: Sequence[str], path: Path) -> None:
    """A row for each skipper at each point."""
    table = csv.writer(text := io.StringIO())
    figures = ("score", "score_low", "score_high", "elo", "races", "forfeits")
    table.writerow([*map(defused, sweep["keys"]), "skipper", *figures])
    for point in sweep["points"]:
        values = [defused(it) if isinstance(it, str) else it for it in point["values"].values()]
        for name, it in zip(skippers, standings_as_named(point), strict=True):
            counts = (it["elo"], it["races"], it["forfeits"])
            table.writerow([*values, defused(name), it["score"], *it["ci95"], *counts])
    with files.replacing(path, "sweep") as file:
        file.write(text.getvalue().encode("utf-8-sig", "backslashreplace"))


def _write_report(
    sweep: Sweep, texts: Sequence[Mapping[str, str]], skippers: Sequence[str], out: Path
) -> None:
    """The page gets shared, and a skipper, a key or a value may each be a path."""
    points, names, shown_keys = sweep["points"], shown_names(skippers), shown_names(sweep["keys"])
    labels = [
        [re.split(r"[/\\]", str(it))[-1] for it in each["values"].values()] for each in points
    ]
    links = [  # a folder is named for its keys and values, so a link would give a path away
        None if re.search(r"[/\\]", "".join([*each, *each.values()])) else _folder_name(each)
        for each in texts
    ]
    png = _plot(points, shown_keys, labels, names)
    with files.replacing(out / "sweep.png", "sweep") as file:
        file.write(png)
    rows = list(zip(points, labels, links, map(standings_as_named, points), strict=True))
    contents = {"keys": shown_keys, "points": points, "skippers": names, "rows": rows, "png": png}
    write_page(out / "sweep.html", "sweep.html", **contents)


def _plot(
    points: Sequence[Point],
    keys: Sequence[str],
    labels: Sequence[Sequence[str]],
    skippers: Sequence[str],
) -> bytes:
    """Against the first key. A grid has a line of the first skipper for each value of the rest."""
    is_numeric = all(type(point["value"]) in (int, float) for point in points)
    curves: dict[str, list[tuple[Any, Standing]]] = {}
    for point, (first, *rest) in zip(points, labels, strict=True):
        value = point["value"] if is_numeric else first.replace("$", r"\$")
        others = [f"{key} = {label}" for key, label in zip(keys[1:], rest, strict=True)]
        for name, standing in zip(
            skippers[: 1 if rest else None], standings_as_named(point), strict=False
        ):
            curves.setdefault(", ".join([name, *others]), []).append((value, standing))
    figure = new_figure(9, 5)
    plot = figure.add_subplot()
    plot.axhline(0.5, color="grey", linewidth=0.8)
    lines = []
    for curve in curves.values():
        values, standings = zip(
            *(sorted(curve, key=lambda it: it[0]) if is_numeric else curve), strict=True
        )
        lines += plot.plot(values, [each["score"] for each in standings], "o-")
        lows, highs = zip(*(each["ci95"] for each in standings), strict=True)
        plot.fill_between(values, lows, highs, alpha=0.2)
    plot.set(xlabel=keys[0], ylabel="score, with its 95% interval")
    plot.yaxis.set_major_formatter("{x:.0%}")
    add_legend(plot, handles=lines, labels=list(curves))
    return png_of(figure)
