"""`baybook serve` with its embedded servers, as an operator meets it."""

import signal
import socket
import stat

import httpx
import psutil

from app.cli.parts import claim_port
from app.operations.servers import embedded, server_programs
from tests.support.clients import Carrier, Council, eventually, ok, refused
from tests.support.databases import new_database
from tests.support.processes import admin_key, alive, council_at_noon, free_port, one_line, run

SERVERS = {"postgres", server_programs.broker().name}


def test_it_stops_all_that_it_started_and_keeps_the_data(start, tmp_path):
    """From a folder with somebody's own app.py, and with a data path too long and odd for a socket."""
    (tmp_path / "app.py").write_text("raise SystemExit('not this one')")
    folder, port = tmp_path / ("a council's data, " * 6), free_port()
    serve = start("serve", "--data-dir", folder, "--port", port, cwd=tmp_path)
    council = council_at_noon(serve.client(port), admin_key(folder))
    carrier = council.carrier()
    booking = carrier.book(council.area(), "10:00")

    one_line(run("serve", "--data-dir", folder, "--port", free_port()), "Another baybook", "--data-dir")
    family, sockets = serve.family(), (folder / "sockets").resolve()
    listening = {
        link.laddr.port
        for each in alive(family)
        for link in each.net_connections()
        if link.status == "LISTEN"
    }
    assert listening == {port}
    assert {process.name() for process in alive(family)} >= SERVERS
    assert stat.S_IMODE(sockets.stat().st_mode) == stat.S_IMODE(tmp_path.stat().st_mode) == 0o700

    assert serve.stop() == 0
    assert alive(family) == []
    assert not sockets.exists()
    assert "Traceback" not in serve.output()

    made_while_stopped = admin_key(folder)
    again = start("serve", "--data-dir", folder, "--port", port)
    http = again.client(port)
    assert Carrier(http, carrier.key).all("/v1/bookings") == [booking]
    ok(Council(http, made_while_stopped).get("/v1/admin/city"))
    family = again.family()
    assert (again.stop(signal.SIGINT), alive(family)) == (0, [])


def test_a_dead_child_is_started_again_and_a_killed_server_leaves_nothing(start, tmp_path):
    port = free_port()
    serve = start("serve", "--port", port, cwd=tmp_path)
    council = council_at_noon(serve.client(port), admin_key(tmp_path / "baybook-data"))
    carrier, area = council.carrier(), council.nightly()
    request = carrier.request(area, "09:00")
    children = psutil.Process(serve.popen.pid).children()
    assert {child.cmdline()[-1] for child in children} >= {"scheduler", "solve", "push", "study"}
    for child in children:
        child.kill()
    serve.client(port)
    council.start_allocation()
    serve.until(lambda: carrier.answer(request)["status"] == "confirmed")

    family = serve.family()
    serve.stop(signal.SIGKILL)
    eventually(lambda: not alive(family), 60)
    http = start("serve", "--port", port, cwd=tmp_path).client(port)
    assert Carrier(http, carrier.key).answer(request)["status"] == "confirmed"


def test_with_both_urls_it_starts_no_server_and_writes_no_folder(start, sockets, tmp_path):
    urls, port = (
        {"database_url": new_database(sockets), "broker_url": embedded.broker_url(sockets)},
        free_port(),
    )
    serve = start("serve", "--port", port, cwd=tmp_path, **urls)
    ok(Council(serve.client(port), admin_key(**urls)).get("/v1/admin/city"))
    assert not SERVERS & {process.name() for process in alive(serve.family())}
    assert not (tmp_path / "baybook-data").exists()


def test_the_api_is_alive_but_not_ready_before_the_migration(start, sockets):
    url, port = new_database(sockets), free_port()
    api = start("api", "--port", port, database_url=url)
    with httpx.Client(base_url=f"http://127.0.0.1:{port}", trust_env=False) as http:
        api.until(lambda: http.get("/healthz").status_code == 200)
        refused(http.get("/readyz"), 503, "not_migrated")
        refused(http.get("/v1/areas", headers={"Authorization": "Bearer any"}), 503, "not_migrated")
        one_line(run("admin-key", database_url=url), "baybook migrate")
        assert run("migrate", database_url=url).returncode == 0
        ok(http.get("/readyz"))


def test_mistakes_in_starting_are_one_clear_line(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        one_line(run("serve", "--data-dir", tmp_path / "data", "--port", port), f"Port {port}", "in use")
    with claim_port("127.0.0.1", 0) as of_one_still_starting:
        one_line(
            run("serve", "--data-dir", tmp_path / "data", "--port", of_one_still_starting.getsockname()[1]),
            "in use",
        )
    assert not (tmp_path / "data").exists()
    (tmp_path / "file").touch()
    one_line(run("serve", "--data-dir", tmp_path / "file", "--port", 0), "it is a file")
    one_line(run("worker"), "BAYBOOK_DATABASE_URL is not set")
    one_line(run("migrate", database_url="sqlite:///city.db"), "BAYBOOK_DATABASE_URL", "postgresql://")
    one_line(run("migrate", database_url="postgresql://me:secret@db:port/x"), "BAYBOOK_DATABASE_URL")
    one_line(run("migrate", database_url=embedded.database_url(tmp_path)), "does not answer")
    one_line(run("api", solve_seconds="soon"), "BAYBOOK_SOLVE_SECONDS")
