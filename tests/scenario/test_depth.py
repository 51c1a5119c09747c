"""TOML that is too deep is refused unparsed, since parsing it takes quadratic time."""

import tomllib

import pytest

from racesim import InputError, load_scenario
from racesim.scenario.keys import parse_assignments
from racesim.skippers.finding import find_skipper

KEY = ".".join("a" * 3000)
VALUES = {
    "arrays": "[" * 3000 + "]" * 3000,
    "tables": "{a=" * 3000 + "1" + "}" * 3000,
    "a key in a table": f"{{{KEY}=1}}",
}
ASSIGNMENTS = {"a key": f"{KEY}=1"} | {name: f"a={value}" for name, value in VALUES.items()}
FILES = ASSIGNMENTS | {
    "a heading": f"[{KEY}]",
    "a list's heading": f"[[{KEY}]]",
    "quoted parts": " . ".join(['"="', "'#'"] * 1500) + "=1",
    "after strings": f'a = """x\\""""" # \'\'\'\nb = \'\\\'\n{KEY}=1',
}


def refusal_of(read, *given):
    with pytest.raises(InputError) as refusal:
        read(*given)
    assert len(str(refusal.value)) < 400
    return str(refusal.value)


@pytest.mark.parametrize("name", FILES)
def test_a_deep_file_is_refused_unparsed(write, monkeypatch, name):
    monkeypatch.delattr(tomllib, "loads")
    assert "limit of 16 levels" in refusal_of(load_scenario, write("deep.toml", FILES[name]))


@pytest.mark.parametrize("name", ASSIGNMENTS)
def test_a_deep_setting_is_refused_unparsed(monkeypatch, name):
    monkeypatch.delattr(tomllib, "loads")
    assert "limit of 16 levels" in refusal_of(parse_assignments, [ASSIGNMENTS[name]], "--set")
    assert "limit of 16 levels" in refusal_of(find_skipper, f"hysteresis,{ASSIGNMENTS[name]}")


def test_the_limit_is_exact(write):
    for levels, cause in ((16, "unknown key"), (17, "line 2 is deeper")):
        for text in (".".join("a" * levels) + "=1.5", "a=" + "[" * levels + "]" * levels):
            assert cause in refusal_of(load_scenario, write("deep.toml", f"\n{text}"))


@pytest.mark.parametrize("quote", ['"', "'", '"""', "'''"])
def test_dots_and_brackets_in_text_are_no_levels(write, quote):
    text = "." * 20 + "[{" * 17
    source = f"# {text}\ndrill.title = 'a'\ndrill.brief = {quote}{text}{quote}"
    assert load_scenario(write("mine.toml", source)).drill.brief == text
    assert parse_assignments([f"a={quote}{text}{quote}", f"b={text}"], "") == {"a": text, "b": text}


def test_changes_from_python_that_never_end_are_refused():
    changes = {}
    changes["a"] = changes
    assert "unknown key" in refusal_of(load_scenario, "match", changes)


@pytest.mark.parametrize(
    "layout",
    [
        "{0}=1",
        "[{0}]\n[{0}]",
        "version='{0}'",
        "extends='{0}'",
        "extends='{0}{0}.toml'",
        "kind=0x{0}{0}",
    ],
)
def test_a_long_word_in_a_file_gets_a_short_refusal(write, layout):
    refusal_of(load_scenario, write("long.toml", layout.format("a" * 3000)))


@pytest.mark.parametrize("layout", ["{0}", "{0}=1", "threshold_deg={0}"])
def test_a_long_word_in_a_skippers_settings_gets_a_short_refusal(layout):
    refusal_of(find_skipper, "hysteresis," + layout.format("a" * 3000))
