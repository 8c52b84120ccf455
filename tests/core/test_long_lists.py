"""A plan that Postgres keeps can take a time in the square of a list's length."""

import pytest
from sqlalchemy import text

from app.core.db.database import LONG_LIST, run_sql, transaction

WAYS = {
    "directly": lambda db, sql, values: run_sql(db, sql.replace(":list", "%(list)s"), values)[0][0],
    "through_sqlalchemy": lambda db, sql, values: db.scalar(text(sql), values),
}
USES = text("SELECT sum(generic_plans + custom_plans) FROM pg_prepared_statements WHERE statement ~ :name")


@pytest.mark.usefixtures("council")
@pytest.mark.parametrize("way", WAYS)
def test_a_long_list_never_uses_the_plan_kept_for_short_ones(way):
    sql = f"SELECT cardinality(CAST(:list AS text[])) AS {way}"
    with transaction() as db:
        for _ in range(10):
            assert WAYS[way](db, sql, {"list": ["a"]}) == 1
        uses = db.scalar(USES, {"name": way})
        assert uses > 0
        assert WAYS[way](db, sql, {"list": ["a"] * LONG_LIST}) == LONG_LIST
        assert db.scalar(USES, {"name": way}) == uses
