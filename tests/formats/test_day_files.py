import csv
import json
from contextlib import suppress
from pathlib import Path
from random import Random

import pytest

from app.engine.allocation.problem import Day, HireCost, Request, Taken
from app.formats.day_files import BadFile, day_from_json, day_to_json, parse_day, read_day

PUBLISHED = Path(__file__).parents[3] / "shared" / "data" / "pap"

DAY = Day(2, (Request("1", 510, 540, 20), Request("2", 840, 900, 15)))
DAT = "/* two\n vans */\nId=7;\nc= 2;\nn=2;\ntd=[ 20 15];\na=[ 510 840];\nb=[ 540, 900];\n"
TABLE = "id,earliest,latest,minutes\n1,08:30,09:00,20\n2,840,900,15\n"
JSON = """{"spots": 2, "requests": [
  {"id": "1", "earliest": 510, "latest": 540, "minutes": 20},
  {"id": 2, "earliest": 840, "latest": 900, "minutes": 15.0, "max_shift": null}]}"""


@pytest.mark.parametrize("text", [DAT, TABLE, JSON], ids=["dat", "table", "json"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_kind_of_file_is_told_by_content(tmp_path, text, encoding):
    path = tmp_path / "day.xlsx"
    path.write_text(text, encoding, newline="\r\n")
    assert read_day(path, 2) == DAY


@pytest.mark.parametrize("text", [DAT, JSON], ids=["dat", "json"])
def test_spots_override_the_files_own(text):
    assert parse_day(text.encode()).spots == 2
    assert parse_day(text.encode(), 5).spots == 5


def test_a_list_saved_from_excel_is_the_clean_list():
    saved = "[Draft] Monday;;;;\r\n;;;;\r\nMinutes;ID;Height;Earliest;Latest\r\n"
    saved += "20,0;1;2,5;8h30;09:00:00\r\n15,00;2;3;2:00 PM;15.00\r\n;;;;\r\n"
    assert parse_day(saved.encode("utf-8-sig"), 2) == DAY


def test_weight_and_max_shift_may_be_left_empty():
    text = "id,earliest,latest,minutes,weight,Max shift\na,510,540,20,3,0\nb,510,540,20,,\n"
    assert parse_day(text.encode(), 1).requests == (
        Request("a", 510, 540, 20, 3, 0),
        Request("b", 510, 540, 20),
    )


@pytest.mark.parametrize(
    "text", ['{"spots": 2, "requests": []}', "c=2;n=0;td=[];a=[];b=[];", "id,earliest,latest,minutes"]
)
def test_an_empty_day_is_a_day(text):
    assert parse_day(text.encode(), 2) == Day(2, ())


@pytest.mark.parametrize("hours", [(), ((0, 1440),), ((480, 840), (960, 1500))])
def test_a_day_survives_json(hours):
    requests = (Request("é\n", 1, 2, 3, weight=4, max_shift=0), Request("b", 1, 1, 1))
    day = Day(3, requests, hours, (Taken(5, 6), Taken(7, 8, 2)), (HireCost(1, 9, 0),), last_start=1439)
    assert day_from_json(json.loads(json.dumps(day_to_json(day)))) == day


def with_key(key, value):
    return JSON.replace('"spots": 2', f'"spots": 2, "{key}": {value}')


BAD_FILES = [
    (JSON.replace('"spots": 2, ', ""), "'spots' is missing"),
    (JSON.replace('"latest": 540, ', ""), r"requests, row 1 \(id '1'\): the key 'latest' is missing"),
    (JSON.replace("max_shift", "max_shfit"), "row 2: the key 'max_shfit' is unknown; is 'max_shift' meant"),
    (JSON.replace('"id": 2', '"id": 1'), "row 2: duplicate id '1', first used in requests, row 1"),
    (JSON.replace('"id": 2', '"id": "\\ud800"'), "row 2.*lone surrogate"),
    (JSON.replace('"id": 2', '"id": true'), "row 2: id is true"),
    (JSON.replace('"id": 2', '"id": 2, "id": 3'), "'id' is given twice"),
    *(
        (JSON.replace("15.0", value), f"row 2: minutes is {shown}")
        for value, shown in [
            ("-5", "-5"),
            ("0", "0"),
            ("1.5", "1.5"),
            ("true", "true"),
            ("null", "null"),
            ("NaN", "nan"),
            ("1e300", "1e.300"),
            ("1e999", "inf"),
            ("9" * 5000, "inf"),
            ('"15"', "'15'"),
        ]
    ),
    (JSON.replace("900", "800"), r"row 2: latest \(800\) is before earliest \(840\)"),
    (JSON.replace('"spots": 2', '"spots": 0'), "spots is 0"),
    (with_key("open", "[[1, 2], [840, 480]]"), r"open, row 2: \[840, 480\] must end after"),
    (with_key("open", "[480, 840]"), "open, row 1: found 480 where a pair"),
    (with_key("taken", '[{"start": -1, "minutes": 5}]'), "taken, row 1: start is -1"),
    (with_key("hire_cost", '{"cost": 1}'), "hire_cost is an object; it must be a list"),
    (JSON[:-2], "line 3, column .*not valid JSON"),
    ("// Monday\n" + JSON, "JSON begins on line 2"),
    ("[1, 2]", "where an object with spots, requests belongs"),
    ("[" * 100_000, "nested more than 32 deep"),
    (DAT.replace("20 15", "20"), "line 6: td has 1 values but n is 2"),
    (DAT.replace("20 15", "20 -15"), r"request 2 \(.*td on line 6\): minutes is -15"),
    (DAT.replace("20 15", "20 1.5"), "line 6: value 2 of td is '1.5'"),
    (DAT.replace("c= 2;", ""), r"'c' \(the number of spots\) is missing"),
    (DAT.replace("c= 2;", "c= 2"), "line 4: .*semicolon"),
    (DAT.replace("c= 2;", "c= 0;"), "line 4: spots is 0"),
    (DAT.replace("td", "dt"), "line 6: the key 'dt' is unknown"),
    (DAT + "n=2;", "line 9: n was given on line 5"),
    (TABLE, "add --spots"),
    (TABLE + "1,500,510,5", "row 4: duplicate id '1', first used in row 2"),
    (TABLE + ",500,510,5", "row 4: id is empty"),
    (TABLE + "3,500,510", "row 4: minutes is empty"),
    (TABLE + "3,9,10,5", "row 4: earliest is '9' among clock times"),
    (TABLE + "Total,1350,1440,35", "row 4: 'Total' looks like the sum"),
    (TABLE.replace("minutes", "minutes,wieght"), "row 1: the column 'wieght' looks like 'weight'"),
    (" \n", "the file is empty"),
    ("\x7fELF\x02\x01\x01\x00", "not a text file"),
    ("PK\x03\x04 and no more", "the workbook is damaged"),
]


@pytest.mark.parametrize(("text", "message"), BAD_FILES, ids=[message for _, message in BAD_FILES])
def test_a_bad_file_is_named_with_row_and_cause(tmp_path, text, message):
    path = tmp_path / "monday"
    path.write_text(text, "utf-8")
    with pytest.raises(BadFile, match=message) as refusal:
        read_day(path)
    assert str(refusal.value).startswith(f"{path}: ")


def test_a_missing_file_a_folder_and_a_huge_file(tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(20_000_001)
    for name, message in (("absent", "no such file"), (".", "is a folder"), ("huge", "larger than 20 MB")):
        with pytest.raises(BadFile, match=message):
            read_day(tmp_path / name)


@pytest.mark.parametrize("text", [DAT, TABLE, JSON], ids=["dat", "table", "json"])
def test_a_garbled_file_is_read_or_refused_but_never_crashes(text):
    random = Random(1)
    for _ in range(1000):
        letters = list(text)
        for _ in range(random.randint(1, 3)):
            letters[random.randrange(len(letters))] = random.choice(
                ["", "null", "²", *'"[]{},;:=-.e09\n\\/*']
            )
        with suppress(BadFile):
            parse_day("".join(letters).encode(), 2)


@pytest.mark.skipif(not PUBLISHED.is_dir(), reason="the published days are not in ../shared/data/pap")
def test_the_published_days_have_their_published_sizes():
    rows = list(csv.DictReader((PUBLISHED / "published.csv").read_text().splitlines()))
    days = [read_day(PUBLISHED / row["file"]) for row in rows]
    assert len(days) == 60
    assert [(len(day.requests), day.spots) for day in days] == [
        (int(row["requests"]), int(row["spots"])) for row in rows
    ]
