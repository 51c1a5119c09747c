"""The `tournament` command."""

from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from racesim.cli.options import SKIPPER_HELP, AsJson, Changes, ScenarioName, chosen_scenario
from racesim.cli.output import print_json, print_table, prints_to_stderr
from racesim.scenario import DEFAULT_SCENARIO
from racesim.tournament import DEFAULT_PAIRS

if TYPE_CHECKING:
    from racesim.tournament.scoring import Pairing, Summary


def tournament(
    skippers: Annotated[list[str], Argument(help=f"Two or more. {SKIPPER_HELP}")],
    pairs: Annotated[
        int, Option(metavar="N", help="Winds for each pairing; each is sailed from both seats.")
    ] = DEFAULT_PAIRS,
    scenario: ScenarioName = DEFAULT_SCENARIO,
    changes: Changes = None,
    seed: Annotated[int, Option(metavar="N", help="Picks the winds.")] = 0,
    as_json: AsJson = False,
) -> None:
    """Race every skipper against every other."""
    from racesim.tournament.round_robin import run_tournament

    with prints_to_stderr():
        summary = run_tournament(skippers, chosen_scenario(scenario, changes), pairs, seed)
    if as_json:
        print_json(summary)
    else:
        _print_summary(summary)


def _print_summary(summary: "Summary") -> None:
    print(f"{summary['scenario']}: {summary['pairs']:,} pairs a pairing, seed {summary['seed']}\n")
    standings = [
        (each["skipper"], f"{each['score']:.1%}", _shares(each["ci95"]), f"{each['races']:,}")
        for each in summary["standings"]
    ]
    print_table(("skipper", "score", "95% interval", "races"), standings, align="lrrr")
    print()
    headings = ("skipper", "against", "score", "95% interval", "margin", "forfeits")
    print_table(headings, map(_pairing_row, summary["pairings"]), align="llrrrr")
    for pairing in summary["pairings"]:
        if forfeit := pairing["first_forfeit"]:
            where = f"as boat {forfeit['seat'].upper()} with seed {forfeit['seed']}"
            print(f"\n{forfeit['skipper']} first forfeited {where}: {forfeit['reason']}")


def _pairing_row(pairing: "Pairing") -> tuple[str, ...]:
    margin_m = pairing["mean_margin_m"]
    return (
        pairing["a"],
        pairing["b"],
        f"{pairing['a_score']:.1%}",
        _shares(pairing["ci95"]),
        "" if margin_m is None else f"{margin_m:+.1f} m",
        " : ".join(map(str, pairing["forfeits"])),
    )


def _shares(interval: list[float]) -> str:
    return f"{interval[0]:.1%} to {interval[1]:.1%}"
