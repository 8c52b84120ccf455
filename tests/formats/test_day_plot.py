import pytest

from app.engine.allocation.baselines import order_of_arrival
from app.engine.allocation.problem import Day, Request, Taken
from app.formats.day_plot import draw_day, save_plot
from app.studies.generator import generate_day


def legend(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


def test_the_picture_tells_on_time_shifted_declined_and_hired_apart():
    requests = tuple(Request(name, 500, 500, 30) for name in "abcd")
    day = Day(1, requests, open=((495, 600),), taken=(Taken(560, 10),))
    above, below = draw_day(day, (500, 500, 530, None), "title").axes
    assert legend(above) == ["window for the start", "on time (2)", "shifted (1)", "shift", "declined (1)"]
    assert legend(below) == [
        "already taken",
        "stays",
        "hired",
        "spots (1)",
        "overloaded, by 90 min",
        "closed",
    ]
    hired = next(patch for patch in below.patches if patch.get_label() == "hired").get_data()
    assert list((hired.values - hired.baseline).nonzero()[0]) == list(range(500, 530))


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
@pytest.mark.filterwarnings("error")
def test_any_id_can_be_drawn_in_any_format(tmp_path, suffix, start):
    day = Day(1, (Request("$\\nonsense{$ 面\x1b" + "x" * 150, 500, 500, 30),))
    save_plot(tmp_path / f"day.{suffix}", day, (500,), "$\\nonsense{$")
    assert (tmp_path / f"day.{suffix}").read_bytes().startswith(start)


@pytest.mark.parametrize("requests", [0, 2400])
def test_an_empty_day_and_a_huge_one_give_pictures_of_ordinary_size(tmp_path, requests):
    day = generate_day(1, spots=80, requests=requests)
    save_plot(tmp_path / "day.png", day, order_of_arrival(day), "title")
    height = int.from_bytes((tmp_path / "day.png").read_bytes()[20:24])
    assert 500 < height < 3000
