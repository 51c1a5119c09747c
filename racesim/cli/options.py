"""The options that several commands share."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import racesim
from racesim.scenario import DEFAULT_SCENARIO

SKIPPER_HELP = (
    "A name, FILE.npz, FILE.py or FILE.py:Class, then any settings: hysteresis,threshold_deg=8."
    " Or exec:COMMAND, for a program in any language."
)

SkipperName = Annotated[str, Argument(help=SKIPPER_HELP)]
Seed = Annotated[
    int | None, Option(metavar="N", help="Picks the wind. By default, a new one each time.")
]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
WindSpeed = Annotated[
    float | None,
    Option(
        "--wind-speed",
        metavar="KN",
        help="For a polar, or the full race. By default the log's, or 12.",
    ),
]


def output_option(metavar: str, purpose: str) -> Any:
    return Option("--output", "-o", metavar=metavar, help=purpose)


@dataclass(frozen=True)
class Conditions:
    """The options that choose a scenario."""

    scenario: Annotated[
        str, Option("--scenario", metavar="NAME|FILE.toml", help="A preset or a scenario file.")
    ] = DEFAULT_SCENARIO
    changes: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help="Change a setting of the scenario. Repeatable."),
    ] = None
    polars: Annotated[
        list[Path] | None,
        Option("--polar", metavar="FILE", help="Both boats' polar; or twice, A's and B's."),
    ] = None
    wind_speed_kn: WindSpeed = None
    wind_log: Annotated[
        Path | None, Option("--wind", metavar="FILE", help="A wind log to race in.")
    ] = None
    wind_model: Annotated[
        str,
        Option(metavar="log|fitted|brownian|reverting", help="The log itself, or a model of it."),
    ] = "log"

    def __call__(self, more: Mapping[str, object] | None = None) -> "racesim.Scenario":
        """Load the scenario, with any `more` changes."""
        from racesim.scenario.keys import parse_assignments

        options = asdict(self)  # the rest are named as `load_scenario` names them
        changes = parse_assignments(options.pop("changes") or [], "--set") | dict(more or {})
        return racesim.load_scenario(options.pop("scenario"), changes, **options)


def with_conditions(command: Callable[..., None]) -> Callable[..., None]:
    """Show a command's first parameter, its `Conditions`, to typer as separate options."""
    options = inspect.signature(Conditions).parameters
    _, *own = inspect.signature(command).parameters.values()

    @wraps(command)
    def run(**given: Any) -> None:
        command(Conditions(**{name: given.pop(name) for name in options}), **given)

    run.__signature__ = inspect.Signature([*own, *options.values()])  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in (*own, *options.values())}
    return run
