"""The commands that take a recorded race, or a tournament: to play, review, analyse or export."""

import os
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

import racesim
from racesim.cli.options import AsJson, output_option
from racesim.cli.output import print_json, print_table, prints_to_stderr
from racesim.errors import InputError

Recording = Annotated[Path, Argument(help="A recorded race, or a tournament's folder.")]
_RACE_HELP = (
    "Which race of a tournament. If an older racesim kept no orders for it, this runs its skippers'"
    " files, with your rights. They are named first, and at a terminal you are asked."
)
RaceNumber = Annotated[int | None, Option("--race", metavar="N", help=_RACE_HELP)]
Yes = Annotated[bool, Option("--yes", help="With --race, run the files without asking.")]

_OUTPUT_HELP = (
    "For a race, .json (a replay), .csv, .png (plots), .html (a player), .gpx, .gif or .mp4."
    " For a tournament, .csv or .html."
)


def replay(file: Recording, number: RaceNumber = None, yes: Yes = False) -> None:
    """Play a recorded race in a window."""
    from racesim.viewer.app import App
    from racesim.viewer.window import run_window

    run_window(App().replay(chosen_race(file, number, yes)))


def review(
    file: Recording,
    output: Annotated[Path | None, output_option("OUT.html", "Write a page too.")] = None,
    number: RaceNumber = None,
    yes: Yes = False,
    as_json: AsJson = False,
) -> None:
    """Show where a race was won and lost."""
    from racesim.coach import tables
    from racesim.coach.review import review as review_of
    from racesim.replay.wording import doubts_in_words, headline_of

    if output and output.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"cannot write a review to {output}: its name must end in .html")
    reviewed, chance = review_of(race := chosen_race(file, number, yes))
    if output:
        from racesim.coach.page import write_review

        write_review(race, reviewed, chance, output)
    if as_json:
        print_json(reviewed)
        return
    print(*doubts_in_words(race), headline_of(race), sep="\n")
    print(reviewed.summary)
    if reviewed.deciders and race.course.has_legs:
        print("\nWhat decided it:", *reviewed.deciders, sep="\n  ")
    if drill_score := tables.drill_score(race, reviewed):
        print(drill_score)
    if mistakes := tables.mistake_rows(race, reviewed):
        print()
        print_table(tables.MISTAKE_HEADINGS, mistakes, "llrrll")
    for table in tables.tables_of(race, reviewed):
        print()
        print_table(table.headings, table.rows, ("l" * table.words).ljust(len(table.headings), "r"))
        if table.note:
            print(table.note)


def analyse(
    file: Recording,
    at: Annotated[
        str,
        Option(
            metavar="TIME", help="Seconds into the race; or as a review prints it, as in -1:46."
        ),
    ],
    boat: Annotated[Literal["a", "b"], Option(help="Whose plans.")] = "a",
    number: RaceNumber = None,
    yes: Yes = False,
    as_json: AsJson = False,
) -> None:
    """Show the best plans at one moment of a race."""
    from racesim.coach import analysis, tables
    from racesim.coach.values import values_of
    from racesim.replay.wording import doubts_in_words, seconds_into, when

    race, seat = chosen_race(file, number, yes), racesim.Seat[boat.upper()]
    if not 0 <= (time_s := seconds_into(race, at)) < race.duration_s:
        span = f"from {when(race, 0)} until {when(race, race.duration_s)}".replace("at ", "")
        raise InputError(
            f"--at {at} is not in the race, which ran {span} ({race.duration_s:.0f} s)"
        )
    row = int(race.track.time_s.searchsorted(time_s, "right")) - 1
    plans, time_s = analysis.analyse(values_of(race), row, seat), float(race.track.time_s[row])
    if as_json:
        print_json({"time_s": time_s, "boat": boat, "plans": plans})
        return
    print(*doubts_in_words(race), f"{seat.name}'s best plans, {when(race, time_s)}\n", sep="\n")
    print_table(tables.PLAN_HEADINGS, tables.plan_rows(plans), "lrrr")


def export(
    file: Recording,
    output: Annotated[Path, output_option("OUT", _OUTPUT_HELP)],
    number: RaceNumber = None,
    yes: Yes = False,
    begins: Annotated[
        str, Option("--from", metavar="TIME", help="Where a video begins: 74, or -0:46.")
    ] = "0",
    ends: Annotated[str | None, Option("--to", metavar="TIME", help="And ends.")] = None,
    speed: Annotated[float, Option(metavar="TIMES", help="How fast it plays.")] = 16.0,
    position: Annotated[
        str, Option(metavar="LAT,LON", help="Where a simulated race starts, in .gpx.")
    ] = "0,0",
    bearing: Annotated[
        float, Option(metavar="DEGREES", help="And which way its course runs.")
    ] = 0.0,
    coordinates: Annotated[
        bool, Option("--coordinates", help="Let a real race's page say where it was sailed.")
    ] = False,
) -> None:
    """Write a race or a tournament as a table, a picture, a page or a video."""
    if output.resolve() == file.resolve():
        raise InputError(f"{output} is the recording itself; export to another file")
    race = None if number is None and _is_tournament(file) else chosen_race(file, number, yes)
    if race is None:
        from racesim.tournament.report import export_tournament
        from racesim.tournament.results import reading

        with reading(file) as results:
            export_tournament(results, output)
    elif output.suffix.lower() in (".html", ".htm"):
        from racesim.web.player import write_player

        write_player(race, output, coordinates)
    elif output.suffix.lower() in (".gif", ".mp4"):
        from racesim.replay.wording import seconds_into
        from racesim.viewer.video import write_video

        to_s = race.duration_s if ends is None else seconds_into(race, ends)
        write_video(race, output, seconds_into(race, begins), to_s, speed)
    else:
        from racesim.replay import exporting

        exporting.export(race, output, position, bearing)
    print(f"Wrote {output}")


def chosen_race(file: Path, number: int | None, yes: bool) -> "racesim.Race":
    if number is None:
        if _is_tournament(file):
            raise InputError(f"{file} is not one race; if it is a tournament, choose with --race N")
        return racesim.load_replay(file)
    from racesim.tournament.results import reading
    from racesim.tournament.sailing_again import sail_again

    with prints_to_stderr(), reading(file) as results:
        return sail_again(results, number, partial(_approve, yes=yes))


def _approve(files: Sequence[Path], yes: bool) -> None:
    """A results folder may come from a stranger. A script has nobody to ask, and goes on."""
    print("Sailing this race again runs these files, with your rights:", file=sys.stderr)
    for file in files:
        print("  " + str(file).replace("\n", "\\n"), file=sys.stderr, flush=True)
    if yes or not (sys.stdin and sys.stdin.isatty() and sys.stderr.isatty()):
        return
    print("Run them? [y/N] ", end="", file=sys.stderr, flush=True)
    if sys.stdin.readline().strip().lower() not in ("y", "yes"):
        raise InputError("the race is not sailed, and nothing was run")


def _is_tournament(path: Path) -> bool:
    return path.suffix == ".sqlite" or os.path.isdir(path)  # noqa: PTH112 - it never raises
