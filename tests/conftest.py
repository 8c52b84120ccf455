import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from app.operations.servers import embedded
from app.operations.servers.data_folder import DataFolder
from tests.support.receiver import Receiver

pytest_plugins = ["tests.support.service"]

# The tests of these folders each begin with an empty city and a set clock.
SERVICE_FOLDERS = {
    *("access", "benchmarks", "booking", "compatibility", "core", "council", "exchange"),
    *("demo", "kerbside", "notify", "operations", "planning", "web"),
}
# An emulated graphics card only costs time.
NO_GPU = ["--disable-gpu", "--disable-software-rasterizer"]


@pytest.fixture(autouse=True)
def empty_city(request):
    if request.path.relative_to(Path(__file__).parent).parts[0] in SERVICE_FOLDERS:
        request.getfixturevalue("admin_key")


@pytest.fixture(scope="session")
def servers(tmp_path_factory):
    return DataFolder(tmp_path_factory.mktemp("servers"))


@pytest.fixture(scope="session")
def sockets(servers):
    """The socket folder of one real Postgres and one real Valkey, shared by the whole run."""
    with servers.private_sockets() as path, embedded.postgres(servers, path), embedded.valkey(servers, path):
        yield path


@pytest.fixture
def receivers():
    """Makes webhook receivers on the loopback address, and closes them afterwards."""
    made = []

    def make(**behaviour):
        made.append(Receiver(**behaviour))
        return made[-1]

    yield make
    for receiver in made:
        receiver.close()


@pytest.fixture(scope="module")
def browser():
    """Real Chromium. It is installed if it is missing, and if that fails, so does the test."""
    path = subprocess.check_output([Path(__file__).parents[1] / "scripts" / "browser"], text=True).strip()
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=NO_GPU)
        yield chromium
        chromium.close()
