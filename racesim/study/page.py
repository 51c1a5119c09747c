"""The study as a folder: the page, the paper's figures, and the numbers as JSON."""

import math
from collections.abc import Mapping
from itertools import product
from pathlib import Path
from typing import Any

import msgspec
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from racesim import files, progress
from racesim.angles import wrapped_deg
from racesim.errors import InputError
from racesim.pages import new_figure, png_of, write_page
from racesim.physics.geometry import direction
from racesim.physics.sailing import close_hauled_deg, shadow_map
from racesim.physics.terms import TACK_NAMES, Seat, Tack
from racesim.replay.plots import four_plots
from racesim.scenario.loading import load_scenario
from racesim.skippers.racing import run_race
from racesim.solver.paper.problem import PaperProblem, circle_deg, one_boat_value_m, theta_star_rad
from racesim.solver.paper.tables import SwitchingMaps, switching_maps
from racesim.study import claims
from racesim.study.claims import refine

_DPI = 110
_TACK_COLOURS = ("#168e46", "#d0242e")
_COLOUR_OF_WHO_TACKS = {"neither": "#ffffff", "A": "#f08a84", "B": "#707a86", "either": "#8e4a9e"}


def write_study(
    folder: Path, races: int, nodes: int, changes: Mapping[str, object] = {}
) -> dict[str, Any]:
    """Returns the numbers. `changes` are to each of the paper's scenarios."""
    if not 100 <= races <= 1_000_000:
        raise InputError(f"--races must be from 100 to 1,000,000, not {races}")
    if nodes < 21:
        raise InputError(f"--nodes must be at least 21, not {nodes}")
    files.require_writable(folder / "index.html")
    if "solver.nodes" in changes or load_scenario("paper", changes).kind != "paper":
        raise InputError("--set may not give the paper's game a course, or nodes: use --nodes")
    on_the_grid = {**changes, "solver.nodes": nodes}
    maps = switching_maps(load_scenario("paper", on_the_grid))
    grids = [round((nodes - 1) * times) + 1 for times in (0.25, 0.5, 1, 2)]
    with progress.task("Racing the paper's tests") as task:
        refinement = refine(grids, races, changes)
        tests: list[claims.Test] = []
        for test in (claims.both_optimal, claims.against_a_single_player, claims.unequal_costs):
            task.update(0.7 + 0.1 * len(tests))
            tests.append(test(on_the_grid, races))

    drawn = {
        "shadow": _shadow_levels(maps.game),
        "one-boat": _one_boat(maps.game),
        "switching-maps": _switching_slices(maps),
    }
    for each in tests:
        for shown in each.shown:
            if shown.seed is not None:
                race = run_race(*each.skippers, each.scenario, shown.seed)
                drawn[f"test-{shown.name}"] = four_plots(race)
    images = {name: png_of(figure) for name, figure in drawn.items()}

    numbers: dict[str, Any] = {"nodes": nodes, "races": races, "changes": dict(changes)}
    numbers["theta_star_rad"] = maps.theta_star_rad[0]
    numbers |= msgspec.to_builtins({"tests": tests, "refinement": refinement})
    contents = {f"{name}.png": png for name, png in images.items()}
    for name, content in (contents | {"results.json": msgspec.json.encode(numbers)}).items():
        with files.replacing(folder / name, "study") as file:
            file.write(content)
    write_page(folder / "index.html", "paper.html", images=images, **numbers)
    return numbers


def _shadow_levels(game: PaperProblem) -> Figure:
    figure, offsets_m = new_figure(10, 4, _DPI), np.linspace(-150, 150, 301)
    for plot, wind_deg in zip(figure.subplots(1, 2), (0.0, 30.0), strict=True):
        shares = shadow_map(offsets_m, offsets_m, wind_deg, game.performances[0].shadow).T
        steps = np.arange(0.5, 0.96, 0.05)
        levels = plot.contourf(offsets_m, offsets_m, shares, steps, cmap="Blues_r")
        plot.plot(0, 0, "ko")
        x_m, y_m = np.multiply(direction(wind_deg), 50)
        arrow = {"arrowstyle": "->"}
        plot.annotate("wind", (x_m / 2, y_m / 2), (2 * x_m, 2 * y_m), ha="center", arrowprops=arrow)
        plot.set(title=f"θ = {wind_deg:g}°", xlabel="x₁ (m)", ylabel="x₂ (m)", aspect="equal")
    figure.colorbar(levels, ax=figure.axes, label="share of full speed")
    return figure


