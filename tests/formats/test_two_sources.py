from datetime import timedelta

import numpy as np
import pytest

from tests.formats import messages as say
from tests.formats.outing import OUTING, assert_is_the_outing, sentence, told, written

STUCK_VANE = "MWV,88.8,R,0.4,N,A"
BOAT = (say.rmc(), say.hdt(), say.vhw())


def on_port(name, part):
    return lambda m: f"\\s:{name}*00\\{part(m)}"


def until(step, part):
    return lambda m: OUTING.index(m) < step and part(m)


def after(step, part):
    return lambda m: OUTING.index(m) >= step and part(m)


def stuck_paths(m):
    return say.wind_paths("directionTrue", 90, "speedTrue", 1)


# What comes before the two, the sound one, the faulty one, what comes after, and what is told.
RIVALS = {
    "a stuck vane": (
        BOAT,
        say.mwv_apparent(),
        say.always(f"WI{STUCK_VANE}"),
        (),
        "from IIMWV apparent, and not from WIMWV apparent (stuck)",
    ),
    "a stuck vane on another port": (
        BOAT,
        on_port("mast", say.mwv_apparent()),
        on_port("stern", say.always(f"II{STUCK_VANE}")),
        (),
        "not from stern:IIMWV",
    ),
    "a stuck vane by the same name": (
        BOAT,
        say.mwv_apparent(),
        say.always(f"II{STUCK_VANE}"),
        (),
        "of two by that name) (stuck)",
    ),
    "a stuck MWD": (
        BOAT,
        say.mwv_true(),
        say.always("WIMWD,90,T,,M,3,N"),
        (),
        "not from WIMWD (stuck)",
    ),
    "a vane that soon falls silent": (
        BOAT,
        say.mwd(),
        until(8, say.mwd("II", 40)),
        (),
        "from WIMWD, and not from IIMWD",
    ),
    "a stuck compass": (
        [say.rmc()],
        say.hdt("HC"),
        say.always("IIHDT,10.0,T"),
        [say.mwv_true()],
        "heading is read from HCHDT, and not from IIHDT (stuck)",
    ),
    "a stuck speed log": (
        [say.rmc(), say.hdt()],
        say.vhw("VW"),
        say.always("IIVHW,,T,,M,0.5,N,,K"),
        [say.mwv_apparent()],
        "not from IIVHW (stuck)",
    ),
    "a date that has rolled over": (
        (),
        say.rmc("EC"),
        say.rmc(weeks=-1024),
        [say.mwd()],
        "time is read from ECRMC, and not from GPRMC",
    ),
    "a date that has rolled over, by the same name": (
        (),
        say.rmc(),
        say.rmc(weeks=-1024),
        [say.mwd()],
        "jumps by 1,024 weeks",
    ),
    "local time": ((), say.rmc(), say.rmc("II", hours=2), [say.mwd()], "the clocks differ"),
    "local time by the same name": (
        (),
        say.rmc(),
        say.rmc(hours=2),
        [say.mwd()],
        "the clocks differ",
    ),
    "a stopped clock": (
        (),
        say.rmc(),
        say.always("IIRMC,120000,A,,,,,,,010120,,"),
        [say.mwd()],
        "not from IIRMC (stuck)",
    ),
    "Signal K": (
        (),
        say.delta(say.direction_paths, source={"$source": "can0.105"}),
        say.delta(stuck_paths, source={"source": {"label": "can0", "src": "9"}}, weeks=-1024),
        (),
        "from directionTrue from can0.105, and not from directionTrue from can0.9 (stuck)",
    ),
    "NMEA 2000": (
        (),
        say.raw_direction,
        lambda m: say.raw_wind(m, 90, 1, 0, device=9),
        (),
        "not from wind direction from device 9 (stuck)",
    ),
}


