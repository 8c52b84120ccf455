from decimal import Decimal

import pytest

from app.formats.cells import clock_text, duration, number, time_of_day, whole_number
from app.formats.errors import BadFile


@pytest.mark.parametrize(
    "text",
    [
        "8:30",
        "08:30",
        "08:30:00",
        "8h30",
        "8 H 30",
        "8.30",
        "8:30 AM",
        "8:30a.m.",
        "8.30 Uhr",
        "510",
        "510,0",
    ],
)
def test_half_past_eight_in_its_usual_spellings(text):
    assert time_of_day("earliest", text) == 8 * 60 + 30


@pytest.mark.parametrize(
    ("text", "minutes"),
    [
        ("12:05 AM", 5),
        ("12:05 PM", 725),
        ("2 pm", 840),
        ("8h", 480),
        ("24:00", 1440),
        ("25:10", 1510),
        ("45.00", 45),
        ("1,080", 1080),
        ("1\u202f080", 1080),
    ],
)
def test_times_at_the_edges(text, minutes):
    assert time_of_day("earliest", text) == minutes


@pytest.mark.parametrize(
    "text",
    ["", "8:60", "13:00 PM", "8:30:20", "8:3", "8.5", "8,30", "0830", "1,000", "noon", "NaN", "9" * 5000],
)
def test_a_wrong_or_ambiguous_time_is_refused_by_name(text):
    with pytest.raises(BadFile, match=r"^earliest is ") as refusal:
        time_of_day("earliest", text)
    assert len(str(refusal.value)) < 150


@pytest.mark.parametrize("text", ["90", "90.00", "90,0", "90 min", "1:30", "01:30:00", "1h30", "9e1"])
def test_an_hour_and_a_half_in_its_usual_spellings(text):
    assert duration("minutes", text) == 90


def test_a_stay_with_two_decimals_is_no_clock_time():
    assert duration("minutes", "20.00") == 20


def test_a_decimal_comma_is_a_decimal_point():
    assert number("lat", "-45,764") == Decimal("-45.764")


@pytest.mark.parametrize("text", ["2.5", "inf", "TRUE", "1_0", "1e999"])
def test_what_is_no_whole_number(text):
    with pytest.raises(BadFile, match="weight is"):
        whole_number("weight", text)


def test_every_minute_survives_being_written_as_a_clock_time():
    assert all(time_of_day("start", clock_text(minute)) == minute for minute in range(3 * 1440))
