import re

import pytest
from sqlalchemy import Text, column, select, text, values

from app.core.db.collation import holds_words, in_name_order
from app.core.db.database import transaction
from tests.support.pages import Visitor

IN_ORDER = [
    "alcalá 9",
    "Alcalá 10",
    "Álvarez",
    "Ávila",
    "IRIS",
    "Łódź",
    "Straße 2",
    "Strasse 11",
    "Zurbano",
    "Αθήνα",
    "Ёлка",
]


@pytest.mark.parametrize("locale", ["C", "tr-x-icu", "sv-x-icu"])
def test_names_are_found_and_sorted_alike_in_every_locale(locale):
    with transaction() as db:
        if not db.scalar(text("SELECT true FROM pg_collation WHERE collname = :name"), {"name": locale}):
            pytest.skip("This Postgres was built without ICU.")
        rows = values(column("name", Text), name="names").data([(name,) for name in reversed(IN_ORDER)])
        name = select(rows.c.name.collate(locale).label("name")).subquery().c.name
        assert db.scalars(select(name).order_by(in_name_order(name))).all() == IN_ORDER
        for words, found in {
            "álvarez": ["Álvarez"],
            "AVILA": ["Ávila"],
            "iris": ["IRIS"],
            "lodz": ["Łódź"],
            "ΑΘΗΝΑ": ["Αθήνα"],
            "елка": ["Ёлка"],
            "10 ALCALA": ["Alcalá 10"],
            "2 strasse": ["Straße 2"],
            "%": [],
        }.items():
            assert db.scalars(select(name).where(holds_words(name, words))).all() == found


def test_the_pages_search_and_page_through_in_that_order(http, council):
    for number in range(30, 0, -1):
        council.area(name=f"{'Á' if number % 2 else 'a'}vila {number}")
    for name in "Zurbano", "Álvarez", "alcalá":
        council.post("/v1/admin/carriers", {"name": name, "email": "vans@example.org"})
    first = Visitor(http).get("/", q="AVILA")
    shown = first.text + first.follow("Next page").text
    assert re.findall(r"vila (\d+)", shown) == [str(number) for number in range(1, 31)]
    officer = Visitor(http).signed_in("admin")
    names = re.findall("alcalá|Álvarez|Zurbano", officer.get("/council/carriers").text)
    assert list(dict.fromkeys(names)) == ["alcalá", "Álvarez", "Zurbano"]
    assert "Zurbano" not in officer.get("/council/carriers", q="álvarez").shows("Álvarez").text
