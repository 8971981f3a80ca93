"""A real server, worker and database, for benchmarks and for tests whose subject is a process.

Other tests use `in_process.InProcessService`, which has the same methods and starts at once.
The database is SQLite, or a new one on the PostgreSQL server at NINEHERTZ_TEST_POSTGRES_URL.
"""

import os
import re
import subprocess
import sys
import tempfile
import time
import uuid
from contextlib import suppress
from functools import cache
from pathlib import Path

import httpx
import psutil
import psycopg

from app.access.roles import Role
from app.access.schemas import NewUser
from app.access.tokens import create_token
from app.access.users import invite_user
from app.core.migrate import open_store
from app.core.settings import Settings
from app.operations.hooks import wire_hooks
from app.uploads import parsing
from tests.builders import encoded

COMMAND = str(Path(sys.executable).with_name("ninehertz"))
PASSWORD = "a long enough password"
POSTGRES_URL = os.environ.get("NINEHERTZ_TEST_POSTGRES_URL")


def eventually(check, timeout_s=180, interval_s=0.05):
    """The first truthy result. The timeout only keeps a broken run from hanging."""
    deadline = time.monotonic() + timeout_s
    while not (result := check()):
        assert time.monotonic() < deadline, "Gave up waiting."
        time.sleep(interval_s)
    return result


def children(process, module):
    """The children of this process that run this module."""
    found = []
    for child in psutil.Process(process.pid).children():
        with suppress(psutil.Error):
            if module in child.cmdline():
                found.append(child)
    return found


def new_database(server_url=POSTGRES_URL, template="template1"):
    if not server_url:
        return None
    name = f"test_{uuid.uuid4().hex}"
    with psycopg.connect(server_url, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
    return f"{server_url.rpartition('/')[0]}/{name}"


@cache
def _migrated(postgres_url):
    """An empty database of this release: its name on PostgreSQL, or else its file's content."""
    with tempfile.TemporaryDirectory() as folder:
        url = new_database(postgres_url)
        settings = Settings(data_dir=folder, database_url=url, files_url=None)
        open_store(settings).close()
        return url.rpartition("/")[2] if url else settings.sqlite_path.read_bytes()


class Service:
    def __init__(self, folder, postgres_url=POSTGRES_URL, *, tokens=None, **settings):
        """Given another service's `tokens`, the store is left empty, to be filled from that one."""
        wire_hooks()  # For work that a test does in its own process.
        self.folder = Path(folder)
        settings.setdefault("files_url", None)
        settings.setdefault("data_dir", self.folder / "data")
        # Copying a database takes a tenth of the time of migrating one.
        if "database_url" not in settings:
            template = postgres_url and _migrated(postgres_url)
            settings["database_url"] = new_database(postgres_url, template)
        self.settings = Settings(**settings)
        if not self.settings.database_url and not self.settings.data_dir.exists():
            self.settings.data_dir.mkdir(mode=0o700, parents=True)
            self.settings.sqlite_path.write_bytes(_migrated(None))
        self.store = open_store(self.settings)
        self.tokens = tokens or {role: create_token(self.store, role, role) for role in Role}
        self.environment = {**os.environ, **self.settings.as_environment()}
        self.log = self.folder / "log.txt"
        self.processes = []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()
        self.store.close()

    def spawn(self, *arguments):
        with self.log.open("a") as log:
            process = subprocess.Popen(
                [COMMAND, *arguments], env=self.environment, stdout=log, stderr=log, cwd=self.folder
            )
        self.processes.append(process)
        return process

    def run(self, *arguments):
        command = [COMMAND, *map(str, arguments)]
        return subprocess.run(command, env=self.environment, capture_output=True, text=True)

    def start(self, workers=1):
        seen = self.log.stat().st_size if self.log.exists() else 0
        self.server = self.spawn("serve", "--port", "0", "--workers", str(workers))

        def announced():
            assert self.server.poll() is None, self.log.read_text()
            return re.search(rb"serving on (\S+)", self.log.read_bytes()[seen:])

        self.url = eventually(announced)[1].decode()
        self.http = self.client("clinician")
        self.http.get(f"{self.url}/health").raise_for_status()
        return self

    def stop(self):
        for process in self.processes:
            process.terminate()
        for process in self.processes:
            process.wait(60)
        self.processes = []

    def workers(self):
        return children(self.server, "workers")

    def parsers(self):
        return children(self.server, parsing.read_exports.__module__)

    def client(self, role=None):
        headers = {"Authorization": f"Bearer {self.tokens[role]}"} if role else {}
        return self._connect(f"{self.url}/api/v1", headers)

    def _connect(self, base_url, headers=None):
        return Visitor(base_url=base_url, headers=headers, timeout=120, trust_env=False)

    def browser(self, role=None):
        """A client with cookies, signed in as a new user with this role."""
        visitor = self._connect(self.url)
        if role:
            visitor.user = invite_user(self.store, NewUser(name=uuid.uuid4().hex, role=role))
            fields = {"name": visitor.user.name, "password": PASSWORD, "again": PASSWORD}
            assert visitor.submit(visitor.user.link, **fields).status_code == 303
        return visitor

    def patient(self, timezone="UTC", **details):
        body = {"code": uuid.uuid4().hex[:12], "timezone": timezone}
        body |= {name: str(value) for name, value in details.items()}
        return Chart(self, self.http.post("/patients", json=body).raise_for_status().json())

    def after_jobs(self, check):
        """The truthy result of `check`, once the jobs that it depends on have run."""
        return eventually(check, interval_s=0.1)

    def finished(self, path):
        """The job, run or EEG recording at this path, once it is done or has failed."""
        admin = self.client("admin")

        def ended():
            reply = admin.get(path).raise_for_status().json()
            return reply["state"] in ("done", "failed") and reply

        return self.after_jobs(ended)


class Visitor(httpx.Client):
    """The web app without a browser."""

    def page(self, path, **params):
        return self.get(path, params=params, headers={"Accept": "text/html"})

    def csrf(self):
        return re.search(r'name="csrf" content="(\w+)"', self.page("/sign-in").text)[1]

    def submit(self, path, **fields):
        return self.post(path, data={"csrf": self.csrf(), **fields})


class Chart:
    """One patient, over HTTP."""

    def __init__(self, service, created):
        self.service = service
        self.id, self.code = created["id"], created["code"]
        self.path = f"/patients/{self.id}"

    def get(self, route, **params):
        return self.service.http.get(f"{self.path}/{route}", params=params)

    def json(self, route, **params):
        return self.get(route, **params).raise_for_status().json()

    def upload(self, content, **params):
        files = {"file": ("export", encoded(content) if isinstance(content, dict) else content)}
        return self.service.http.post(f"{self.path}/exports", files=files, params=params)

    def put_states(self, periods):
        states = [{name: str(value) for name, value in vars(each).items()} for each in periods]
        return self.service.http.put(f"{self.path}/states", json=states).raise_for_status()

    def settled(self, route="metrics", **params):
        def ready():
            reply = self.json(route, **params)
            assert not reply["error"]
            return not reply["pending"] and reply

        return self.service.after_jobs(ready)

    def results(self):
        """Everything that the samples lead to."""
        return {
            "days": self.settled()["days"],
            "status": self.json("status"),
            "samples": self.json("samples", limit=50_000),
        }


def assert_same_results(found, expected):
    for part in ("status", "samples", "days"):
        assert found[part] == expected[part]
