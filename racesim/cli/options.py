"""The options that several commands share."""

from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

if TYPE_CHECKING:
    from racesim.scenario.settings import Scenario

SKIPPER_HELP = "A name, FILE.py or FILE.py:Class, then any settings: hysteresis,threshold_deg=8."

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


def chosen_scenario(name: str, changes: list[str] | None) -> "Scenario":
    from racesim.scenario.keys import parse_assignments
    from racesim.scenario.loading import load_scenario

    return load_scenario(name, parse_assignments(changes or [], "--set"))
