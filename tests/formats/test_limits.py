"""Small files that would take minutes if time grew faster than their size."""

import json

import pytest

from racesim import InputError
from racesim.scenario.inspection import inspect_file
from tests.formats import messages as say
from tests.formats.outing import OUTING, assert_is_the_outing, sentence, written

DIGITS, COMMAS, GRID = "1" * 70_000 + "x", "," * 300_000, "twa/tws,8,16\n40,5,6\n"
WIDE = {"tws": [10] * 250, "twa": [90] * 300, "stw": [[5] * 250] * 300}

REFUSED = {
    "a polar's cell": (f"{GRID}60,6,{DIGITS}", "line 3: longer than the limit of 10,000"),
    "a polar's row": (f"{COMMAS}{GRID}", "line 1: longer than the limit of 10,000"),
    "a polar's lines": ("a 1 2\n" * 6000, "limit of 5,000 lines"),
    "a polar's labels": (GRID + "a,40,41\nv,4,5\n" * 500, "limit of 40 rows"),
    "a polar's speeds": (json.dumps(WIDE), "limit of 50,000 speeds"),
    "nesting": ('{"a":' * 50_000, "nested too deeply"),
    "an integer": ('{"tws":[' + "1" * 500_000 + '],"twa":[40],"stw":[[5]]}', "not a number"),
    "a table's row": (f"time,twd\n0,10\n{COMMAS}", "line 3: longer than the limit of 100,000"),
    "a table's columns": ("time,twd" + ",a" * 3000, "at most 2,000 columns"),
    "spaces": ("time" + " " * 9000 + "x", "neither a polar nor a wind log"),
    "sources": (
        "".join(f"\\s:{port}*00\\{sentence('IIHDT,1,T')}\n" for port in range(600)),
        "limit of 500 sources",
    ),
}


@pytest.mark.parametrize("what", REFUSED)
def test_past_a_limit_a_file_is_refused(write, what):
    text, cause = REFUSED[what]
    with pytest.raises(InputError, match=cause):
        inspect_file(write("file", text), None, None)


def test_a_spreadsheets_padding_is_no_part_of_a_polar(polar_of):
    assert polar_of(f"{GRID}{COMMAS}\n60,6,7{COMMAS}").beat(12).speed_kn == 5.5


def test_a_huge_cell_in_a_table_is_skipped(log_of):
    log = log_of(f"secs,twd,tws\n0,10,5\n1,{DIGITS},5\n{DIGITS},20,5\n3,30,{DIGITS}\n")
    assert (log.directions_deg.tolist(), log.mean_speed_kn) == ([10, 30], 5)


@pytest.mark.parametrize(
    "line",
    [
        f"$IIHDT,{DIGITS},T",
        f"{DIGITS} {sentence('IIHDT,1,T')}",
        '{"updates":' + "[" * 90_000,
        say.delta(lambda m: {"environment.wind.speedTrue": 7})(OUTING[0]).replace(
            ": 7}", f": {DIGITS[:-1]}}}"
        ),
        "0,2,130306,1,255,8," + "00," * 30_000 + "x",
    ],
    ids=["a field", "a prefix", "nesting", "an integer", "bytes"],
)
def test_a_huge_message_is_passed_over(log_of, line):
    assert_is_the_outing(log_of(written(say.rmc(), say.mwd(), top=line)))
