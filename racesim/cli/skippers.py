"""The commands that list, test and make skippers: `skippers`, `check`, `solve` and `train`."""

import math
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from racesim.cli.options import SKIPPER_HELP, AsJson, Conditions, output_option, with_conditions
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
def check(
    conditions: Conditions,
    skippers: Annotated[list[str], Argument(help=f"Any number, or a folder. {SKIPPER_HELP}")],
    as_json: AsJson = False,
) -> None:
    """Test skippers against the contract. Exits 1 if any fails."""
    from racesim.tournament.entry_list import entries_in

    wanted = entries_in(skippers)
    verdicts = []
    for skipper, name in wanted:
        with prints_to_stderr():
            verdicts.append(verdict := _checked(str(skipper), conditions, len(wanted) == 1))
        verdict["skipper"] = name or verdict["skipper"]
        for each in () if as_json else verdict["checks"]:
            print(f"FAIL {each.name}\n     {each.failure}" if each.failure else f"ok   {each.name}")
        if not as_json:
            where = (
                "" if verdict["scenario"] == conditions.scenario else f" in {verdict['scenario']}"
            )
            outcome = "keeps" if verdict["passed"] else "breaks"
            print(f"{verdict['skipper']} {outcome} the contract{where}.")
    passed = all(each["passed"] for each in verdicts)
    if as_json:
        print_json(verdicts[0] if len(verdicts) == 1 else {"passed": passed, "skippers": verdicts})
    if not passed:
        raise Exit(1)


def _checked(skipper: str, conditions: Conditions, is_alone: bool) -> dict[str, Any]:
    """A file that sails more than beats is checked in the full race, unless told otherwise."""
    from racesim.skippers.contract import Check, check_contract
    from racesim.skippers.finding import file_of, find_skipper
    from racesim.tournament.heats import check_survival

    try:
        found = find_skipper(skipper)
    except InputError as error:
        if is_alone:
            raise
        checks = [Check("loads", str(error))]
    else:
        phases = found.new_policy().phases
        is_for_the_full_race = isinstance(phases, Collection) and set(map(str, phases)) != {"beat"}
        is_a_users = file_of(skipper)
        if is_for_the_full_race and is_a_users and conditions == Conditions():
            conditions = replace(conditions, scenario="short-match")
        scenario = conditions()
        checks = [] if found.is_steered else [check_survival(skipper, scenario)]
        if not any(each.failure for each in checks):
            checks += check_contract(found, scenario)
    passed = not any(each.failure for each in checks)
    return {"skipper": skipper, "scenario": conditions.scenario, "passed": passed, "checks": checks}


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
