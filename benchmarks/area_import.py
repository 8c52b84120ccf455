"""How the time to import areas grows with the file: ten times the rows may take 12 times as long.

    python -m benchmarks.area_import [--rows 20000] [--runs 3]

Each file goes into an empty database, then in again unchanged, then in with every area changed.
"""

import argparse
import json
import os
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack

from app.core.city import read_city
from app.core.db.database import in_transaction
from app.core.settings import settings
from app.exchange.area_files.importing import import_file
from app.exchange.area_files.schemas import ImportOptions
from app.formats.table_writer import csv_chunks, xlsx_chunks
from benchmarks.servers import Servers, execute
from benchmarks.table import print_head, print_row

MOST_GROWTH = 12
HEADINGS = "id", "adresse", "longueur", "horaires", "latitude", "longitude"
# What each import must count, and the length of every area in its file.
STEPS = ("created", 15), ("unchanged", 15), ("updated", 22)


def rows(count: int, metres: int) -> Iterator[tuple[str, str, int, str, float, float]]:
    for number in range(count):
        lat, lon = round(48.8 + number // 500 * 0.0004, 4), round(2.2 + number % 500 * 0.0004, 4)
        yield f"{number:06}", f"{number} rue Haute", metres, f"Mo-Sa 0{number % 10}:00-19:00", lat, lon


def geojson(count: int, metres: int) -> bytes:
    features = [
        {
            "type": "Feature",
            "properties": {"id": code, "rue": name, "horaires": hours},
            "geometry": {
                "type": "LineString",
                "coordinates": [[lon, lat], [lon, round(lat + metres * 9e-6, 6)]],
            },
        }
        for code, name, _, hours, lat, lon in rows(count, metres)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, separators=(",", ":")).encode()


WRITERS = {
    "CSV": lambda count, metres: b"".join(csv_chunks(HEADINGS, rows(count, metres))),
    "XLSX": lambda count, metres: b"".join(xlsx_chunks(HEADINGS, rows(count, metres))),
    "GeoJSON": geojson,
}


def seconds(data: bytes, outcome: str, count: int) -> float:
    started = time.perf_counter()
    result = in_transaction(lambda db: import_file(db, read_city(db), data, ImportOptions()))
    assert getattr(result, outcome) == count, result.notes
    return time.perf_counter() - started


def best_times(url: str, kind: str, count: int, runs: int) -> list[float]:
    files = {metres: WRITERS[kind](count, metres) for metres in {metres for _, metres in STEPS}}
    times = []
    for _ in range(runs):
        execute(url, "DELETE FROM areas")
        times.append([seconds(files[metres], outcome, count) for outcome, metres in STEPS])
    return [min(step) for step in zip(*times, strict=True)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=20_000, help="of the smaller file")
    parser.add_argument("--runs", type=int, default=3, help="the quickest counts")
    given = parser.parse_args()
    growths = []
    with ExitStack() as stack:
        url = os.environ["BAYBOOK_DATABASE_URL"] = Servers(stack).database("areas")
        settings.cache_clear()
        print_head("File", "Areas are", f"{given.rows:,} rows, s", f"{10 * given.rows:,} rows, s", "Ratio")
        for kind in WRITERS:
            best_times(url, kind, 10, 1)
            small, large = (
                best_times(url, kind, count, given.runs) for count in (given.rows, 10 * given.rows)
            )
            for (outcome, _), short, long in zip(STEPS, small, large, strict=True):
                growths.append(long / short)
                print_row(kind, outcome, f"{short:.2f}", f"{long:.2f}", f"{long / short:.1f}")
    if max(growths) > MOST_GROWTH:
        sys.exit(f"The time grew {max(growths):.1f}-fold, which is more than {MOST_GROWTH}.")


if __name__ == "__main__":
    main()
