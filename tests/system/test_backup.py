"""Backups, tested by restoring and comparing."""

import json
import random
import stat
import subprocess
import zipfile

import psycopg
import pytest

from app.core.db import schema
from app.core.db.database import connect
from app.core.settings import SetupError
from app.operations.backups import archive, restoring, saving
from app.operations.servers import embedded, server_programs
from app.operations.servers.data_folder import DataFolder
from tests.support.databases import PG_DUMP, VERSIONS, contents, new_database, opened, sample_database
from tests.support.processes import admin_key, council_at_noon, free_port, one_line, run


def on(url, work, *arguments, **options):
    engine = connect(url)
    try:
        return work(engine, *arguments, **options)
    finally:
        engine.dispose()


def restore(url, file, **options):
    with archive.opened(file) as backup:
        return on(url, restoring.restore, *backup, **options)


def execute(url, sql):
    with opened(url) as db:
        db.execute(sql)


def definitions(url):
    return subprocess.check_output([PG_DUMP, "-s", "--restrict-key=k", url.replace("+psycopg", "")])


@pytest.fixture
def city(sockets):
    on(url := sample_database(sockets, VERSIONS[-1]), schema.migrate)
    return url


@pytest.fixture
def file(city, tmp_path):
    on(city, saving.save, path := tmp_path / "backup.zip")
    return path


def rewritten(file, change):
    """A copy with sound checksums, in which `change` has had its way with the manifest and the members."""
    with zipfile.ZipFile(file) as old:
        members = {name: old.read(name) for name in old.namelist()}
    change(manifest := json.loads(members[archive.MANIFEST]), members)
    with zipfile.ZipFile(copy := file.with_name("changed.zip"), "w") as new:
        for name, data in (members | {archive.MANIFEST: json.dumps(manifest)}).items():
            new.writestr(name, data)
    return copy


def test_every_row_and_definition_comes_back(city, sockets, tmp_path):
    """Also a stay that no longer fits its area, text that COPY must escape, and odd server settings."""
    execute(city, "UPDATE bookings SET reference = E'a\\tb\\n\\\\.\\r\\n'")
    execute(city, "INSERT INTO closures SELECT id, area_id, starts_at, ends_at, 'Flood', NULL FROM bookings")
    with opened(city) as db:
        for setting in "DateStyle = 'SQL, DMY'", "extra_float_digits = -5":
            db.execute(f"ALTER DATABASE {db.info.dbname} SET {setting}")
        on(city, saving.save, file := tmp_path / "backup.zip")
        db.execute(f"ALTER DATABASE {db.info.dbname} RESET ALL")
    on(migrated := new_database(sockets), schema.migrate)
    expected = definitions(migrated)
    for target in new_database(sockets), migrated:
        restore(target, file)
        assert contents(target) == contents(city)
        assert definitions(target) == expected
    assert stat.S_IMODE(file.stat().st_mode) == 0o600


@pytest.mark.parametrize("version", server_programs.BUNDLED_POSTGRES)
def test_it_goes_into_another_postgres_as_a_user_without_privileges(
    version, city, file, tmp_path, monkeypatch
):
    monkeypatch.setattr(server_programs, "newest_postgres", lambda: server_programs.BUNDLED_POSTGRES[version])
    folder = DataFolder(tmp_path / "other")
    with folder.private_sockets() as sockets, embedded.postgres(folder, sockets):
        for sql in "CREATE USER clerk", "CREATE DATABASE town OWNER clerk":
            execute(embedded.database_url(sockets), sql)
        url = embedded.database_url(sockets).replace("baybook@/postgres", "clerk@/town")
        assert run("restore", file, database_url=url).returncode == 0
        assert contents(url) == contents(city)


def test_a_backup_is_of_one_instant(city, sockets, tmp_path, monkeypatch):
    before, name_of = contents(city), saving.member

    def while_others_write(table):
        execute(city, "UPDATE vehicles SET length_metres = 7; UPDATE areas SET name = 'Later'")
        return name_of(table)

    monkeypatch.setattr(saving, "member", while_others_write)
    on(city, saving.save, file := tmp_path / "backup.zip")
    restore(target := new_database(sockets), file)
    assert contents(target) == before != contents(city)


def test_a_backup_that_fails_leaves_the_last_one(city, file, monkeypatch):
    def full(table):
        raise OSError(28, "No space left on device")

    before = file.read_bytes()
    with pytest.raises(SetupError, match="--replace"):
        on(city, saving.save, file)
    monkeypatch.setattr(saving, "member", full)
    with pytest.raises(SetupError, match="No space"):
        on(city, saving.save, file, replace=True)
    assert (list(file.parent.iterdir()), file.read_bytes()) == ([file], before)


def test_a_backup_of_an_earlier_schema_is_migrated_on_restoring(sockets, tmp_path):
    def first_migration_only(engine):
        with engine.begin() as connection:
            schema.upgrade(connection, "0001")

    on(old := new_database(sockets), first_migration_only)
    file = tmp_path / "backup.zip"
    assert run("backup", file, database_url=old).returncode == 0
    restore(target := new_database(sockets), file)
    assert (on(old, schema.is_migrated), on(target, schema.is_migrated)) == (False, True)


