import gc
import tracemalloc
from datetime import date, time, timedelta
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
        ("code,max_stay\na,20,5", "row 2: it has 3 cells but the header has 2"),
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


def sheet_of(fill):
    data = BytesIO()
    with Workbook(data, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["code", "max_stay", "note"])
        fill(sheet, lambda shape: book.add_format({"num_format": shape}))
    return data.getvalue()


def test_an_error_cell_is_not_an_empty_one():
    def fill(sheet, _):
        sheet.write_row(1, 0, ["a"])
        sheet.write_formula(1, 1, "=1/0", None, "#DIV/0!")
        sheet.write_formula(1, 2, "=1+1", None, 2)
        sheet.write_formula(2, 0, "=NA()", None, "#N/A")
        sheet.write_formula(3, 0, "=1+1", None, "")

    assert [list(row.values()) for row in cells(sheet_of(fill))] == [
        ["a", "#DIV/0!", "2"],
        ["#N/A", "", ""],
        ["#NOT_CALCULATED", "", ""],
    ]


def test_zeros_that_a_format_shows_are_kept_and_digits_that_it_hides_too():
    def fill(sheet, shaped):
        for column, (value, shape) in enumerate([(7, "000"), (8.3, "0.00"), (48.8566, "0.00")]):
            sheet.write(1, column, value, shaped(shape))
        for column, shape in enumerate(["dd/mm/yyyy", "dd/mm/yyyy hh:mm"]):
            sheet.write(2, column, date(2027, 3, 16), shaped(shape))

    assert [list(row.values()) for row in cells(sheet_of(fill))] == [
        ["007", "8.30", "48.8566"],
        ["2027-03-16", "2027-03-16 00:00:00", ""],
    ]


def test_a_cell_merged_down_a_column_fills_its_rows():
    def fill(sheet, _):
        sheet.merge_range(1, 0, 3, 0, "van")
        sheet.write_column(1, 1, [10, None, 20, 30])

    assert [(row["code"], row["max_stay"]) for row in cells(sheet_of(fill))] == [
        ("van", "10"),
        ("van", "20"),
        ("", "30"),
    ]


def test_every_row_with_too_many_cells_is_named():
    with pytest.raises(BadFile) as refusal:
        cells(b"code,max_stay\na,1,5\nb,2\nc,3,5\n")
    assert [line[:5] for line in refusal.value.lines] == ["row 2", "row 4"]


def test_a_columns_own_name_goes_before_an_alias():
    table = read_table("code,Durée,max_stay\na,1,2\n".encode(), COLUMNS)
    assert (table.rows[0].cells["max_stay"], table.unread) == ("2", ("Durée",))


def test_a_million_empty_rows_that_excel_left_are_ignored():
    assert len(cells(b"code;max_stay\na;1\n" + b";\n" * 1_000_000)) == 1


def test_too_many_rows_are_refused_before_any_is_kept():
    data = b"code,max_stay\n" + b"a,1\n" * 100_000
    tracemalloc.start()
    with pytest.raises(BadFile, match="more than 50,000 rows"):
        read_table(data, COLUMNS, max_rows=50_000)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 3 * len(data)


def test_a_sheet_with_too_many_rows_is_refused_before_it_is_parsed():
    rows = b"<row><c><v>1</v></c></row>" * 201_000 + b"<broken"
    data = edited(workbook(["code", "max_stay"]), lambda part: part.replace(b"</sheetData>", rows))
    with pytest.raises(BadFile, match="more than 200,000 rows"):
        cells(data)


def test_a_refusal_leaves_the_garbage_collector_as_it_was():
    before = gc.get_threshold()
    with pytest.raises(BadFile):
        cells(b"nothing")
    assert gc.get_threshold() == before
