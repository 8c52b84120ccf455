import json
import os
import subprocess
from pathlib import Path

from app.operations.servers.supervisor import own_command

EXAMPLE = Path(__file__).parents[2] / "examples/old-town-areas.csv"


def test_areas_are_imported_with_no_server_running(tmp_path):
    def run(file, *options):
        command = own_command("import-areas", str(file), "--data-dir", str(tmp_path / "data"), *options)
        environment = {name: value for name, value in os.environ.items() if not name.startswith("BAYBOOK_")}
        return subprocess.run(command, capture_output=True, text=True, env=environment)

    assert run(EXAMPLE).stdout.startswith("4 created, 0 updated")
    assert json.loads(run(EXAMPLE, "--json").stdout)["unchanged"] == 4
    (bad := tmp_path / "bad.csv").write_text("code,spots\n001,2\n002,many\n")
    refusal = run(bad)
    assert (refusal.returncode, refusal.stdout) == (2, "")
    assert f"{bad}: row 3: spots is 'many'" in refusal.stderr