def _one_boat(game: PaperProblem) -> Figure:
    figure = new_figure(12, 3.8, _DPI)
    values, difference, loop = figure.subplots(1, 3)
    theta_rad = np.radians(wrapped_deg(circle_deg(game)))
    value_m = one_boat_value_m(game, 0)[:, theta_rad.argsort()]
    theta_rad = np.sort(theta_rad)
    near, star_rad = np.abs(theta_rad) <= 0.2, theta_star_rad(game, 0)
    gap_m = value_m[Tack.PORT] - value_m[Tack.STARBOARD]
    for tack, colour in zip(Tack, _TACK_COLOURS, strict=True):
        values.plot(theta_rad, value_m[tack], color=colour, label=TACK_NAMES[tack])
        tacks = np.isclose(value_m[1 - tack] - value_m[tack], game.performances[0].tack_loss_m)
        next_tack = np.where(tacks, 1 - tack, tack) + 0.02 * (tack - 0.5)
        label = f"from {TACK_NAMES[tack]}"
        loop.step(theta_rad[near], next_tack[near], where="mid", color=colour, label=label)
    difference.plot(theta_rad[near], gap_m[near], "k")
    for plot, side in product((difference, loop), (-1, 1)):
        plot.axvline(side * star_rad, color="grey", linestyle=":")
    values.set(title="Values", xlabel="θ (rad)", ylabel="m", xlim=(-math.pi, math.pi))
    difference.set(title="Port less starboard; dotted, ±θ*", xlabel="θ (rad)", ylabel="m")
    loop.set(title="The hysteresis loop", xlabel="θ (rad)", yticks=[0, 1], yticklabels=TACK_NAMES)
    values.legend(frameon=False)
    loop.legend(loc="center")
    return figure


def _switching_slices(maps: SwitchingMaps) -> Figure:
    figure, winds_deg = new_figure(12, 9.6, _DPI), (0.0, 3.6, 7.2)
    plots = figure.subplots(len(winds_deg), 4, sharex=True, sharey=True)
    for plot, case in zip(plots.flat, product(winds_deg, Tack, Tack), strict=True):
        _plot_slice(plot, maps, *case)
    figure.supxlabel("A's offset across the course, x₁ (m)")
    figure.supylabel("A's offset up the course, x₂ (m)")
    keys = [
        Patch(fc=colour, ec="grey", label=f"{who} tacks")
        for who, colour in _COLOUR_OF_WHO_TACKS.items()
    ]
    figure.legend(handles=keys, loc="outside upper center", ncols=len(keys), frameon=False)
    return figure


def _plot_slice(
    plot: Axes, maps: SwitchingMaps, wind_deg: float, tack_a: Tack, tack_b: Tack
) -> None:
    offsets_m = np.linspace(-300, 300, 241)
    x_m, y_m = (each.ravel() for each in np.meshgrid(offsets_m, offsets_m))
    wind, a, b = (np.full(x_m.size, each) for each in (wind_deg, tack_a, tack_b))
    a_tacks = maps.says_tack_at(Seat.A, (x_m, y_m), wind, (a, b))
    who = a_tacks + 2 * maps.says_tack_at(Seat.B, (-x_m, -y_m), wind, (b, a))
    colours = ListedColormap(list(_COLOUR_OF_WHO_TACKS.values()))
    grid = who.reshape(len(offsets_m), -1)
    plot.pcolormesh(offsets_m, offsets_m, grid, cmap=colours, vmin=0, vmax=3)
    for tail, tack, colour in (((0, 0), tack_b, "black"), ((-230, 210), tack_a, "#b01818")):
        x, y = direction(close_hauled_deg(wind_deg, int(tack)))
        plot.arrow(*tail, 45 * x, 45 * y, width=5, color=colour)
    plot.set_title(f"A {TACK_NAMES[tack_a]}, B {TACK_NAMES[tack_b]}, θ = {wind_deg:g}°", size=10)
    plot.set_aspect("equal")