@pytest.mark.parametrize("order", [1, -1], ids=["sound first", "faulty first"])
@pytest.mark.parametrize("fault", RIVALS)
def test_the_sound_source_is_chosen_and_named(log_of, fault, order):
    before, sound, faulty, following, words = RIVALS[fault]
    log = log_of(written(*before, *[sound, faulty][::order], *following))
    assert_is_the_outing(log)
    assert words in told(log)


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ([say.mwd(), say.mwd("II", 30)], "from WIMWD, and not from IIMWD"),
        ([say.mwd(), say.mwd("WI", 30)], "from WIMWD (the first of two"),
        ([say.hdt(), say.hdt("HC", 30), say.mwv_true()], "from IIHDT, and not from HCHDT"),
        ([say.hdt(), say.hdt("II", 30), say.mwv_true()], "from IIHDT (the first of two"),
    ],
)
def test_of_two_working_sources_the_first_is_chosen(log_of, parts, words):
    log = log_of(written(say.rmc(), *parts))
    assert_is_the_outing(log)
    assert words in told(log)


@pytest.mark.parametrize(
    "parts",
    [
        [until(15, say.rmc()), after(15, say.rmc("GN")), say.mwd()],
        [until(20, say.rmc()), after(10, say.rmc("II", hours=2)), say.mwd()],
        [until(15, say.rmc(weeks=-1024)), after(15, say.rmc()), say.mwd()],
        [say.rmc(), until(15, say.mwd()), after(15, say.mwd("II"))],
    ],
    ids=["a new talker", "local time", "a date put right", "a new vane"],
)
def test_one_source_carries_on_where_another_ends(log_of, parts):
    assert_is_the_outing(log_of(written(*parts)))


@pytest.mark.parametrize(
    "faulty",
    [lambda m: sentence(f"IIMWD,{m.angle_deg % 360:.1f},T,,M,{m.wind_kn:.2f},N"), say.mwd("II", 9)],
    ids=["the angle off the bow", "no variation"],
)
def test_the_angle_and_heading_overrule_a_direction_that_contradicts_them(log_of, faulty):
    log = log_of(written(say.rmc(), say.hdt(), say.mwv_true(), faulty))
    assert_is_the_outing(log)
    assert "IIMWD contradicts the wind angle in IIMWV and the heading" in told(log)


@pytest.mark.parametrize(
    "witness",
    [
        [say.hdt(), say.always("IIMWV,88.8,T,0.4,N,A")],
        [lambda m: sentence(f"IIHDM,{m.heading_deg - 14:.1f},M"), say.mwv_true()],
    ],
    ids=["a stuck vane", "a compass with no variation"],
)
def test_a_poor_witness_does_not_overrule_a_direction(log_of, witness):
    assert_is_the_outing(log_of(written(say.rmc(), *witness, say.mwd())))


def sailed_for_ten_minutes(*parts):
    start = OUTING[0]
    moments = [start._replace(time=start.time + timedelta(seconds=2 * at)) for at in range(300)]
    return "\n".join(part(at, m) for at, m in enumerate(moments) for part in parts)


def test_a_vane_that_jams_part_way_is_not_chosen(log_of):
    text = sailed_for_ten_minutes(
        lambda at, m: say.rmc()(m),
        lambda at, m: say.mwd("II", 40 + min(at, 100) % 7)(m),
        lambda at, m: say.mwd("WI", at % 3 - 1)(m),
    )
    assert log_of(text).mean_direction_deg == pytest.approx(230, abs=0.01)


@pytest.mark.parametrize("noise_deg", [5, 10, 30])
def test_a_noisy_vane_is_not_taken_for_two(log_of, noise_deg):
    errors_deg = np.random.default_rng(0).normal(0, noise_deg, 300)
    log = log_of(
        sailed_for_ten_minutes(
            lambda at, m: say.rmc()(m), lambda at, m: say.mwd("WI", errors_deg[at])(m)
        )
    )
    assert (len(log.times_s), log.warnings) == (300, [])


def test_frequent_tacks_are_not_taken_for_two_compasses(log_of):
    def tacking(at, m):
        return m._replace(heading_deg=230 + (43 + at % 7) * (-1) ** (at // 10))

    log = log_of(
        sailed_for_ten_minutes(
            lambda at, m: say.rmc()(m),
            lambda at, m: say.hdt()(tacking(at, m)),
            lambda at, m: say.mwv_true()(tacking(at, m)),
        )
    )
    assert log.directions_deg == pytest.approx([230] * 300)
