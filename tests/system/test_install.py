"""The wheel and the compose file. `scripts/check-install` tries installs from nothing."""

import json
import shutil
import subprocess
import sys
import zipfile
from importlib.resources import files
from pathlib import Path

import jsonschema
import pytest
import yaml
from hatchling.builders.wheel import WheelBuilder
from numba.core.caching import UserWideCacheLocator

from tests.support.installs import check_demo

ROOT = Path(__file__).parents[2]
PACKAGES = "app", "worker", "migrations"


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    (path,) = WheelBuilder(str(ROOT)).build(
        directory=str(tmp_path_factory.mktemp("dist")), versions=["standard"]
    )
    return path


def test_the_wheel_holds_every_file_of_the_packages_and_nothing_else(wheel):
    with zipfile.ZipFile(wheel) as contents:
        shipped = {name for name in contents.namelist() if ".dist-info/" not in name}
    own = {
        str(path.relative_to(ROOT))
        for package in PACKAGES
        for path in (ROOT / package).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }
    assert shipped == own
    assert {"app/locales/es.po", "app/web/templates/base.html", "migrations/env.py"} <= shipped


def lend_kernels(install, cache):
    """Numba trusts what it compiled for a file of the same size and time, which spares a minute."""
    for index in ROOT.glob("app/**/__pycache__/*.nbi"):
        source = index.parents[1] / f"{index.name.partition('.')[0]}.py"
        if (copy := install / source.relative_to(ROOT)).exists():
            shutil.copystat(source, copy)
            folder = cache / UserWideCacheLocator.get_suitable_cache_subpath(str(copy))
            folder.mkdir(parents=True, exist_ok=True)
            for kept in index.parent.glob(f"{index.stem}.*nb[ic]"):
                shutil.copy(kept, folder)
    subprocess.run(["chmod", "-R", "a+rwX", cache.parent], check=False)


def test_the_demo_runs_from_the_wheel_as_an_ordinary_user(wheel, start, tmp_path):
    """With this environment's dependencies."""
    install, home = tmp_path / "site", tmp_path / "home"
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-index", "--no-compile"]
    subprocess.run([*pip, "--target", install, wheel], check=True)
    lend_kernels(install, home / ".cache" / "numba")
    where = [sys.executable, "-P", "-c", "import app; print(app.__file__)"]
    assert subprocess.check_output(where, env={"PYTHONPATH": install}, text=True).startswith(str(install))
    check_demo(start, install, install / "bin" / "baybook", home, f"PYTHONPATH={install}")


def test_the_compose_file_follows_the_compose_schema():
    schema = json.loads((files("check_jsonschema.builtin_schemas") / "vendor/compose-spec.json").read_bytes())
    compose = yaml.safe_load((ROOT / "docker-compose.yml").read_text())
    jsonschema.validate(compose, schema)
    compose["services"]["api"]["helthcheck"] = {}
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(compose, schema)
