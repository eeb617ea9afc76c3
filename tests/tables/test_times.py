"""A time means the same however it is written, and one that could mean two is refused."""

from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from s3mor.tables.frames import from_frame
from s3mor.tables.times import read_times

pytestmark = pytest.mark.filterwarnings("error")

MOMENT = datetime(2024, 5, 31, 14, 30)
UNIX = 1717165800


def times(cells, order=None, zone=None):
    table = from_frame(pd.DataFrame({"time": cells}), {"time": "time"}, "the table")
    return read_times(table, "time", order, zone).utc.tolist()


WRITTEN = [
    *[
        "2024-05-31 14:30",
        "2024-05-31T14:30:00",
        "2024-05-31T14:30:00.000000000Z",
        "2024/5/31 14:30",
    ],
    *["2024-05-31T16:30:00+02:00", "2024-05-31 09:00-0530", "2024-05-31 15:30:00+01"],
    *["2024-05-31 14:30:00 UTC", "2024-05-31 14:30:00,0", "20240531T143000Z", "20240531143000"],
    *["31/05/2024 14:30", "31.5.24 14:30", "31-05-2024, 14:30", "5/31/2024 2:30\u202fPM"],
    *[
        "5/31/2024 2:30:00 PM",
        "31 May 2024 14:30",
        "May 31st, 2024 at 2:30 p.m.",
        "31-MAY-24 14:30",
        "14:30 31/05/2024",
    ],
    *["Fri, 31 May 2024 14:30:00 GMT", "Fri May 31 16:30:00 +0200 2024", "31/May/2024:14:30:00"],
    *[str(UNIX), f"{UNIX}000", f" {UNIX}.0 ", "1.717165800e+09"],
    *[UNIX, float(UNIX), UNIX * 10**3, UNIX * 10**6, UNIX * 10**9, 202405311430],
    *[MOMENT, np.datetime64(MOMENT, "ns"), pd.Timestamp("2024-05-31 16:30", tz="Europe/Rome")],
]


@pytest.mark.parametrize("cell", WRITTEN, ids=repr)
def test_spellings(cell):
    assert times([cell]) == [MOMENT]


def test_a_column_may_mix_spellings():
    cells = [
        "2024-05-31T16:30+02:00",
        "2024-05-31 14:30",
        MOMENT,
        MOMENT.date(),
    ]
    assert times(cells) == [MOMENT] * 3 + [datetime(2024, 5, 31)]


@pytest.mark.parametrize(
    "cell", [2024053114, "2024053114", "2024-05-31T14", "2024-05-31 14", "20240531T16+02"]
)
def test_a_date_with_only_its_hour(cell):
    assert times([cell]) == [datetime(2024, 5, 31, 14)]


def test_numbers_that_are_no_dates_stay_unix_time():
    seconds = [2_000_000_000 + 3571 * n for n in range(100)]
    assert times(seconds) == [datetime(1970, 1, 1) + timedelta(seconds=s) for s in seconds]


def test_a_short_year_comes_first_only_when_told():
    assert times(["24/05/30", "24-6-1", "24 Jun 02"], "year") == [
        datetime(2024, *day) for day in [(5, 30), (6, 1), (6, 2)]
    ]
    assert times(["24/05/30", "24/06/01"], "day") == [datetime(2030, 5, 24), datetime(2001, 6, 24)]
    assert times(["31/12/23", "01/01/24"]) == [datetime(2023, 12, 31), datetime(2024, 1, 1)]


def test_a_named_zone_is_for_the_times_that_have_none():
    cells = ["2024-05-31 10:30", "2024-05-31T14:30Z", "2024-01-31 09:30", "2024-11-03 01:30"]
    winter, repeated_hour = datetime(2024, 1, 31, 14, 30), datetime(2024, 11, 3, 5, 30)
    assert times(cells, zone="America/New_York") == [MOMENT] * 2 + [winter, repeated_hour]
    assert times([UNIX], zone="America/New_York") == [MOMENT]
    assert times([2024053120], zone="+05:30") == [MOMENT]
    with pytest.raises(ValueError, match="no zone named 'Narnia'"):
        times(cells, zone="Narnia")


