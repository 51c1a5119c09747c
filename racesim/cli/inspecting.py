"""The `inspect` command."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from racesim.cli.options import AsJson, WindSpeed
from racesim.cli.output import print_json

_POLAR_LINES = (
    "Wind: {wind_speed_kn:g} kn",
    "Beat: {beat_speed_kn:.2f} kn at {beat_twa_deg:.1f}°, making good {beat_vmg_kn:.2f} kn",
    "Run: {run_speed_kn:.2f} kn at {run_twa_deg:.1f}°, making good {run_vmg_kn:.2f} kn",
    "Hull: {length_m:.1f} m by {beam_m:.1f} m",
)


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
    print(f"A {facts['kind']}: {facts['dialect']}")
    for line in _POLAR_LINES if facts["kind"] == "polar" else _log_lines(facts):
        print(f"  {line.format_map(facts)}")
    for warning in facts["warnings"]:
        print(f"  Note: {warning}")
    if output:
        print(f"Wrote {output}")


def _log_lines(facts: Mapping[str, Any]) -> Iterator[str]:
    yield "Read from: {source}"
    yield "Readings: {samples:,} in {duration_s:,.0f} s"
    yield "Direction: from {mean_direction_deg:.0f}°, with a spread of {direction_sd_deg:.1f}°"
    yield "Speed: {mean_speed_kn:.1f} kn" if facts["mean_speed_kn"] else "Speed: not given"
    if facts["sigma_deg"] is not None:
        model = "reverting in {memory_s:.0f} s" if facts["memory_s"] else "Brownian"
        yield "Model: " + model + ", σ {sigma_deg:.2f}°/√s, beneath {noise_deg:.1f}° of noise"
