from datetime import time, timedelta
from io import BytesIO
from random import Random
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
from xlsxwriter import Workbook

from app.formats import workbook_limits
from app.formats.errors import BadFile
from app.formats.tables import Column, read_table

COLUMNS = (Column("code"), Column("max_stay", aliases=("durée",)), Column("note", required=False))
CLEAN = [{"code": "007", "max_stay": "20", "note": ""}, {"code": "Sé, 2", "max_stay": "30", "note": ""}]


def cells(data):
    return [row.cells for row in read_table(data, COLUMNS).rows]


def workbook(*rows, first_row=0):
    """The rows on a second sheet, behind a cover. Times get a time format, as Excel gives them."""
    data = BytesIO()
    with Workbook(data, {"in_memory": True}) as book:
        book.add_worksheet("Cover").write(0, 0, "Deliveries")
        sheet = book.add_worksheet()
        formats = {
            time: book.add_format({"num_format": "hh:mm"}),
            timedelta: book.add_format({"num_format": "[h]:mm"}),
        }
        for number, row in enumerate(rows, first_row):
            for column, cell in enumerate(row):
                sheet.write(number, column, cell, formats.get(type(cell)))
    return data.getvalue()


def edited(data, edit):
    result = BytesIO()
    with ZipFile(BytesIO(data)) as source, ZipFile(result, "w", ZIP_DEFLATED) as target:
        for name in source.namelist():
            target.writestr(name, edit(source.read(name)))
    return result.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        'code,max_stay\n007,20\n"Sé, 2",30\n',
        "code;max_stay\n007;20\nSé, 2;30",
        "code\tmax_stay\n007\t20\nSé, 2\t30\n",
        "sep=:\ncode:max_stay\n007:20\nSé, 2:30\n",
        "Areas, by code;;\n\n;;\nMax Stay (min); CODE ;owner\n20;007;x\n;;\n\n30;Sé, 2;y\n",
        '"code";"DUREE";\n"007" ; "20";\n"Sé, 2";"30";\n',
        'code;max_stay\n="007";20\ncode;max_stay\nSe\u0301, 2;30\u00a0\n',
    ],
    ids=["comma", "semicolon", "tab", "sep line", "title, gaps, order", "quotes, alias", "pasted together"],
)
def test_saved_forms_give_the_clean_table(text):
    assert cells(text.encode()) == CLEAN


def test_rows_have_the_spreadsheets_numbers_and_unread_columns_are_named():
    table = read_table(b'Title\n\ncode,max_stay,owner\na,1,"two\nlines"\n\nb,2\n', COLUMNS)
    assert (table.header_row, [row.number for row in table.rows]) == (3, [4, 6])
    assert (table.found, table.unread) == (("code", "max_stay"), ("owner",))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("code;max_stya\na;1", r"row 1: the column 'max_stay' is missing \(is 'max_stya' meant"),
        ("a,1\nb,2", "none of rows 1 to 50 is a header"),
        ("code,max_stay,Code\na,1,b", "row 1: both 'code' and 'Code'"),
        ("code,max_stay\na,20,5", "row 2 has 3 cells but the header has 2"),
        ('code,max_stay,note\na,1,"oops\nb,2,\n', "row 2: a quotation mark is never closed"),
        ("code,max_stay\na," + "x" * 200_000, "row 2: a cell is longer"),
        ("code,max_stay\n" + "," * 20_000, "line 2 has more than"),
    ],
    ids=range(7),
)
def test_a_broken_table_names_row_and_cause(text, message):
    with pytest.raises(BadFile, match=message):
        cells(text.encode())


def test_the_row_limit_counts_filled_rows():
    data = b"code,max_stay\na,1\n\nb,2\n"
    assert len(read_table(data, COLUMNS, max_rows=2).rows) == 2
    with pytest.raises(BadFile, match="row 4: the table has more than 1 rows"):
        read_table(data, COLUMNS, max_rows=1)


def test_a_workbook_gives_the_clean_table_with_its_own_row_numbers():
    table = read_table(workbook(["code", "max_stay"], ["007", 20], ["Sé, 2", 30], first_row=3), COLUMNS)
    assert [(row.number, row.cells) for row in table.rows] == [(5, CLEAN[0]), (6, CLEAN[1])]


def test_every_excel_time_comes_out_on_its_minute():
    times = [time(hour, minute) for hour in range(24) for minute in range(60)]
    data = workbook(
        ["code", "max_stay"], *(["a", one] for one in times), ["a", timedelta(hours=25, minutes=10)]
    )
    assert [row["max_stay"] for row in cells(data)] == [*(one.isoformat() for one in times), "25:10:00"]


def test_one_far_cell_is_refused_before_the_sheet_is_opened():
    data = edited(
        workbook(["code", "max_stay"], ["a", 1]), lambda part: part.replace(b'r="B2"', b'r="XFD999999"')
    )
    with pytest.raises(BadFile, match="row 999999 and column 16384"):
        cells(data)


@pytest.mark.parametrize("repeated", [True, False], ids=["one text in many cells", "many texts"])
def test_a_workbook_that_unpacks_past_the_limit_is_refused(monkeypatch, repeated):
    data = workbook(
        ["code", "max_stay"], *(["x" * (30_000 if repeated else 30_000 + n), 1] for n in range(50))
    )
    assert len(cells(data)) == 50
    monkeypatch.setattr(workbook_limits, "MAX_UNPACKED_BYTES", 1_000_000)
    with pytest.raises(BadFile, match="unpacks to more than 1 MB"):
        cells(data)


def test_a_damaged_workbook_is_read_or_refused_but_never_crashes():
    whole, random, refused = workbook(["code", "max_stay"], ["a", time(8, 30)]), Random(1), 0

    def damage(data):
        if random.random() < 0.2:
            at = random.randrange(len(data))
            return data[:at] + bytes([random.choice(b'09A"<\xff')]) + data[at + 1 :]
        return data

    for attempt in range(200):
        try:
            cells(edited(whole, damage) if attempt % 4 else whole[: random.randrange(4, len(whole))])
        except BadFile:
            refused += 1
    assert 50 <= refused < 200
