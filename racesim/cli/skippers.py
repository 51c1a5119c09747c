"""The commands that list, test and make skippers: `skippers`, `check`, `solve` and `train`."""

import math
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from racesim.cli.options import AsJson, Conditions, SkipperName, output_option, with_conditions
from racesim.cli.output import print_json, print_table, prints_to_stderr
from racesim.errors import InputError, missing_extra


def skippers(as_json: AsJson = False) -> None:
    """List the installed skippers."""
    from racesim.skippers.finding import described, installed

    with prints_to_stderr():
        listed = [(name, *described(name)) for name in installed()]
    if as_json:
        keys = ("name", "summary", "settings")
        print_json({"skippers": [dict(zip(keys, each, strict=True)) for each in listed]})
    else:
        rows = [(name, summary, ", ".join(settings)) for name, summary, settings in listed]
        print_table(("skipper", "how it sails", "settings"), rows, align="lll")


@with_conditions
def check(conditions: Conditions, skipper: SkipperName, as_json: AsJson = False) -> None:
    """Test a skipper against the contract. Exits 1 if it fails."""
    from racesim.skippers.contract import check_contract
    from racesim.skippers.finding import find_skipper
    from racesim.tournament.heats import check_survival

    with prints_to_stderr():
        found, scenario = find_skipper(skipper), conditions()
        checks = [] if found.is_steered else [check_survival(skipper, scenario)]
        if not any(each.failure for each in checks):
            checks += check_contract(found, scenario)
    passed = not any(each.failure for each in checks)
    if as_json:
        print_json({"skipper": skipper, "passed": passed, "checks": checks})
    else:
        for each in checks:
            print(f"FAIL {each.name}\n     {each.failure}" if each.failure else f"ok   {each.name}")
        print(f"{skipper} {'keeps' if passed else 'breaks'} the contract.")
    if not passed:
        raise Exit(1)


@with_conditions
def solve(
    conditions: Conditions,
    output: Annotated[Path | None, output_option("FILE.npz", "Save the values too.")] = None,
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


@with_conditions
def train(
    conditions: Conditions,
    output: Annotated[Path, output_option("NAME.npz", "The skipper.")],
    against: Annotated[
        str | None, Option(metavar="SKIPPER", help="Learn to beat this one, and not by self-play.")
    ] = None,
    minutes: Annotated[float, Option(metavar="N", help="In all, if it resumes.")] = 10,
    decisions: Annotated[
        int | None, Option(metavar="N", min=1, help="A budget in place of --minutes.")
    ] = None,
    start: Annotated[
        str | None, Option("--from", metavar="FILE.npz|optimal", help="Begin from these weights.")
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
    from racesim.tournament.workers.supervisor import usable_cores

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
    plan = trainer.Plan(
        scenario, output, minutes, rival, first, is_varied, seed, threads, decisions
    )
    done, plot = trainer.train(plan), run.Run(output).plot
    if as_json:
        curve = [point._asdict() for point in done.curve]
        figures = {"minutes": done.seconds / 60, "decisions": done.decisions, "curve": curve}
        print_json({"output": str(output), **figures})
        return
    print(f"Trained for {done.seconds / 60:.1f} minutes, on {done.decisions:,} decisions")
    print(f"  Skipper: {output}\n  Learning curve: {plot}")
