"""An installed baybook, run in the least friendly setting that it should still work in."""

import os
import pwd
import re
import subprocess
from datetime import UTC, datetime, timedelta

from app.operations.servers import embedded
from tests.support.clients import Council, ok
from tests.support.processes import admin_key, alive, free_port


def _as_ordinary_user(home):
    """Root can write anywhere, so it is no test of a read-only install."""
    if os.geteuid() != 0:
        return []
    nobody = pwd.getpwnam("nobody")
    os.chown(home, nobody.pw_uid, nobody.pw_gid)
    return embedded._run_as(nobody.pw_uid, nobody.pw_gid)


def check_demo(start, install, program, home, *variables):
    """From a read-only `install`, beside somebody's own modules, with a long data path that has spaces."""
    home.mkdir(exist_ok=True)
    for name in "app", "worker", "migrations":
        (home / f"{name}.py").write_text("raise SystemExit('not this one')")
    folder, port = home / ("the council's own data, " * 5), free_port()
    prefix = [*_as_ordinary_user(home), "env", "-u", "XDG_CACHE_HOME", f"HOME={home}", *variables]

    def demo():
        arguments = "serve", "--demo", "--data-dir", folder, "--port", port
        serve = start(*arguments, cwd=home, prefix=prefix, program=program)
        serve.until(lambda: "another terminal" in serve.output(), seconds=600)
        saved = dict(re.findall(r"(\w+)=(.*)", (folder / "demo.env").read_text()))
        assert all(saved[name] in serve.output() for name in ("URL", "ADMIN_KEY", "CARRIER_KEY"))
        http = serve.client(port)
        lists = "areas", "admin/carriers", "admin/keys", "admin/requests", "admin/bookings"
        found = {name: Council(http, saved["ADMIN_KEY"]).all(f"/v1/{name}") for name in lists}
        # The vans on the street today follow the clock.
        found["admin/bookings"] = [each for each in found["admin/bookings"] if each["request"]]
        for key in found["admin/keys"]:
            del key["last_used_at"]
        return serve, http, found

    def stop(serve):
        family = serve.family()
        assert {process.uids().effective for process in alive(family)} == {home.stat().st_uid} != {0}
        assert (serve.stop(), alive(family)) == (0, [])
        assert "Traceback" not in serve.output()

    subprocess.run(["chmod", "-R", "a-w", install], check=True)
    try:
        serve, _, first = demo()
        assert len(first["admin/requests"]) == len(first["admin/bookings"]) > 100
        stop(serve)
        serve, http, second = demo()
        assert second == first, "a second start must add nothing"

        english, spanish = (http.get("/", headers={"Accept-Language": code}).text for code in ("en", "es"))
        assert 'lang="es"' in spanish
        assert re.search("<h1.*?</h1>", english, re.S)[0] != re.search("<h1.*?</h1>", spanish, re.S)[0]
        needed = re.findall(r'(?:src|href)="(/[^"]+\.(?:css|js|svg)[^"]*)"', english + http.get("/docs").text)
        assert len(needed) >= 4
        assert [address for address in needed if http.get(address).status_code != 200] == []
        ok(http.get("/openapi.json"))

        council = Council(http, admin_key(folder), str(datetime.now(UTC).date() + timedelta(days=2)))
        ok(council.get("/v1/admin/city"))
        carrier = council.carrier()
        carrier.book(council.area(), "10:00", vehicle=carrier.vehicle("V1"))
        stop(serve)
    finally:
        subprocess.run(["chmod", "-R", "u+w", install], check=True)
