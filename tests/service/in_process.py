"""A second API on a service's database and files, with other settings. It starts at once."""

from contextlib import closing, contextmanager

from fastapi.testclient import TestClient

from app.api.application import create_api
from app.core.settings import Settings
from app.core.store import Store
from tests.service.harness import Visitor


class _Browser(TestClient):
    page, csrf, submit = Visitor.page, Visitor.csrf, Visitor.submit


class App:
    def __init__(self, service, store):
        self.tokens, self.store, self.api = service.tokens, store, create_api(store)

    def browser(self, address="192.0.2.1"):
        return _Browser(self.api, "http://localhost", client=(address, 1), follow_redirects=False)

    def client(self, role, address="192.0.2.1"):
        headers = {"Authorization": f"Bearer {self.tokens[role]}"}
        return TestClient(self.api, "http://localhost/api/v1", headers=headers, client=(address, 1))


@contextmanager
def in_process(service, **settings):
    with closing(Store(Settings(**dict(service.settings) | settings))) as store:
        yield App(service, store)
