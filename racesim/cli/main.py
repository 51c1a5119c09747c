"""The `racesim` command."""

import atexit
import gc
import sys

import typer

from racesim.cli import (
    importing,
    inspecting,
    racing,
    replays,
    skippers,
    solving,
    tournaments,
    training,
)
from racesim.cli.output import escaping_prints
from racesim.errors import InputError, out_of_memory

app = typer.Typer(
    help="A sailing match-race simulator whose AI skippers play the solved game.",
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

for command in (
    racing.watch,
    racing.play,
    racing.race,
    replays.replay,
    replays.review,
    replays.export,
    importing.import_tracks,
    tournaments.tournament,
    training.train,
    solving.solve,
    solving.paper,
    inspecting.inspect,
    skippers.skippers,
    skippers.check,
):
    app.command("import" if command is importing.import_tracks else None)(command)


@app.callback(invoke_without_command=True)
def _without_a_command(context: typer.Context) -> None:
    if context.invoked_subcommand is None:
        racing.start()


def main(arguments: list[str] | None = None) -> None:
    # The libraries make a great many objects that last, and sweeping those slows a launch.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="backslashreplace")  # not every console can show a θ
    with escaping_prints():
        try:
            app(arguments, prog_name="racesim")
        except (InputError, MemoryError) as error:
            cause = out_of_memory(error) if isinstance(error, MemoryError) else error
            print(f"error: {cause}", file=sys.stderr)
            sys.exit(2)
