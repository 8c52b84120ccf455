"""The first-come study against its publication, and a street small enough to work out on paper."""

import pytest

from app.studies.first_come.one_day import Outcome, Street
from app.studies.first_come.setting import Area, District, Mode, Vehicle
from app.studies.first_come.study import run_study


def two_areas(spots=1, hours=((0, 600),)):
    return District((Area("A", spots, hours), Area("B", spots, hours)), ((0, 3), (5, 0)), (0, 600))


@pytest.mark.parametrize(("mode", "published"), [("independent", 69), ("fixed", 294), ("flexible", 165)])
def test_the_published_row_is_met_within_8_percent(mode, published):
    study = run_study(100, Mode(mode), runs=30)

    assert study.overall().mean_tour_minutes == pytest.approx(published, rel=0.08)
    at_70 = study.figures(1, 70).double_parked_share
    assert at_70 == pytest.approx(0.48, abs=0.03) if mode == "independent" else at_70 < 0.01


@pytest.mark.parametrize(
    ("mode", "second"),
    [
        (Mode.INDEPENDENT, Outcome(tour=43, stay=40, waiting=0, double_parked=40)),
        (Mode.FIXED, Outcome(tour=45, stay=40, waiting=0, double_parked=0)),
        (Mode.FLEXIBLE, Outcome(tour=43, stay=40, waiting=0, double_parked=0)),
    ],
)
def test_the_second_of_two_equal_vans(mode, second):
    """The first has A for 100-120 and B for 123-143. From 100, the second can take B and then A."""
    street, van = Street(two_areas(), mode, flex=0), Vehicle(100, ((0, 20), (1, 20)))

    assert street.drive(van) == Outcome(43, 40, 0, 0)
    assert street.drive(van) == second


@pytest.mark.parametrize(("spots", "flex", "waiting"), [(1, 0, 20), (1, 15, 5), (1, 30, 0), (2, 0, 0)])
def test_flexibility_or_a_second_spot_saves_the_wait(spots, flex, waiting):
    street, van = Street(two_areas(spots), Mode.SEMI, flex), Vehicle(100, ((0, 20),))
    street.drive(van)

    assert street.drive(van) == Outcome(20 + waiting, 20, waiting, 0)


def test_a_tour_that_does_not_fit_still_takes_the_kerb():
    street, van = Street(two_areas(hours=((100, 130),)), Mode.FIXED, 0), Vehicle(100, ((0, 20),))

    assert [street.drive(van).double_parked for _ in range(3)] == [0, 10, 20]
    assert street.drive(Vehicle(111, ((0, 20),))) == Outcome()


def test_a_sweep_gives_what_a_smaller_fleet_would():
    sweep = run_study(25, Mode.FIXED, runs=2, seed=5).sweep(10)

    assert sweep == [run_study(size, Mode.FIXED, runs=2, seed=5).overall() for size in (10, 20, 25)]
    assert sweep[0] != run_study(10, Mode.FIXED, runs=2, seed=6).overall()


def test_a_swamped_district_is_fully_occupied():
    figures = run_study(120, Mode.FLEXIBLE, runs=1, district=two_areas(2, ((60, 180),))).overall()

    assert figures.occupancy == 1
    assert figures.double_parked_share > 0.7


def test_vehicles_with_no_tour_are_counted_and_left_out_of_the_means():
    figures = run_study(5, Mode.FIXED, runs=2, district=two_areas(hours=((0, 4),))).overall()

    assert (figures.no_tour_share, figures.mean_tour_minutes, figures.occupancy) == (1, None, 0)
