"""The `inspect` command."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from racesim.cli.options import AsJson, WindSpeed
from racesim.cli.output import print_json


def inspect(
    file: Annotated[Path, Argument(help="A polar or a wind log.")],
    wind_speed_kn: WindSpeed = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="OUT.png", help="Draw it too.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Show what is read from a polar or a wind log."""
    from racesim.scenario.inspection import inspect_file

    facts = inspect_file(file, wind_speed_kn, output)
    if as_json:
        print_json(facts)
        return
    warnings = facts.pop("warnings")
    for key, value in facts.items():
        print(f"{key}: {round(value, 2) if isinstance(value, float) else value}")
    for warning in warnings:
        print(f"note: {warning}")
