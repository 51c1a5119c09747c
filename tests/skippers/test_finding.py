import re

import pytest

from racesim import InputError, run_race
from racesim.skippers.finding import find_skipper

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
