"""One tournament for each value of a setting, in the same winds."""

import re
from collections.abc import Callable, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import Any, TypedDict

from racesim import files
from racesim.errors import InputError, shortened, suggestion
from racesim.pages import new_figure, png_of, write_page
from racesim.replay.plots import add_legend
from racesim.replay.wording import shown_names
from racesim.scenario import keys
from racesim.scenario.settings import Scenario
from racesim.skippers.finding import find_unattended, settings_of
from racesim.tournament.scoring import Standing, Summary

_MOST_VALUES = 100


class Point(Summary):
    value: Any


class Sweep(TypedDict):
    key: str
    points: list[Point]


def run_sweep(
    sweep: str,
    skippers: Sequence[str],
    load: Callable[[Mapping[str, object]], Scenario],
    out: Path | None,
    run: Callable[..., Summary],
) -> Sweep:
    """`sweep` is `KEY=V1,V2,…`, and `run` is `run_tournament` with its other options given."""
    key, _, listed = (part.strip() for part in sweep.partition("="))
    texts = list(dict.fromkeys(text.strip() for text in listed.split(",")))
    if not (key and all(texts)) or len(texts) > _MOST_VALUES:
        raise InputError(
            f"--sweep takes KEY=V1,V2,… with up to {_MOST_VALUES} values, not {shortened(sweep)!r}"
        )
    settings = [settings_of(type(find_unattended(name).new_policy())) for name in skippers]
    # A skipper's setting may carry its name. Otherwise it is for all who leave it open.
    owner, _, setting = key.rpartition(".")
    swept = {
        name
        for name, own in zip(skippers, settings, strict=True)
        if setting in own and f"{setting}=" not in name and owner in ("", name.partition(",")[0])
    }
    if not swept and key not in keys.ALL_KEYS:
        hint = suggestion(key, chain(keys.ALL_KEYS, *settings))
        raise InputError(f"--sweep: no setting {shortened(key)!r} is free to change{hint}")
    fields = []  # all are checked before the first race
    for text in texts:
        value = keys.parse_assignments([f"{key}={text}"], "--sweep")[key]
        named = [f"{name},{setting}={text}" if name in swept else name for name in skippers]
        for name in named:
            find_unattended(name)
        folder = out and out / _folder_name(key, text)
        fields.append((value, named, load({} if swept else {key: value}), folder))
    points = [Point(**run(*field, out=folder), value=value) for value, *field, folder in fields]
    result = Sweep(key=key, points=points)
    if out:
        _write_report(result, texts, skippers, out)
    return result


def standings_as_named(point: Summary) -> list[Standing]:
    standings = {each["skipper"]: each for each in point["standings"]}
    named = dict.fromkeys(name for each in point["pairings"] for name in (each["a"], each["b"]))
    return [standings[name] for name in named]


def _folder_name(key: str, text: str) -> str:
    return re.sub(r"[^\w.=+-]", "_", f"{key}={text}")


def _write_report(sweep: Sweep, texts: Sequence[str], skippers: Sequence[str], out: Path) -> None:
    """The page gets shared, and a skipper, a key or a value may each be a path."""
    points, names = sweep["points"], shown_names(skippers)
    (key,) = shown_names([sweep["key"]])
    values = shown_names([re.split(r"[/\\]", str(point["value"]))[-1] for point in points])
    links = [  # a folder is named for its key and value, so a link would give a path away
        None if re.search(r"[/\\]", sweep["key"] + text) else _folder_name(sweep["key"], text)
        for text in texts
    ]
    png = _plot(points, key, values, names)
    with files.replacing(out / "sweep.png", "sweep") as file:
        file.write(png)
    rows = list(zip(points, values, links, map(standings_as_named, points), strict=True))
    contents = {"key": key, "points": points, "skippers": names, "rows": rows, "png": png}
    write_page(out / "sweep.html", "sweep.html", **contents)


def _plot(
    points: Sequence[Point], key: str, labels: Sequence[str], skippers: Sequence[str]
) -> bytes:
    if all(type(point["value"]) in (int, float) for point in points):
        points = sorted(points, key=lambda point: point["value"])
        values = [point["value"] for point in points]
    else:
        values = [label.replace("$", r"\$") for label in labels]
    figure = new_figure(9, 5)
    plot = figure.add_subplot()
    plot.axhline(0.5, color="grey", linewidth=0.8)
    lines = []
    for standings in zip(*map(standings_as_named, points), strict=True):
        lines += plot.plot(values, [each["score"] for each in standings], "o-")
        lows, highs = zip(*(each["ci95"] for each in standings), strict=True)
        plot.fill_between(values, lows, highs, alpha=0.2)
    plot.set(xlabel=key, ylabel="score, with its 95% interval")
    plot.yaxis.set_major_formatter("{x:.0%}")
    add_legend(plot, handles=lines, labels=skippers)
    return png_of(figure)
