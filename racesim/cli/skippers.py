"""The commands about skippers themselves: `skippers` and `check`."""

import typer

from racesim.cli.options import AsJson, Conditions, SkipperName, with_conditions
from racesim.cli.output import print_json, print_table, prints_to_stderr
from racesim.errors import InputError


def skippers(as_json: AsJson = False) -> None:
    """List the installed skippers."""
    from racesim.skippers.finding import installed, summary_of

    with prints_to_stderr():
        listed = [(name, summary_of(name), _settings(name)) for name in installed()]
    if as_json:
        keys = ("name", "summary", "settings")
        print_json({"skippers": [dict(zip(keys, each, strict=True)) for each in listed]})
    else:
        rows = [(name, summary, ", ".join(settings)) for name, summary, settings in listed]
        print_table(("skipper", "how it sails", "settings"), rows, align="lll")


@with_conditions
def check(conditions: Conditions, skipper: SkipperName, as_json: AsJson = False) -> None:
    """Test a skipper against the contract. Exits 1 if it fails."""
    import msgspec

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
        print_json({"skipper": skipper, "passed": passed, "checks": msgspec.to_builtins(checks)})
    else:
        for each in checks:
            print(f"FAIL {each.name}\n     {each.failure}" if each.failure else f"ok   {each.name}")
        print(f"{skipper} {'keeps' if passed else 'breaks'} the contract.")
    if not passed:
        raise typer.Exit(1)


def _settings(name: str) -> list[str]:
    from racesim.skippers.finding import installed_class, settings_of

    try:
        return list(settings_of(installed_class(name)))
    except InputError:
        return []
