"""The `solve` command."""

import math
from pathlib import Path
from typing import Annotated

from typer import Option

from racesim.cli.options import AsJson, Changes, ScenarioName, chosen_scenario
from racesim.cli.output import print_json
from racesim.scenario import DEFAULT_SCENARIO


def solve(
    scenario: ScenarioName = DEFAULT_SCENARIO,
    changes: Changes = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE.npz", help="Save the values too.")
    ] = None,
    fresh: Annotated[bool, Option("--fresh", help="Ignore stored tables.")] = False,
    as_json: AsJson = False,
) -> None:
    """Solve a scenario's game, and store the table that skippers race by."""
    from racesim import files
    from racesim.solver import tables, two_boats
    from racesim.solver.game import Game

    game, seconds = Game.of(chosen_scenario(scenario, changes)), 0.0
    if output:
        files.require_writable(output)
    # A stored table holds the maps alone, so values to save must be solved again.
    if fresh or output or not (maps := tables.stored_maps(game)):
        solution = two_boats.solve(game)
        maps, seconds = tables.store(solution), solution.seconds
        if output:
            solution.save(output)

    if as_json:
        figures = {"residual_m": maps.residual_m, "theta_star_rad": maps.theta_star_rad}
        print_json({"seconds": seconds, "nodes": game.nodes, **figures})
        return
    print(f"Solved in {seconds:.1f} s" if seconds else "Already solved (--fresh solves it again)")
    print(f"  Grid: {game.nodes} nodes a side, residual {maps.residual_m:.1e} m")
    for name, threshold_rad in zip("AB", maps.theta_star_rad, strict=True):
        print(f"  θ* of {name}: {threshold_rad:.7f} rad, {math.degrees(threshold_rad):.2f}°")
    if output:
        print(f"Values: {output}")