def test_noon_and_midnight():
    found = times(
        ["2024-05-31 12:00 AM", "2024-05-31 12:00 PM", "2024-05-31T00:00", "20240531T12:00"]
    )
    assert found == [datetime(2024, 5, 31, hour) for hour in (0, 12, 0, 12)]


@given(
    st.lists(st.datetimes(datetime(1900, 1, 1), datetime(2200, 1, 1)), min_size=1, max_size=4),
    st.integers(-12 * 60, 14 * 60),
)
def test_what_python_writes_comes_back(moments, minutes):
    zone = timezone(timedelta(minutes=minutes))
    assert times([m.replace(tzinfo=UTC).astimezone(zone).isoformat() for m in moments]) == moments
    assert times([f"{m.month}/{m.day}/{m:%Y %H:%M:%S.%f}" for m in moments], "month") == moments


def test_one_date_anywhere_settles_the_order_for_the_column():
    assert times(["1/2/2024", "13/02/2024"])[0] == datetime(2024, 2, 1)
    assert times(["1/2/2024", "02/13/2024"])[0] == datetime(2024, 1, 2)
    assert times(["1/2/2024"], "day") == [datetime(2024, 2, 1)]
    assert times(["2/2/2024"]) == times([20240202]) == [datetime(2024, 2, 2)]


def test_times_counted_from_a_start_have_one_unit():
    start = datetime(1970, 1, 1)
    assert times([0, 90.5]) == [start, start + timedelta(seconds=90.5)]
    assert times([5000, 2 * 10**11])[0] == start + timedelta(seconds=5)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (
            ["2/2/2024", "1/2/2024"],
            "row 1.*day or its month first; use --day-first, --month-first",
        ),
        (["13/2/2024", "2/13/2024"], "row 1.*order of day and month"),
        (["24-05-31"], "its day or its year first"),
        (["2024-02-30"], "not a time"),
        (["2024-13-01"], "not a time"),
        (["2024-05-31 25:00"], "not a time"),
        (["2024-05-31 14:30 PM"], "not a time"),
        (["2024-05-31 14:30 EST"], "names its zone.*offset.*--zone"),
        (["Mon May 13 04:00:00 CEST 2024"], "its zone"),
        (["2024-05-31 14:30:00 America/New_York"], "its zone"),
        (["2024-05-31T14:30+02:00[Europe/Rome]"], "its zone"),
        (["24/05/30 09:00", "24/06/01 09:00"], "row 0.*--year-first"),
        (["23.12.31", "24.01.01"], "--year-first"),
        (["24-May-30", "24-Jun-01"], "--year-first"),
        ([45401, 45410, 45420], "sheet's count of days"),
        (["45443.6", "45444.1"], "sheet's count of days"),
        ([1895, 2024], "a year"),
        ([202405, 202406], "a month"),
        (["2024-05-31", UNIX], "row 1.*bare number"),
        (["20240513", "0"], "row 1.*bare number"),
        ([2024051309, 2024051409, 0], "row 2.*bare number"),
        ([20240513, 20240514, 20240230], "row 2.*not in the calendar"),
        ([2024051309, 2024051325], "row 1.*not in the calendar"),
        ([f"{UNIX:,}"], "plain digits"),
        ([f"{UNIX},0"], "plain digits"),
        (["1970-01-01 00:00:01.717165800"], "January 1970"),
        (["5/31/2024 14:30:00 PM"], "not a time"),
        (["2024-W22-5"], "not a time"),
        (["2024-05-31\n2024-06-01"], "not a time"),
        (["14:30"], "not a time"),
        (["2024-05-31", ""], "row 1.*empty"),
        ([UNIX, None], "row 1.*empty"),
        ([MOMENT, None], "row 1.*empty"),
        (["2024-05-31", "0"], "row 1.*bare number"),
        (["1.71717E+12"], "lost its last digits"),
        ([UNIX, UNIX, UNIX * 100], "row 2.*far larger"),
        ([np.inf], "not a time"),
    ],
)
def test_faults_are_located(cells, message):
    with pytest.raises(ValueError, match=message):
        times(cells)


def test_an_order_that_was_given_is_never_overruled():
    with pytest.raises(ValueError, match="row 1.*order of day and month"):
        times(["1/2/2024", "2/13/2024"], "day")
