"""What a stored version let programs import, and what it stored or published under a name, is still there."""

import importlib
import inspect
import json
import os
import subprocess
import sys
import warnings

import pytest

from app.api import create_api
from tests.compatibility import names
from tests.support.databases import VERSIONS

pytestmark = pytest.mark.parametrize("stored", VERSIONS, ids=lambda folder: folder.name)

# They translated finished English by matching it, and nothing stands in their place.
REMOVED = {"app.core.phrases", "app.cli.sentences"}
# Importing the Celery app needs a broker's address, but does not connect to it.
ENVIRONMENT = {"BAYBOOK_BROKER_URL": "redis://127.0.0.1:1"}


def read(stored, name):
    return json.loads((stored / f"{name}.json").read_text())


def in_a_new_process(program):
    command = [sys.executable, "-c", program]
    return subprocess.check_output(command, cwd=names.ROOT, env=os.environ | ENVIRONMENT, text=True)


def test_every_module_still_imports(stored):
    listed = sorted(read(stored, "modules").keys() - REMOVED)
    program = f"import importlib; print(len([importlib.import_module(name) for name in {listed}]))"
    assert int(in_a_new_process(program)) == len(listed) > 300


def test_the_libraries_keep_their_functions_classes_and_parameters(stored):
    lost = []
    for path, public in read(stored, "modules").items():
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            module = public and importlib.import_module(path)
        for name, parameters in public.items():
            if not hasattr(module, name):
                lost.append(f"{path}.{name}")
            elif parameters:
                function = getattr(module, name)
                taken = list(inspect.signature(getattr(function, "py_func", function)).parameters)
                if [each for each in taken if each in parameters] != parameters:
                    lost.append(f"{path}.{name}({', '.join(parameters)})")
    assert lost == []


def test_tasks_chores_and_the_audit_trail_keep_their_names(stored):
    program = "import json; from tests.compatibility import names; print(json.dumps(names.published()))"
    today = json.loads(in_a_new_process(program))
    for kind, listed in read(stored, "names").items():
        assert listed and set(listed) - set(today[kind]) == set(), kind


def test_operations_and_schemas_keep_their_names(stored):
    """Generated clients are named after both, and the audit trail records operation ids as its actions."""

    def named(document):
        operations = {
            (method, path, operation["operationId"])
            for path, methods in document["paths"].items()
            for method, operation in methods.items()
        }
        return operations | set(document["components"]["schemas"])

    assert named(read(stored, "openapi")) - named(create_api().openapi()) == set()


def test_an_old_path_warns_and_gives_the_same_module(stored):
    program = """
import warnings
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    from app.no_shows import limits
    from app.events.outbox import tell
from app.booking.carrier_limits import service
from app.notify.events.outbox import record_events
print(limits is service, tell is record_events)
print(*(each.message for each in caught if each.category is DeprecationWarning), sep="\\n")
"""
    same, *warned = in_a_new_process(program).splitlines()
    assert same == "True True"
    assert "app.no_shows.limits has moved to app.booking.carrier_limits.service" in warned
