"""The `racesim` command."""

import atexit
import gc
import signal
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Annotated

import typer

import racesim
from racesim.cli import importing, racing, replays, serving, skippers, tournaments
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
    serving.serve,
    replays.replay,
    replays.review,
    replays.analyse,
    replays.export,
    importing.import_tracks,
    tournaments.tournament,
    skippers.train,
    skippers.solve,
    tournaments.paper,
    importing.inspect,
    skippers.skippers,
    skippers.check,
):
    app.command("import" if command is importing.import_tracks else None)(command)


@app.callback(invoke_without_command=True)
def _before_a_command(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    if version:
        print(f"racesim {racesim.__version__}")
        raise typer.Exit
    # In a window, SDL takes SIGTERM for a click on the close button, unless it is handled already.
    has_window = context.invoked_subcommand in (None, "watch", "play", "replay")
    context.with_resource(_interrupted_by(["SIGHUP"] if has_window else ["SIGHUP", "SIGTERM"]))
    if context.invoked_subcommand is None:
        racing.start()


@contextmanager
def _interrupted_by(signal_names: Iterable[str]) -> Iterator[None]:
    """Treat these signals as Ctrl-C, so that temporary files are removed on the way out."""
    received: list[int] = []

    def interrupt(number: int, _frame: object) -> None:
        received.append(number)
        if not isinstance(sys.exception(), KeyboardInterrupt):  # a repeat must not stop the tidying
            raise KeyboardInterrupt

    known = [getattr(signal, name) for name in signal_names if hasattr(signal, name)]
    fatal = [each for each in known if signal.getsignal(each) is signal.SIG_DFL]  # mind `nohup`
    handled = fatal if threading.current_thread() is threading.main_thread() else []
    for each in handled:
        signal.signal(each, interrupt)
    try:
        yield
    finally:
        for each in handled:
            signal.signal(each, signal.SIG_DFL)
        if received:
            sys.exit(128 + received[0])


def main(arguments: list[str] | None = None) -> None:
    # The libraries make a great many objects that last, and sweeping those slows a launch.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="backslashreplace")  # not every console can show a θ
    with escaping_prints():
        try:
            given = sys.argv[1:] if arguments is None else arguments
            app(tournaments.with_a_count_for_the_gauntlet(given), prog_name="racesim")
        except (InputError, MemoryError) as error:
            cause = out_of_memory(error) if isinstance(error, MemoryError) else error
            print(f"error: {cause}", file=sys.stderr)
            sys.exit(2)