def test_an_upgrade_can_be_undone(city, file):
    before = contents(city)
    execute(city, "UPDATE alembic_version SET version_num = '9999'")
    execute(city, "CREATE TABLE novelty (area_id int REFERENCES areas)")
    with pytest.raises(SetupError, match="--replace"):
        restore(city, file)
    restore(city, file, replace=True)
    assert contents(city) == before


def test_other_peoples_tables_are_left_alone(city, sockets, tmp_path):
    execute(city, "CREATE TABLE notes AS SELECT 1 AS note")
    on(city, saving.save, file := tmp_path / "backup.zip")
    execute(city, "UPDATE notes SET note = 2")
    assert restore(city, file, replace=True) == ["notes"]
    assert contents(city)["notes"] == [{"note": 2}]
    execute(other := new_database(sockets), "CREATE TABLE alembic_version AS SELECT 'f00' AS version_num")
    with pytest.raises(SetupError, match="another program"):
        restore(other, file, replace=True)


def test_a_bad_backup_changes_nothing(city, file):
    def orphan(manifest, members):
        members["tables/carriers.tsv"], manifest["tables"]["carriers"]["rows"] = b"", 0

    execute(city, "UPDATE areas SET name = 'Later'")
    before = contents(city)
    for change, words in [
        (lambda manifest, _: manifest.update(revision="9999"), "newer baybook"),
        (lambda manifest, _: manifest.update(format=2, tables=None), "newer baybook"),
        (lambda manifest, _: manifest["tables"].pop("bookings"), "lacks the table bookings"),
        (lambda _, members: members.pop("tables/bookings.tsv"), "damaged"),
        (lambda _, members: members.update({"tables/bookings.tsv": b""}), "bookings has 0 rows"),
        (orphan, "Nothing was restored.*foreign key"),
    ]:
        with pytest.raises(SetupError, match=words):
            restore(city, rewritten(file, change), replace=True)
    assert contents(city) == before


def test_damage_anywhere_is_refused_or_harmless(file):
    def read(path):
        with archive.opened(path) as (zipped, manifest):
            return manifest, [b"".join(archive.chunks(zipped, name)) for name in manifest.tables]

    sound, whole, draw, refusals = file.read_bytes(), read(file), random.Random(1), 0
    for turn in range(200):
        damaged = bytearray(sound if turn % 10 else sound[: draw.randrange(1, len(sound))])
        damaged[draw.randrange(len(damaged))] ^= 1 << draw.randrange(8)
        file.write_bytes(damaged)
        try:
            assert read(file) == whole
        except SetupError as refusal:
            refusals += "is damaged" in str(refusal)
    assert refusals > 100


def test_the_commands_work_while_serve_runs(start, tmp_path):
    folder, file, port = tmp_path / "data", tmp_path / "the town.zip", free_port()
    one_line(run("backup", file, "--data-dir", folder), "no database")
    one_line(run("restore", file, "--data-dir", folder), "Cannot read")
    assert not folder.exists()
    serve = start("serve", "--data-dir", folder, "--port", port)
    council = council_at_noon(serve.client(port), admin_key(folder))
    carrier, area = council.carrier(), council.area()
    kept = carrier.book(area, "10:00")
    assert run("backup", file, "--data-dir", folder).returncode == 0
    carrier.book(area, "11:00")

    one_line(run("restore", file, "--data-dir", folder), "--replace")
    assert run("restore", file, "--data-dir", folder, "--replace").returncode == 0
    assert carrier.all("/v1/bookings") == [kept]
    assert [carrier.try_booking(area, at).status_code for at in ("10:00", "11:00")] == [409, 201]


def test_a_reporting_roles_grants_are_kept_and_its_table_and_view_are_named(sockets, file, tmp_path):
    with opened(url := new_database(sockets)) as db:
        owner, analyst = (f"{who}_{db.info.dbname}" for who in ("owner", "analyst"))
        db.execute(
            f"CREATE USER {owner}; CREATE USER {analyst}; GRANT CREATE ON SCHEMA public TO {owner}, {analyst}"
        )
    ours, theirs = (url.replace("baybook@", f"{user}@") for user in (owner, analyst))
    restore(ours, file)
    execute(ours, f"GRANT SELECT ON areas TO {analyst}; GRANT SELECT (starts_at) ON bookings TO {analyst}")
    execute(theirs, "CREATE TABLE tallies (n serial); CREATE VIEW spots AS SELECT spots FROM areas")

    saved = run("backup", again := tmp_path / "again.zip", database_url=ours)
    assert (saved.returncode, "another user's tables: tallies" in saved.stderr) == (0, True)
    with pytest.raises(SetupError, match="the view spots"):
        restore(ours, again, replace=True)
    execute(theirs, "DROP VIEW spots")
    restore(ours, again, replace=True)
    execute(theirs, "SELECT * FROM areas, tallies; SELECT starts_at FROM bookings")
    with pytest.raises(psycopg.errors.InsufficientPrivilege):
        execute(theirs, "SELECT reference FROM bookings")
