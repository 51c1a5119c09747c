"""A tournament's results as a page, or as a table for a spreadsheet."""

import csv
import io
import math
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex

from racesim import files
from racesim.engine.race import Race
from racesim.errors import InputError, escaped
from racesim.pages import new_figure, png_of, write_page
from racesim.replay.plots import plot_course
from racesim.replay.wording import EVEN_START_S, headline, shown_names
from racesim.tournament import debrief
from racesim.tournament.results import Results
from racesim.tournament.scoring import (
    Summary,
    races_by_pairing,
    settled_places,
    summarise,
    thinking_s,
)

_BINS, _MOST_TEXTS = 40, 1024
_MOST_HISTOGRAMS = 15
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")
# A skipper's error often quotes a path, and a page gets shared.
_FOLDERS = re.compile(
    r"""
    # From a root, a drive, a home or a dot. Here a folder's name may hold spaces.
      (?<![\w<./\\]) (?:[A-Za-z]:|~\w*|\.\.?)? [/\\]++
      (?:[^/\\:"\n]++ (?<![ '(~]) [/\\]++)* (?=[^\s:'"])
    # A whole quotation.
    | (?<=['"]) (?<!\w.) (?:[\w.-][\w .-]*+ [/\\]++)++ (?=[\w .-]++['"])
    # Otherwise only before a file with a suffix, which m/s is not.
    | (?<![\w.-]) (?:[\w.-]++ [/\\]++)++ (?=[\w-]++\.[A-Za-z])
    """,
    re.VERBOSE,
)
without_folders = partial(_FOLDERS.sub, "")


def publish(results: Results, summary: Summary) -> None:
    """Write all that goes beside the results file."""
    folder = results.path.parent
    debrief.review_losses(results, summary["pairs"])
    debrief.write_logs(results)
    for name in ("report.html", "races.csv"):
        export_tournament(results, folder / name, summary)
    if sum(results.pairs_stored) > sum(
        results.pairs_stored[it.pairing.number] for it in results.meetings
    ):
        _write_csv(results, folder / "other-races.csv", f"NOT {results.of_the_field}")


def export_tournament(results: Results, path: Path, summary: Summary | None = None) -> None:
    if (suffix := path.suffix.lower()) == ".csv":
        _write_csv(results, path, results.of_the_field)
    elif suffix == ".html":
        _write_report(results, summary or summarise(results), path)
    else:
        problem = "its name must end in .csv or .html"
        raise InputError(f"cannot export a tournament to {path}: {problem}")


def _write_csv(results: Results, path: Path, which: str) -> None:
    headings = [it[0] for it in results.query(f"SELECT * FROM {results.all_columns}").description]
    results.db.create_function("name", 1, lambda skipper: results.entries[skipper].name)
    columns = ", ".join(f"name({it})" if it in ("a", "b") else it for it in headings)
    races = results.query(
        f"SELECT {columns} FROM {results.all_columns} WHERE {which} ORDER BY number"
    )
    with files.replacing(path, "tournament") as file:
        # The byte-order mark is for Excel, which otherwise misreads names that are not ASCII.
        table = csv.writer(text := io.TextIOWrapper(file, "utf-8-sig", newline=""))
        table.writerow(["race", *headings[1:]])
        # The database hands over each text defused, which spares a look at every number.
        results.db.text_factory = lru_cache(_MOST_TEXTS)(
            lambda it: defused(it.decode(errors="replace"))
        )
        try:
            table.writerows(races)
        finally:
            results.db.text_factory = str
        text.detach()


def defused(text: str) -> str:
    """So that a spreadsheet does not take it for a formula, nor a terminal for a command."""
    spelt = escaped(text, one_line=True)
    return f"'{spelt}" if text.lstrip(" ").startswith(_FORMULA_STARTS) else spelt


