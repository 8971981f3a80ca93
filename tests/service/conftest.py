import pytest

from tests.service.harness import Service


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """One running service, shared by the tests that only add patients of their own."""
    with Service(tmp_path_factory.mktemp("service"), max_export_mb=20, max_unpacked_mb=40) as each:
        yield each.start()
        assert "Traceback" not in each.log.read_text()


@pytest.fixture
def own_service(tmp_path):
    """A service that is not started yet, for a test to do with as it likes."""
    with Service(tmp_path, worker_timeout_s=3) as each:
        yield each
