"""Too slow for every change, so only `scripts/check-install` runs these."""

import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.installs import check_demo

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_a_clean_install_runs_the_demo(source, start, tmp_path):
    install, wanted = tmp_path / "venv", f"git+{ROOT.as_uri()}"
    subprocess.run([sys.executable, "-m", "venv", install], check=True)
    pip = [install / "bin" / "pip", "--quiet", "--disable-pip-version-check"]
    if source == "wheel":
        subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, wanted], check=True)
        (wanted,) = tmp_path.glob("baybook-*.whl")
    # The wheel gets the locked versions, and the other whichever are newest.
    versions = ["--constraint", ROOT / "requirements.lock"] if source == "wheel" else []
    subprocess.run([*pip, "install", *versions, wanted], check=True, cwd=tmp_path)
    check_demo(start, install, install / "bin" / "baybook", tmp_path / "home")
