"""The options that several commands share."""

import inspect
from collections.abc import Callable, Mapping
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Protocol

from typer import Argument, Option

from racesim.scenario import DEFAULT_SCENARIO

if TYPE_CHECKING:
    from racesim.scenario.settings import Scenario

SKIPPER_HELP = (
    "A name, FILE.npz, FILE.py or FILE.py:Class, then any settings: hysteresis,threshold_deg=8."
)

SkipperName = Annotated[str, Argument(help=SKIPPER_HELP)]
ScenarioName = Annotated[
    str, Option("--scenario", metavar="NAME|FILE.toml", help="A preset or a scenario file.")
]
Changes = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Change a setting of the scenario. Repeatable."),
]
Seed = Annotated[
    int | None, Option(metavar="N", help="Picks the wind. By default, a new one each time.")
]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Polars = Annotated[
    list[Path] | None,
    Option("--polar", metavar="FILE", help="Both boats' polar; or twice, A's and B's."),
]
WindSpeed = Annotated[
    float | None,
    Option(
        "--wind-speed",
        metavar="KN",
        help="For a polar, or the full race. By default the log's, or 12.",
    ),
]
WindFile = Annotated[Path | None, Option("--wind", metavar="FILE", help="A wind log to race in.")]
WindModel = Annotated[
    str,
    Option(
        "--wind-model",
        metavar="log|fitted|brownian|reverting",
        help="The log itself, or a model of it.",
    ),
]


def scenario_options(
    scenario: ScenarioName = DEFAULT_SCENARIO,
    changes: Changes = None,
    polars: Polars = None,
    wind_speed_kn: WindSpeed = None,
    wind_log: WindFile = None,
    wind_model: WindModel = "log",
) -> "Conditions":
    def load(more: Mapping[str, object] | None = None) -> "Scenario":
        from racesim.scenario.keys import parse_assignments
        from racesim.scenario.loading import load_scenario

        asked = parse_assignments(changes or [], "--set") | dict(more or {})
        return load_scenario(
            scenario,
            asked,
            polars=polars or (),
            wind_speed_kn=wind_speed_kn,
            wind_log=wind_log,
            wind_model=wind_model,
        )

    return load


class Conditions(Protocol):
    def __call__(self, more: Mapping[str, object] | None = None) -> "Scenario":
        """The scenario that the options choose, with any `more` changes."""


def with_conditions(command: Callable[..., None]) -> Callable[..., None]:
    """Show a command's first parameter, its `Conditions`, to typer as `scenario_options`."""
    options = inspect.signature(scenario_options).parameters
    _, *own = inspect.signature(command).parameters.values()

    @wraps(command)
    def run(**given: Any) -> None:
        command(scenario_options(**{name: given.pop(name) for name in options}), **given)

    run.__signature__ = inspect.Signature([*own, *options.values()])  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in (*own, *options.values())}
    return run
