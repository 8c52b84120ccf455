import pytest

from tests.support.processes import Process


@pytest.fixture
def start(tmp_path):
    """Starts a baybook command, and stops it after the test."""
    started = []

    def begin(*arguments, **options):
        started.append(Process(tmp_path / f"{len(started)}.log", *arguments, **options))
        return started[-1]

    yield begin
    for process in started:
        process.stop()
        print(process.output())
