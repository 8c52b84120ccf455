from datetime import date, datetime

import pytest

from app.formats.dates import DateOrder, Dates
from app.formats.errors import BadFile

DAY = date(2027, 3, 16)


@pytest.mark.parametrize(
    "text",
    [
        *("2027-03-16", "2027/3/16", "2027.03.16", "20270316", "2027-03-16 00:00:00", "46462"),
        *("16/03/2027", "3/16/2027", "16.03.2027", "16. 3. 2027", "16-03-27", "3/16/27 12:00:00 AM"),
        *("16 Mar 2027", "16-Mar-27", "16MAR2027", "March 16, 2027", "Mar 16 2027", "16th of March 2027"),
        *("Tuesday, March 16th, 2027", "mardi 16 mars 2027", "martes, 16 de marzo de 2027", "mar. 16/03/27"),
    ],
)
def test_the_usual_spellings_are_one_date(text):
    assert Dates([text]).day("date", text) == DAY


def test_accents_and_short_forms_of_months():
    texts = ["1er août 2027", "3 févr. 2027", "3 déc. 2027", "3-ene-27", "3 juil. 2027"]
    assert [Dates([]).day("date", text).month for text in texts] == [8, 2, 12, 1, 7]


@pytest.mark.parametrize(
    ("others", "order", "expected"),
    [
        (["16/04/2027"], None, date(2027, 4, 3)),
        (["03/16/2027 8:30"], None, date(2027, 3, 4)),
        ([], DateOrder.DAY_FIRST, date(2027, 4, 3)),
        ([], DateOrder.MONTH_FIRST, date(2027, 3, 4)),
    ],
)
def test_another_row_or_the_option_settles_day_and_month(others, order, expected):
    assert Dates(["03/04/2027", *others], order).day("date", "03/04/2027") == expected


@pytest.mark.parametrize("others", [[], ["04/04/2027", "2027-04-16"], ["16/04/2027", "04/16/2027"]])
def test_what_nothing_settles_is_refused_with_the_option(others):
    with pytest.raises(BadFile, match=r"3 April or 4 March.*date_order"):
        Dates(["03/04/2027", *others]).day("date", "03/04/2027")


def test_a_date_against_the_option_is_refused():
    with pytest.raises(BadFile, match="no such date with date_order month_first"):
        Dates([], DateOrder.MONTH_FIRST).day("date", "16/03/2027")


@pytest.mark.parametrize("text", ["31/02/2027", "16/03", "3 jui 2027", "soon", "2027-03-16 08:30", "0/0/00"])
def test_what_is_no_date_is_refused(text):
    with pytest.raises(BadFile, match="date is"):
        Dates([text]).day("date", text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        *((text, "2027-03-16T08:30") for text in ("8:30", "08:30:00", "8h30", "8.30", "8:30\u202fAM")),
        ("46463,3541666667", "2027-03-17T08:30"),
        ("25:10", "2027-03-17T01:10"),
        ("17/03/2027 8h30", "2027-03-17T08:30"),
        ("March 17, 2027 at 8:30 p.m.", "2027-03-17T20:30"),
        ("2027-03-17T08:30:00.000Z", "2027-03-17T08:30+00:00"),
        ("2027-03-17 08:30:00-05:00", "2027-03-17T08:30-05:00"),
    ],
)
def test_a_time_takes_its_own_date_or_else_the_rows(text, expected):
    assert Dates([text]).moment("earliest", text, DAY) == datetime.fromisoformat(expected)


@pytest.mark.parametrize("text", ["9", "830", "8.3", "09:00-10:00", "16/03/2027 09:00-10:00", "2027-03-16"])
def test_what_may_be_misread_as_a_time_is_refused(text):
    with pytest.raises(BadFile, match="such as 08:30"):
        Dates([text]).moment("earliest", text, DAY)
