"""The commands that take a recorded race, or a tournament's folder: `replay` and `export`."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from racesim.cli.output import prints_to_stderr
from racesim.errors import InputError

if TYPE_CHECKING:
    from racesim.engine.race import Race

Recording = Annotated[Path, Argument(help="A recorded race, or a tournament's folder.")]
RaceNumber = Annotated[
    int | None, Option("--race", metavar="N", help="Which race of a tournament.")
]

_OUTPUT_HELP = "For a race, a .csv table or .png plots. For a tournament, .csv or .html."


def replay(file: Recording, number: RaceNumber = None) -> None:
    """Play a recorded race in a window."""
    from racesim.viewer.opening import show_replay

    show_replay(chosen_race(file, number))


def export(
    file: Recording,
    output: Annotated[Path, Option("--output", "-o", metavar="OUT", help=_OUTPUT_HELP)],
    number: RaceNumber = None,
) -> None:
    """Write a race or a tournament as a table or a picture."""
    if output.resolve() == file.resolve():
        raise InputError(f"{output} is the recording itself; export to another file")
    if _is_tournament(file) and number is None:
        from racesim.tournament.report import export_tournament
        from racesim.tournament.results import reading

        with reading(file) as results:
            export_tournament(results, output)
    else:
        from racesim.replay import exporting

        exporting.export(chosen_race(file, number), output)
    print(f"Wrote {output}")


def chosen_race(file: Path, number: int | None) -> "Race":
    if number is None:
        from racesim.replay.storage import load_replay

        if _is_tournament(file):
            raise InputError(f"{file} is not one race; if it is a tournament, choose with --race N")
        return load_replay(file)
    from racesim.tournament.results import reading
    from racesim.tournament.showcase import sail_again

    with prints_to_stderr(), reading(file) as results:
        return sail_again(results, number)


def _is_tournament(path: Path) -> bool:
    return path.suffix == ".sqlite" or os.path.isdir(path)  # noqa: PTH112 - it never raises
