import pytest

from racesim.replay.wording import shown_names


@pytest.mark.parametrize(
    ("given", "shown"),
    [
        ("hysteresis,threshold_deg=8", "hysteresis,threshold_deg=8"),
        ("/home/ann/boats/mine.py", "mine.py"),
        (r"C:\Users\Ann, Bo\mine.PY:Cover", "mine.PY:Cover"),
        ("../net.py:Net,weights=/home/ann/w.npz,greed=2", "net.py:Net,weights=w.npz,greed=2"),
        ("named.py,boat=J/70", "named.py,boat=J/70"),
        ("exec:/usr/bin/node '/home/Ann Lee/bot.js' 1,2", "exec:node bot.js 1,2"),
        ("two\nlines\x1b", r"two\nlines\x1b"),
        ("net,helper=/home/ann/helper.py", "net,helper=helper.py"),
    ],
)
def test_a_name_is_shown_without_its_folders(given, shown):
    assert shown_names([given, "cover"]) == [shown, "cover"]


def test_two_files_of_one_name_are_told_apart_but_one_file_is_not():
    assert shown_names(["old/mine.py", "new/mine.py"]) == ["mine.py #1", "mine.py #2"]
    assert shown_names(["new/mine.py", "new/mine.py"]) == ["mine.py", "mine.py"]
