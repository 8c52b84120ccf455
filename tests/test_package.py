"""What the package says of itself, and what an upgrade of it must not trip over."""

import ast
import os
import re
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

ROOT = Path(__file__).parents[1]
OWN = "app", "worker", "migrations"


def normal(name):
    return re.match(r"[\w.-]+", name)[0].lower().replace("_", "-")


def test_whatever_is_imported_is_declared_with_a_bound():
    """`scripts/check-lowest` shows that the bounds are true."""
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    assert [each for each in declared if not re.search("[>=]=", each)] == []
    imported = set()
    for path in (path for folder in OWN for path in (ROOT / folder).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = (
                    [node.module] if isinstance(node, ast.ImportFrom) else [each.name for each in node.names]
                )
                imported |= {name.partition(".")[0] for name in names}
    packages, names = packages_distributions(), set(map(normal, declared))
    foreign = imported - {*OWN, *sys.stdlib_module_names}
    assert {name for name in foreign if names.isdisjoint(map(normal, packages[name]))} == set()


def test_a_kernel_is_compiled_anew_for_another_release_or_another_files_constant(tmp_path):
    (tmp_path / "sums.py").write_text(
        "import sys\n"
        "from app.engine.toolkit import jit\n"
        "from limits import MOST\n"
        "jit._release = lambda: sys.argv[1]\n"
        "@jit.kernel\n"
        "def most(): return MOST\n"
        "print(most(), 'cached' if most.stats.cache_hits else 'compiled')\n"
    )

    def after_upgrade(release, most):
        (tmp_path / "limits.py").write_text(f"MOST = {most}\n")
        return subprocess.check_output(
            [sys.executable, "-B", tmp_path / "sums.py", release], text=True
        ).strip()

    upgrades = ("1", 5), ("1", 5), ("1", 7), ("2", 7)
    assert [after_upgrade(*each) for each in upgrades] == [
        "5 compiled",
        "5 cached",
        "7 compiled",
        "7 compiled",
    ]


def test_the_servers_are_found_when_tmpdir_lies_under_a_folder_that_all_can_write(tmp_path):
    (temporary := tmp_path / "open" / "tmp").mkdir(parents=True)
    temporary.parent.chmod(0o777)
    command = [sys.executable, "-m", "app.cli", "admin-key", "--data-dir", tmp_path / "data"]
    environment = {
        name: value for name, value in os.environ.items() if not name.startswith(("BAYBOOK_", "XDG_"))
    }
    assert subprocess.check_output(command, env=environment | {"TMPDIR": str(temporary)}).startswith(b"bb_")
