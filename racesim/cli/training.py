"""The command `train`."""

import math
from pathlib import Path
from typing import Annotated

from typer import Option

from racesim.cli.options import AsJson, Conditions, with_conditions
from racesim.cli.output import print_json
from racesim.errors import InputError, missing_extra


@with_conditions
def train(
    conditions: Conditions,
    output: Annotated[Path, Option("--output", "-o", metavar="NAME.npz", help="The skipper.")],
    against: Annotated[
        str | None, Option(metavar="SKIPPER", help="Learn to beat this one, and not by self-play.")
    ] = None,
    minutes: Annotated[float, Option(metavar="N", help="In all, if it resumes.")] = 10,
    start: Annotated[
        str | None,
        Option("--from", metavar="FILE.npz|optimal", help="Begin from these weights."),
    ] = None,
    is_varied: Annotated[
        bool, Option("--varied", help="Sail other boats, winds and courses too.")
    ] = False,
    seed: Annotated[int, Option(metavar="N", min=0)] = 0,
    threads: Annotated[int | None, Option(metavar="N", min=1, help="By default, up to 4.")] = None,
    as_json: AsJson = False,
) -> None:
    """Train a skipper, by self-play or to beat one rival. Run it again to resume."""
    from racesim.skippers.finding import find_unattended
    from racesim.skippers.trained import weights_named
    from racesim.tournament.workers.pools import usable_cores

    if output.suffix.lower() != ".npz":
        raise InputError(f"a trained skipper's file must end in .npz, and {output} does not")
    if not 0 < minutes < math.inf:
        raise InputError(f"--minutes must be more than 0, not {minutes:g}")
    if against and is_varied:
        raise InputError("--varied is for self-play, and cannot go with --against")
    scenario, rival = conditions(), find_unattended(against) if against else None
    first = weights_named(start) if start else None
    try:
        from racesim.training import run, trainer
    except ModuleNotFoundError as error:
        is_the_extra = error.name in ("torch", "pytorch_optimizer")
        raise (missing_extra("train", "training") if is_the_extra else error) from None

    threads = threads or min(usable_cores(), 4)  # a round has four arenas
    plan = trainer.Plan(scenario, output, minutes, rival, first, is_varied, seed, threads)
    done, plot = trainer.train(plan), run.Run(output).plot
    curve = [point._asdict() for point in done.curve]
    if as_json:
        figures = {"minutes": done.seconds / 60, "decisions": done.decisions, "curve": curve}
        print_json({"output": str(output), **figures})
        return
    print(f"Trained for {done.seconds / 60:.1f} minutes, on {done.decisions:,} decisions")
    print(f"  Skipper: {output}\n  Learning curve: {plot}")
