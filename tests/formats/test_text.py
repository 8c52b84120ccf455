import pytest

from app.formats.errors import BadFile
from app.formats.text import decode, read_bytes

TEXT = "id,street\n1,Rua Áurea\n2,Cœur d'été\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "windows-1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_ends_give_the_same_text(encoding, line_end):
    assert decode(TEXT.replace("\n", line_end).encode(encoding)) == TEXT


@pytest.mark.parametrize(
    "data",
    [b"id\n" + "Пекарня".encode("windows-1251"), "id\n面包店\n".encode("gbk"), "id\né".encode() + b"\xe9"],
    ids=["cyrillic", "chinese", "stray byte in utf-8"],
)
def test_other_bytes_are_not_passed_off_as_windows_1252(data):
    with pytest.raises(BadFile, match=r"line 2 .* save it as UTF-8"):
        decode(data)


def test_the_caller_can_name_the_encoding():
    assert decode("Пекарня".encode("windows-1251"), "windows-1251") == "Пекарня"


def test_a_file_may_be_as_large_as_the_limit_and_no_larger(tmp_path):
    path = tmp_path / "ten"
    path.write_bytes(b"0123456789")
    assert read_bytes(path, limit=10) == b"0123456789"
    with pytest.raises(BadFile, match="larger than"):
        read_bytes(path, limit=9)


@pytest.mark.parametrize("name", ["klingon", "hex", "punycode", "undefined", "a\x00"])
def test_what_is_no_encoding_of_files_is_refused(name):
    with pytest.raises(BadFile, match="not a known encoding"):
        decode(b"id", name)
