"""Sending and fetching tables."""

import csv
from io import BytesIO, StringIO

from python_calamine import CalamineWorkbook

from tests.support.clients import refused


def upload(client, path, content, headers=None, **query):
    headers = {"Authorization": f"Bearer {client.key}"} | (headers or {})
    return client.http.post(path, content=content, params=query, headers=headers)


def bad_rows(reply):
    return [(each["row"], each["column"], each["code"]) for each in refused(reply, 422, "bad_rows")["errors"]]


def download(client, path, **query):
    reply = client.get(path, **query)
    assert reply.status_code == 200, reply.text
    return reply.content


def table(client, path, **query):
    """The rows as dictionaries, read without the product's own reader."""
    data = download(client, path, **query)
    if query.get("format") != "xlsx":
        return list(csv.DictReader(StringIO(data.decode("utf-8-sig"))))
    headings, *rows = CalamineWorkbook.from_filelike(BytesIO(data)).get_sheet_by_index(0).to_python()
    return [dict(zip(headings, row, strict=True)) for row in rows]
