import pytest

from app.cli import embedded
from app.cli.data_folder import DataFolder
from tests.support.receiver import Receiver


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
