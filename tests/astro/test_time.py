import erfa
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gncd.astro.time import DAY, SECOND, TimeScale, format_epoch, parse_epoch
from gncd.errors import BadInput
from helpers import utc


@pytest.mark.parametrize("text", ["2016-12-31T18:00:00.000", "2016-12-31T23:59:60.500"])
def test_a_leap_second_day_round_trips(text):
    assert format_epoch(utc(text), TimeScale.UTC) == text


def test_the_last_second_before_a_leap_lasts_two():
    assert utc("2017-01-01T00:00:00") - utc("2016-12-31T23:59:59") == 2 * SECOND


@pytest.mark.parametrize(
    ("scale", "reading"),
    [
        ("UTC", "00:00:00.000"),
        ("GPS", "00:00:18.000"),
        ("TT", "00:01:09.184"),
        ("UT1", "00:00:00.008"),
    ],
)
def test_one_instant_in_every_scale(scale, reading):
    epoch = parse_epoch("2024-01-01T00:00:37", TimeScale.TAI)
    assert format_epoch(epoch, TimeScale(scale)).startswith(f"2024-01-01T{reading}")


@given(st.integers(-9000 * DAY, 9000 * DAY), st.sampled_from(TimeScale))
def test_any_epoch_round_trips(epoch, scale):
    assert abs(parse_epoch(format_epoch(epoch, scale), scale) - epoch) <= (scale is TimeScale.UT1)


def test_utc_agrees_with_erfa():
    for year in range(1973, 2025):
        day, part = erfa.utctai(*erfa.dtf2d("UTC", year, 6, 30, 23, 59, 59.0))
        expected_s = (day - 2451544.5 + part) * 86400
        assert np.isclose(utc(f"{year}-06-30T23:59:59") / SECOND, expected_s, rtol=0, atol=1e-5)


@pytest.mark.parametrize("text", ["2021-079T12:00:00", "2021-03-20 12:00", "2021/3/20 12:00:00,0Z"])
def test_spellings_of_one_date(text):
    assert utc(text) == utc("2021-03-20T12:00:00")


@pytest.mark.parametrize(
    "text",
    [
        "03/04/2021 12:00",
        "2021-02-30",
        "2021-366",
        "2021-03-20T23:59:60",
        "1960-01-01",
        "2021-03-20T12:00+02:00",
    ],
)
def test_what_is_not_a_date_is_refused(text):
    with pytest.raises(BadInput, match=text[:8]):
        utc(text)
