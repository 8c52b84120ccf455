import csv
import unicodedata
from datetime import date, datetime
from io import BytesIO, StringIO
from itertools import count, islice
from zipfile import ZipFile
from zoneinfo import ZoneInfo

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from app.formats.table_writer import csv_chunks, xlsx_chunks
from app.formats.tables import Column, read_table

PARIS = ZoneInfo("Europe/Paris")
both = pytest.mark.parametrize("write", [csv_chunks, xlsx_chunks])


def sheets(data):
    workbook = CalamineWorkbook.from_filelike(BytesIO(data))
    return [workbook.get_sheet_by_name(name).to_python() for name in workbook.sheet_names]


@both
@given(text=st.text("=+-@'\";,\t\n 07a_xé<&|", max_size=8))
@example(text='="007"')
@example(text="_x0041_")
@example(text="007")
def test_any_text_is_read_back_as_it_was_written(write, text):
    data = b"".join(write(["id", "name"], [[1, text]]))
    (row,) = read_table(data, [Column("id"), Column("name")]).rows
    assert row.cells == {"id": "1", "name": unicodedata.normalize("NFC", text.strip())}


@pytest.mark.parametrize("text", ["=SUM(A1)", "+1", "-1+1", "@A1", "\t=1", " =1", "a;=1;", "a\n=1"])
@pytest.mark.parametrize("separator", ",;\t")
def test_no_cell_of_a_csv_file_begins_a_formula_whatever_the_spreadsheet_splits_at(text, separator):
    data = b"".join(csv_chunks(["id", text], [[1, text]])).decode("utf-8-sig")
    cells = [cell.strip() for row in csv.reader(StringIO(data), delimiter=separator) for cell in row]
    assert not [cell for cell in cells if cell.startswith(tuple("=+-@"))]


def test_numbers_and_codes_are_written_plainly():
    data = b"".join(csv_chunks("abcde", [[-5, -9.13, "007", None, True]]))
    assert data.decode("utf-8-sig").splitlines()[1] == "-5,-9.13,007,,true"


def test_a_workbook_has_typed_cells_and_no_formula():
    noon, twice = datetime(2027, 3, 15, 12, 10, tzinfo=PARIS), datetime(2027, 10, 31, 2, 30, tzinfo=PARIS)
    data = b"".join(xlsx_chunks("abcdefg", [["=SUM(A1)", "007", -5, True, date(2027, 3, 15), noon, twice]]))
    assert sheets(data)[0][1] == [
        *("=SUM(A1)", "007", -5, True, date(2027, 3, 15)),
        *(noon.replace(tzinfo=None), "2027-10-31T02:30:00+02:00"),
    ]
    again = b"".join(xlsx_chunks("a", [[twice.replace(fold=1)]]))
    assert sheets(again)[0][1] == ["2027-10-31T02:30:00+01:00"]
    assert b"<f" not in ZipFile(BytesIO(data)).read("xl/worksheets/sheet1.xml")


@pytest.mark.parametrize(("rows", "sizes"), [(0, [0]), (700, [700]), (701, [700, 1]), (1400, [700, 700])])
def test_rows_past_the_end_of_a_sheet_go_on_in_the_next(rows, sizes):
    written = sheets(b"".join(xlsx_chunks(["n"], ([n] for n in range(rows)), sheet_rows=701)))
    assert [(sheet[0], len(sheet) - 1) for sheet in written] == [(["n"], size) for size in sizes]
    assert [n for sheet in written for (n,) in sheet[1:]] == list(range(rows))


@both
def test_the_first_bytes_leave_before_the_last_row_is_read(write):
    numbers = count()
    assert all(islice(write(["n"], ([n] for n in numbers)), 3))
    assert next(numbers) < 100_000
