"""The study as a folder: the page, each figure, and the numbers as JSON."""

from pathlib import Path
from typing import Any

import msgspec

from racesim import files, progress
from racesim.errors import InputError
from racesim.pages import png_of, write_page
from racesim.replay.plots import four_plots
from racesim.scenario.loading import load_scenario
from racesim.skippers.racing import run_race
from racesim.solver.paper.tables import switching_maps
from racesim.study import claims, figures
from racesim.study.refinement import refine


def write_study(folder: Path, races: int, nodes: int) -> dict[str, Any]:
    """Returns the numbers."""
    if not 100 <= races <= 1_000_000:
        raise InputError(f"--races must be from 100 to 1,000,000, not {races}")
    if nodes < 21:
        raise InputError(f"--nodes must be at least 21, not {nodes}")
    files.require_writable(folder / "index.html")
    maps = switching_maps(load_scenario("paper", {"solver.nodes": nodes}))
    grids = [round((nodes - 1) * times) + 1 for times in (0.25, 0.5, 1, 2)]
    with progress.task("Racing the paper's tests") as task:
        refinement = refine(grids, races)
        tests: list[claims.Test] = []
        for test in (claims.both_optimal, claims.against_a_single_player, claims.unequal_costs):
            task.update(0.7 + 0.1 * len(tests))
            tests.append(test(nodes, races))

    drawn = {
        "shadow": figures.shadow_levels(maps.game),
        "one-boat": figures.one_boat(maps.game),
        "switching-maps": figures.switching_slices(maps),
    }
    for each in tests:
        for shown in each.shown:
            if shown.seed is not None:
                race = run_race(*each.skippers, each.scenario, shown.seed)
                drawn[f"test-{shown.name}"] = four_plots(race)
    images = {name: png_of(figure) for name, figure in drawn.items()}

    findings = {"nodes": nodes, "races": races, "theta_star_rad": maps.theta_star_rad[0]}
    numbers: dict[str, Any] = msgspec.to_builtins(
        {**findings, "tests": tests, "refinement": refinement}
    )
    contents = {f"{name}.png": png for name, png in images.items()}
    for name, content in (contents | {"results.json": msgspec.json.encode(numbers)}).items():
        with files.replacing(folder / name, "study") as file:
            file.write(content)
    write_page(folder / "index.html", "paper.html", images=images, **numbers)
    return numbers
