import re
import sys
import textwrap

import pytest

from racesim import InputError, run_race
from racesim.skippers.finding import find_skipper

needs_lazy_annotations = pytest.mark.skipif(sys.version_info < (3, 14), reason="needs Python 3.14")

TWO_POLICIES = """
    from racesim import Action, Policy

    class Cover(Policy):
        def __init__(self, range_m: float = 50):
            self.range_m = range_m

        def decide(self, seen):
            return Action.HOLD

    class Split(Cover):
        pass
"""


def test_a_class_in_a_file_takes_its_settings(write):
    write("mine.py", TWO_POLICIES)
    policy = find_skipper("mine.py:Split,range_m=80").new_policy()
    assert (type(policy).__name__, policy.range_m) == ("Split", 80)


@pytest.mark.parametrize(
    "annotation",
    [
        '"Path"',
        '"os.Absent"',
        '"any path you like"',
        pytest.param("Path", marks=needs_lazy_annotations),
        pytest.param("list[Path] | Path | None", marks=needs_lazy_annotations),
        pytest.param("os.Absent", marks=needs_lazy_annotations),
    ],
)
def test_an_annotation_that_only_a_type_checker_can_read_does_no_harm(write, annotation):
    head = "import os, typing\nif typing.TYPE_CHECKING: from pathlib import Path\n"
    source = textwrap.dedent(TWO_POLICIES).replace("float", annotation)
    write("mine.py", head + source)
    assert find_skipper("mine.py:Cover,range_m=80").new_policy().range_m == 80


def test_a_setting_changes_how_a_skipper_sails(paper):
    eager, patient = (run_race(f"hysteresis,threshold_deg={n}", "random", paper, 1) for n in (0, 9))
    assert eager.tacks[0] > patient.tacks[0]


@pytest.mark.parametrize(
    ("wanted", "message"),
    [
        ("optiml", "did you mean 'optimal'"),
        ("hysteresis,treshold_deg=3", "did you mean 'threshold_deg'"),
        ("hysteresis,threshold_deg=nan", "finite"),
        ("hysteresis,threshold_deg=-3", "from 0 to 90"),
        ("hysteresis,threshold_deg=wide", "cannot be 'wide'"),
        ("absent.py", "cannot read absent.py"),
        ("broken.py", "No module named 'nowhere' (broken.py, line 2)"),
        ("empty.py", "no subclass"),
        ("mine.py", "mine.py:Cover, mine.py:Split"),
        ("mine.py:Covr", "did you mean 'Cover'"),
    ],
)
def test_a_bad_skipper_is_refused_with_the_cause(write, wanted, message):
    write("mine.py", TWO_POLICIES)
    write("broken.py", "import math\nimport nowhere")
    write("empty.py", "")
    with pytest.raises(InputError, match=re.escape(message)):
        find_skipper(wanted)
