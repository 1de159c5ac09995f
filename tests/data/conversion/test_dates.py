import datetime as dt

import numpy as np
import pytest

from heurdsl.model.inputs import Column, TableInput, ValueInput


def zone(hours):
    return dt.timezone(dt.timedelta(hours=hours))


@pytest.fixture
def times(load):
    def times(start, end):
        bound = load("bus", [{"id": "a", "start": start, "end": end}])
        return [bound.values["trips"].columns[name][0] for name in ("start", "end")], bound.warnings

    return times


@pytest.mark.parametrize(
    ("start", "end"),
    [
        ("2026-03-02T23:10:00+09:00", "2026-03-03T00:15:00.000+0900"),
        ("2026-03-02 23:10 UTC", "2026-03-03T00:15Z"),
        ("23:10:00Z", "24:15:00Z"),
        ("02.03.2026 23:10", "03.03.2026, 00:15"),
        ("3/12/2026 11:10 PM", "3/13/2026 12:15 AM"),
        ("12/03/2026 23:10", "13/03/2026 00:15"),
        ("2026年3月2日 23:10", "2026/3/3 0:15"),
        (dt.time(23, 10), dt.datetime(1900, 1, 1, 0, 15)),
        (dt.time(23, 10), dt.datetime(1904, 1, 2, 0, 15)),
        (dt.datetime(1899, 12, 31, 23, 10), dt.datetime(1900, 1, 1, 0, 15)),
    ],
)
def test_a_trip_over_midnight(times, start, end):
    assert times(start, end) == ([1390, 1455], [])


@pytest.mark.parametrize(
    ("start", "end"),
    [
        ("2026-03-02T06:00+01:00", "2026-03-02T06:00Z"),
        ("2026-03-02T06:00+09:00", "2026-03-01T17:00-05:00"),
        (dt.datetime(2026, 3, 2, 6, tzinfo=zone(1)), dt.datetime(2026, 3, 2, 15, tzinfo=zone(9))),
        (dt.time(6, tzinfo=zone(1)), dt.time(8, tzinfo=zone(2))),
    ],
)
def test_zones_are_put_on_the_first_clock(times, start, end):
    minutes, (warning,) = times(start, end)
    assert minutes == [360, 420] and "column `end`" in warning and "put on that one's clock, UTC+0" in warning


def test_what_may_mean_two_things_is_refused(times):
    assert times("01/02/2026 6:00", "01/02/2026 7:00") == ([360, 420], [])
    with pytest.raises(Exception, match="may have the day or the month first"):
        times("01/02/2026 23:00", "01/03/2026 1:00")
    with pytest.raises(Exception, match="'6:10-07:00' is not a time"):
        times("6:10-07:00", "8:00")


def test_a_spreadsheets_first_day_counts_only_among_plain_times(load, times):
    late = [dt.time(5), dt.datetime(1900, 1, 1, 3, 15)]
    for kind in ("time", "duration"):
        assert load([TableInput("t", (Column("at", kind),))], {"at": late}).values["t"].columns["at"] == [
            300,
            1635,
        ]
    assert load([ValueInput("at", "time", ((2,),))], {"at": late}).values["at"].tolist() == [300, 1635]
    assert times(late[1], dt.datetime(1900, 1, 1, 4)) == (
        [195, 240],
        [],
    )  # as `pandas.to_datetime` gives them


def test_the_marks_of_a_missing_value(load, refusal):
    pandas = pytest.importorskip("pandas")
    inputs = [
        TableInput("t", (Column("a", "text", "none"), Column("b", "time", 5), Column("c", "int", lists=1)))
    ]
    for gap in (float("nan"), np.float32("nan"), pandas.NA, pandas.NaT):
        for data in ([dict.fromkeys("abc", gap)], {name: [gap] for name in "abc"}):
            assert load(inputs, data).values["t"].columns == {"a": ["none"], "b": [5], "c": [[]]}
    assert "`end`: the value is missing" in refusal("bus", [{"id": "a", "start": 1, "end": float("nan")}])
