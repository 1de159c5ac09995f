import datetime as dt
import re

import numpy as np
import pytest

from heurdsl.data import parse_scalar

READINGS = {
    ("duration", 90): ["90", 90, 90.0, "1:30", "1h30min", "1h 30min", "1.5h", "1時間30分", "5400s"],
    ("duration", 240): ["4h", dt.timedelta(hours=4), np.timedelta64(4, "h")],
    ("duration", -5): ["-5", "-5min"],
    ("time", 318): [
        "5:18",
        "05:18:00",
        "5:18 am",
        "５：１８",
        "5時18分",
        "5h18",
        "318min",
        318,
        dt.time(5, 18),
    ],
    ("time", 1038): ["5:18 PM", "5:18:00 p.m.", "午後5:18", "5:18\u202fPM", dt.time(17, 17, 59, 999999)],
    ("time", 1510): ["25:10", dt.timedelta(days=1, minutes=70)],
    ("time", 10): ["12:10 AM"],
    ("time", 730): ["12:10 PM"],
    ("int", 1200): ["1200", " +1200 ", "１２００", "1.2e3", "1200.0", "1 200", np.int16(1200), 1200.0],
    ("int", 2**63 - 1): [str(2**63 - 1)],
    ("float", -0.5): ["-.5", "−0.5", np.float32(-0.5)],
    ("bool", True): ["TRUE", "yes", "1", 1, np.True_],
    ("text", "7"): ["7", 7, 7.0],
    ("label", "007"): ["007"],
    ("label", 7): [7, 7.0],
}


@pytest.mark.parametrize(("kind", "expected"), READINGS)
def test_every_spelling_gives_the_value(kind, expected):
    for spelling in READINGS[kind, expected]:
        value = parse_scalar(kind, spelling)
        assert (value, type(value)) == (expected, type(expected)), spelling


@pytest.mark.parametrize(
    ("kind", "value", "cause"),
    [
        ("time", "518", "'518' may be a clock time without its colon or a count of minutes"),
        ("time", 0.22, "0.22 may be hours, minutes or a part of a day"),
        ("time", "5:78", "minutes and seconds go up to 59"),
        ("time", "17:00 PM", "hours go up to 12"),
        ("time", "noon", "'noon' is not a time such as 5:18"),
        ("time", "5:18:30", "is not a whole number of minutes"),
        ("duration", "1.5", "write the duration as 1:30 or 90min"),
        ("duration", "1:30 PM", "a time of day, not a duration"),
        ("int", "1.5", "'1.5' is not a whole number"),
        ("int", 2**63, "does not fit in 64 bits"),
        ("int", True, "True is not a number"),
        ("int", "10²", "is not a number"),
        ("int", "1_0", "is not a number"),
        ("float", "1,500", "may mean 1500 or 1.500"),
        ("float", "nan", "is not a number"),
        ("float", float("inf"), "is not a finite number"),
        ("float", "1e999", "is out of range"),
        ("float", 10**400, "is out of range"),
        ("bool", "2", "is not true or false"),
        ("text", 1e17, "has lost digits"),
        ("text", "\ud800", "is not valid Unicode"),
    ],
    ids=lambda value: ascii(value)[:20],
)
def test_refusals_give_the_cause(kind, value, cause):
    with pytest.raises(ValueError, match=re.escape(cause)):
        parse_scalar(kind, value)


def test_a_tick_is_true():
    assert [parse_scalar("bool", mark) for mark in ("X", "✓", "○", "F")] == [True, True, True, False]
