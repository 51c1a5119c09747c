"""The commands that solve games: `solve` and `paper`."""

import math
from pathlib import Path
from typing import Annotated

from typer import Option

from racesim.cli.options import AsJson, Conditions, with_conditions
from racesim.cli.output import print_json


@with_conditions
def solve(
    conditions: Conditions,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE.npz", help="Save the values too.")
    ] = None,
    fresh: Annotated[bool, Option("--fresh", help="Ignore stored tables.")] = False,
    as_json: AsJson = False,
) -> None:
    """Solve a scenario's game, and store the table that skippers race by."""
    from racesim import files
    from racesim.engine.kind import kind_of

    scenario = conditions()
    if output:
        files.require_writable(output)
    figures = kind_of(scenario).solve(fresh, output)
    if as_json:
        print_json(figures)
        return
    seconds = figures["seconds"]
    print(f"Solved in {seconds:.1f} s" if seconds else "Already solved (--fresh solves it again)")
    print(f"  {figures['values']:,} values, residual {figures['residual_m']:.1e} m")
    for name, threshold_rad in zip("AB", figures.get("theta_star_rad", ()), strict=False):
        print(f"  θ* of {name}: {threshold_rad:.7f} rad, {math.degrees(threshold_rad):.2f}°")
    if output:
        print(f"Values: {output}")


def paper(
    output: Annotated[Path, Option("--output", "-o", metavar="DIR", help="Where the page goes.")],
    races: Annotated[int, Option(metavar="N", help="Races for each test.")] = 10_000,
    nodes: Annotated[int, Option(metavar="N", help="Nodes on a side of the grid.")] = 201,
    as_json: AsJson = False,
) -> None:
    """Recompute the paper's results, and test its claims."""
    from racesim.study.page import write_study

    findings = write_study(output, races, nodes)
    if as_json:
        print_json(findings)
    else:
        print(f"Wrote {output / 'index.html'}")
