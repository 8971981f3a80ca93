import pytest
from argon2 import PasswordHasher

from app.access import passwords
from tests.service.harness import Service
from tests.service.in_process import InProcessService


@pytest.fixture(scope="session", autouse=True)
def cheap_passwords():
    """Argon2 at its lowest cost. Real servers, in the slow tests, pay the whole of it."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(passwords, "_HASHER", PasswordHasher(1, 8, 1))
        yield


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """One service in this process, shared by the tests that only add patients of their own."""
    folder = tmp_path_factory.mktemp("service")
    with InProcessService(folder, max_export_mb=20, max_unpacked_mb=40) as each:
        yield each.start()
        each.drain_jobs()
        assert "Traceback" not in each.log.read_text()


@pytest.fixture
def own_service(tmp_path):
    """A service in this process, not started yet, for a test to do with as it likes."""
    with InProcessService(tmp_path) as each:
        yield each


@pytest.fixture
def process_service(tmp_path):
    """A service of real processes, not started yet. A test that starts it is marked slow."""
    with Service(tmp_path, worker_timeout_s=3) as each:
        yield each
