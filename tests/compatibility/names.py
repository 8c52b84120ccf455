"""The Python names of a version, and the names that it stores or publishes outside its OpenAPI document."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
LIBRARIES = "app.engine", "app.formats", "app.studies"


def today():
    return {"modules": modules(), "names": published()}


def _sources():
    for package in "app", "worker", "migrations":
        for path in sorted((ROOT / package).rglob("*.py")):
            parts = path.relative_to(ROOT).with_suffix("").parts
            # Alembic runs these files by their paths, and `__main__` runs the command when imported.
            if parts[-1] not in ("env", "__main__") and "versions" not in parts:
                yield ".".join(parts).removesuffix(".__init__"), ast.parse(path.read_text("utf-8"))


def modules():
    """Every module. For a library's, its public functions with their parameters, and its classes."""
    return {name: _public(tree) if name.startswith(LIBRARIES) else {} for name, tree in _sources()}


def _public(tree):
    found = {}
    for node in tree.body:
        if isinstance(node, ast.FunctionDef) and not node.name.startswith("_"):
            found[node.name] = [each.arg for each in (*node.args.args, *node.args.kwonlyargs)]
        elif isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
            found[node.name] = None
    return found


def _second_arguments(functions):
    """The literal texts that the source passes as the second argument of these functions."""
    return sorted(
        {
            node.args[1].value
            for _, tree in _sources()
            for node in ast.walk(tree)
            if isinstance(node, ast.Call)
            and re.fullmatch(functions, ast.unparse(node.func))
            and len(node.args) > 1
            and isinstance(node.args[1], ast.Constant)
        }
    )


def published():
    """A route records its operation id as the audit action. Those ids are in the OpenAPI document."""
    from worker import tasks
    from worker.chores import CHORES

    return {
        "tasks": sorted(
            f"{name} on {task.queue}" for name, task in tasks.celery.tasks.items() if "." not in name
        ),
        "chores": sorted(CHORES),
        "audit actions": _second_arguments(r"(audit\.)?record"),
        "audit actors": _second_arguments(r"(audit\.)?act(ing)?_as"),
    }
