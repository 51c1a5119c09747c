"""The commands that sail one race: `watch`, `play` and `race`."""

from enum import Enum
from pathlib import Path
from typing import Annotated

from msgspec.structs import asdict
from typer import Option

import racesim
from racesim.cli.options import AsJson, Conditions, Seed, SkipperName, with_conditions
from racesim.cli.output import print_json, prints_to_stderr
from racesim.progress import notify


class _Boat(Enum):
    A = "a"
    B = "b"


def start() -> None:
    """The start screen or, with no screen to show it on, one race."""
    from racesim.viewer.app import App
    from racesim.viewer.window import NoScreenError, WaitingScreen, run_window

    try:
        run_window(WaitingScreen(App(_print_result).start_menu, None))
    except NoScreenError:
        _sail_unseen("optimal", "hysteresis", racesim.load_scenario(), None)


@with_conditions
def watch(
    conditions: Conditions,
    a: SkipperName = "optimal",
    b: SkipperName = "hysteresis",
    seed: Seed = None,
) -> None:
    """Watch two skippers race in a window."""
    _race_in_a_window(a, b, conditions(), seed)


def _race_in_a_window(a: str, b: str, scenario: "racesim.Scenario", seed: int | None) -> None:
    from racesim.controller.setup import RaceSetup
    from racesim.engine.seeds import checked_seed
    from racesim.precompile import compile_ahead
    from racesim.skippers.finding import find_skipper
    from racesim.viewer.app import App
    from racesim.viewer.window import NoScreenError, run_window

    seed = checked_seed(seed)
    skippers = (find_skipper(a), find_skipper(b))
    compile_ahead(scenario.kind)
    try:
        run_window(App(_print_result).race(RaceSetup(skippers, scenario, seed)))
    except NoScreenError:
        if any(skipper.is_steered for skipper in skippers):
            raise
        _sail_unseen(a, b, scenario, seed)


@with_conditions
def play(
    conditions: Conditions,
    opponent: SkipperName = "optimal",
    seed: Seed = None,
    seat: Annotated[_Boat, Option(help="Your boat. A enters at the pin.")] = _Boat.A,
) -> None:
    """Sail a boat yourself. Space tacks or gybes, the arrows steer, and H lists every key."""
    if (scenario := conditions()).drill and seat is _Boat.B:
        raise racesim.InputError("a drill is set for boat A, so it takes no --seat b")
    a, b = ("human", opponent) if seat is _Boat.A else (opponent, "human")
    _race_in_a_window(a, b, scenario, seed)


@with_conditions
def race(
    conditions: Conditions,
    a: SkipperName,
    b: SkipperName,
    seed: Seed = None,
    record: Annotated[
        Path | None, Option(metavar="FILE", help="Save a replay. A file already there is kept.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Sail one race without a window."""
    from racesim.precompile import compile_ahead

    with prints_to_stderr():
        compile_ahead((scenario := conditions()).kind)
        sailed = racesim.run_race(a, b, scenario, seed)
    saved = racesim.save_replay(sailed, record) if record else None
    if saved != record:
        notify(f"warning: {record} is already there, so the replay is in {saved}")
    if as_json:
        _print_accounts(sailed)
        names = {"scenario": sailed.scenario.name, "skippers": sailed.skippers, "seed": sailed.seed}
        print_json(asdict(sailed.result) | names | {"replay": saved and str(saved)})
    else:
        _print_result(sailed, saved)


def _sail_unseen(a: str, b: str, scenario: "racesim.Scenario", seed: int | None) -> None:
    from racesim.replay.exporting import export
    from racesim.replay.storage import record

    notify("There is no screen, so the race is sailed without a window.")
    sailed = racesim.run_race(a, b, scenario, seed)
    _print_result(sailed, None)
    saved = record(sailed)
    export(sailed, saved.with_suffix(".png"))
    print(f"Replay: {saved}\nPlots: {saved.with_suffix('.png')}")


def _print_result(sailed: "racesim.Race", saved: Path | None) -> None:
    from racesim.replay.wording import headline, particulars

    _print_accounts(sailed)
    print(headline(sailed.skippers, sailed.result))
    for label, value in particulars(sailed):
        print(f"  {label}: {value}")
    if saved:
        print(f"Replay: {saved}")


def _print_accounts(sailed: "racesim.Race") -> None:
    for seat, account in zip("AB", sailed.accounts, strict=True):
        if account:
            notify(f"Why {seat} forfeits:\n{account}")