def _write_report(results: Results, summary: Summary, path: Path) -> None:
    scores = {(each["a"], each["b"]): each["a_score"] for each in summary["pairings"]}
    scores |= {(b, a): 1 - score for (a, b), score in scores.items()}
    entered = [results.entries[each].name for each in results.field]
    names = dict(zip(entered, shown_names(entered), strict=True))
    shown = [
        (sort, number, *_pictured(race, names))
        for sort, numbers in results.notable_races(summary["pairs"]).items()
        for number in numbers
        if (race := results.replay(number))
    ]
    write_page(
        path,
        "tournament.html",
        **{"broken": {}, "gauntlet": None} | summary,
        settled=settled_places(summary["standings"]),
        parts=_parts(results, summary["pairs"]),
        player=partial(_link_to_player, results.path.parent, path.parent),
        version=results.settings.get("version"),
        budget_s=results.settings.get("budget_s"),
        is_a_gauntlet=bool(results.settings.get("gauntlet")),
        names=names,
        without_folders=lambda text: escaped(without_folders(text), one_line=True),
        scores=scores,
        heat=lambda score: to_hex(colormaps["RdBu"](0.5 + 0.33 * math.tanh(5 * (score - 0.5)))),
        margins=_margins(results, summary, names),
        shown=shown,
        has_legs=bool(results.mark_names),
        has_prestart=results.scenario.race.prestart_s > 0,
        even_start_s=EVEN_START_S,
    )


def _link_to_player(results_folder: Path, pages_folder: Path, race: int) -> str | None:
    link = debrief.player_of(race)
    is_beside = results_folder.resolve() == pages_folder.resolve()
    return link if is_beside and (results_folder / link).exists() else None


def _parts(results: Results, pairs: int) -> dict[str, dict[str, object]]:
    """By name, what the page says of each entrant beyond its scores."""
    think_s = thinking_s(results, pairs)
    parts: dict[str, dict[str, object]] = {}
    for number in results.field:
        losses = debrief.worst_losses(results, number, pairs)
        parts[results.entries[number].name] = {
            "think_s": think_s.get(number),
            "borrows": number in results.settings.get("borrowers", ()),
            "is_unrepeating": number in results.settings.get("unrepeating", ()),
            "losses": [(loss, results.entries[loss.rival].name) for loss in losses],
            "habit": debrief.costliest_habit(results, losses),
        }
    return parts


def _margins(results: Results, summary: Summary, names: Mapping[str, str]) -> bytes | None:
    if len(results.meetings) > _MOST_HISTOGRAMS:
        return None
    sql = f"SELECT avg(abs(margin_m)) FROM races WHERE {results.of_the_field}"
    edges_m = np.linspace(-3, 3, _BINS + 1) * (results.query(sql).fetchone()[0] or 1)
    counts = {
        meeting: np.histogram(races["margin_m"].clip(*edges_m[[0, -1]]), edges_m)[0]
        for meeting, races in races_by_pairing(results, summary["pairs"])
    }
    both = zip(summary["pairings"], results.meetings, strict=True)
    drawn = [(each, counts[meeting]) for each, meeting in both if each["mean_margin_m"] is not None]
    if not drawn:
        return None
    columns = min(len(drawn), 3)
    rows = math.ceil(len(drawn) / columns)
    figure = new_figure(10, 0.4 + 2.4 * rows)
    for place, (each, row) in enumerate(drawn, start=1):
        plot = figure.add_subplot(rows, columns, place)
        colours = np.where(edges_m[:-1] + edges_m[1:] > 0, "#3a7fb8", "#c9584e")
        plot.bar(edges_m[:-1], row, np.diff(edges_m), align="edge", color=colours)
        a, b = names[each["a"]], names[each["b"]]
        plot.set_title(f"{a:.36}\nagainst {b:.28}", size=10, parse_math=False)
        plot.spines[["top", "right"]].set_visible(False)
    figure.supxlabel("the first skipper's margin (m)", size=10)
    figure.supylabel("races", size=10)
    return png_of(figure)


def _pictured(race: Race, names: Mapping[str, str]) -> tuple[str, bytes]:
    """Its headline and its tracks, with its skippers named as on the rest of the page."""
    a, b = (names.get(name, name) for name in race.skippers)
    figure = new_figure(4.6, 6 if race.course.has_legs else 4.6)
    plot_course(plot := figure.add_subplot(), replace(race, skippers=(a, b)))
    plot.set_title("")
    return headline((a, b), race.result), png_of(figure)
