"""The commands that take a recorded race: `replay` and `export`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from racesim.cli.options import ReplayFile


def replay(file: ReplayFile) -> None:
    """Play a recorded race in a window."""
    from racesim.replay.storage import load_replay
    from racesim.viewer.opening import show_replay

    show_replay(load_replay(file))


def export(
    file: ReplayFile,
    output: Annotated[
        Path, Option("--output", "-o", metavar="OUT", help="A .csv table, or .png plots.")
    ],
) -> None:
    """Write a recorded race as a table or as plots."""
    from racesim.errors import InputError
    from racesim.replay import exporting
    from racesim.replay.storage import load_replay

    race = load_replay(file)
    if output.resolve() == file.resolve():
        raise InputError(f"{output} is the replay itself; export to another file")
    exporting.export(race, output)
    print(f"Wrote {output}")
