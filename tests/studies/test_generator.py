from collections import Counter
from statistics import mean, stdev

import pytest

from app.engine.allocation.problem import InvalidDay
from app.studies.generator import Pattern, generate_day


def test_one_seed_gives_one_day():
    assert generate_day(5) == generate_day(5) != generate_day(6)


def test_stays_and_window_widths_follow_the_recipe():
    requests = generate_day(1, requests=10_000).requests
    stays = [request.minutes for request in requests]
    assert (mean(stays), stdev(stays)) == pytest.approx((18, 5), abs=0.2)
    widths = Counter(request.latest - request.earliest for request in requests)
    assert widths == pytest.approx({20: 2000, 40: 2000, 60: 5000, 80: 1000}, abs=200)


@pytest.mark.parametrize(
    ("pattern", "centre", "evening"),
    # The mean of a triangle is the mean of its corners.
    [(Pattern.MIDDAY, 660, 0), (Pattern.EARLY, 630, 0), (Pattern.TWO_PEAKS, (660 + 1080) / 2, 0.5)],
)
def test_windows_centre_on_the_patterns_peaks(pattern, centre, evening):
    centres = [
        (one.earliest + one.latest) / 2 for one in generate_day(2, requests=10_000, pattern=pattern).requests
    ]
    assert mean(centres) == pytest.approx(centre, abs=8)
    assert mean(time >= 960 for time in centres) == pytest.approx(evening, abs=0.02)
    assert all(480 <= time <= 840 or 960 <= time <= 1200 for time in centres)


@pytest.mark.parametrize(("pattern", "hours"), [(Pattern.EARLY, 6), (Pattern.TWO_PEAKS, 10)])
def test_demand_is_in_proportion_to_spots_and_hours(pattern, hours):
    days = [generate_day(seed, pattern=pattern) for seed in range(60)]
    assert {day.spots for day in days} == set(range(2, 9))
    days += [generate_day(seed, pattern=pattern, requests=2400) for seed in range(3)]
    assert all(1.45 <= len(day.requests) / day.spots / hours <= 3.55 for day in days)


def test_size_and_grid_are_as_asked():
    day = generate_day(3, spots=80, requests=240, grid=10)
    assert (day.spots, len(day.requests)) == (80, 240)
    assert all(request.earliest % 10 == request.latest % 10 == 0 for request in day.requests)


@pytest.mark.parametrize("option", [{"spots": 0}, {"requests": -1}, {"requests": 10**9}, {"grid": 0}])
def test_an_absurd_size_is_refused(option):
    with pytest.raises(InvalidDay, match=next(iter(option))):
        generate_day(1, **option)
