import gzip
import io
import json
import socket
import tracemalloc
import zipfile

import httpx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.api.limits import BURST_S
from app.core.rates import RateLimit, TooOftenError
from ninehertz import read_exports
from ninehertz._utils import nesting, text
from ninehertz.errors import InputError, TooLargeError
from ninehertz.percept.files import reading as files
from tests.builders import document, encoded, power, zipped
from tests.service.harness import Service
from tests.service.in_process import in_process

MB = 1_000_000
METHODS = {"deflate": zipfile.ZIP_DEFLATED, "bzip2": zipfile.ZIP_BZIP2, "lzma": zipfile.ZIP_LZMA}
MULTIPART = "multipart/form-data; boundary=x"


def packed(content, method):
    if method == "gzip":
        return gzip.compress(content, 1)
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", METHODS[method]) as archive:
        archive.writestr("a.json", content)
    return file.getvalue()


def peak_mb(content, error, cause, limit_mb):
    tracemalloc.start()
    try:
        with pytest.raises(error, match=cause):
            read_exports(content, max_unpacked_bytes=limit_mb * MB)
        return tracemalloc.get_traced_memory()[1] / MB
    finally:
        tracemalloc.stop()


def test_a_gzip_bomb_is_refused_without_being_held():
    bomb = gzip.compress(b'{"a": [') + gzip.compress(b"0," * 5 * MB) * 26

    assert peak_mb(bomb, TooLargeError, "150 MB", 150) < 30
    assert peak_mb(bomb, TooLargeError, "One JSON file .* 250 MB", 1000) < 45


@pytest.mark.parametrize(("start", "cause"), [(b"x", "not a JSON"), (b'{"a":' * 99, "nested")])
def test_junk_within_the_limit_is_not_held_either(start, cause):
    junk = gzip.compress(start) + gzip.compress(b"0" * 10 * MB) * 12

    assert peak_mb(junk, InputError, cause, 1000) < 45


@pytest.mark.parametrize("method", METHODS)
def test_a_zip_bomb_is_refused_without_being_held(method):
    bomb = packed(b" " * 20 * MB, method)

    assert peak_mb(bomb, TooLargeError, "2 MB", 2) < 1


def test_a_zip_that_understates_its_size_gets_no_further():
    bomb = bytearray(packed(b" " * 40 * MB, "bzip2"))
    size_at = bomb.rindex(b"PK\x01\x02") + 24
    bomb[size_at : size_at + 4] = (100).to_bytes(4, "little")

    assert peak_mb(bytes(bomb), TooLargeError, "2 MB", 2) < 12


def test_a_zip_of_countless_files_is_refused_before_it_is_listed(monkeypatch):
    monkeypatch.setattr(files, "_MAX_MEMBERS", 10)
    many = zipped({str(number): b"" for number in range(3000)})

    assert peak_mb(many, TooLargeError, "more than 10 files", 1) < 0.2


@pytest.mark.parametrize("method", ["gzip", *METHODS])
def test_an_export_that_is_unpacked_twice_reads_the_same(method, monkeypatch):
    monkeypatch.setattr(files, "_TRUSTED_BYTES", 1000)
    monkeypatch.setattr(files, "_BLOCK_BYTES", 1000)
    content = encoded(document(power(2)))

    (export,) = read_exports(packed(content, method))

    assert (
        export.visit == read_exports(content)[0].visit and len(export.samples["left"].time_s) == 288
    )


def depth(value):
    if isinstance(value, str):
        return 0
    return 1 + max(map(depth, value.values() if isinstance(value, dict) else value), default=0)


TEXTS = st.text('[]{}"\\é')


@given(st.recursive(TEXTS, lambda v: st.lists(v) | st.dictionaries(TEXTS, v)), st.integers(1, 9))
def test_depth_is_that_of_the_parsed_value(value, block):
    source = memoryview(json.dumps([value], ensure_ascii=False).encode())

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(text, "_BLOCK_BYTES", block)
        assert nesting.nests_too_deeply(source, depth(value))
        assert not nesting.nests_too_deeply(source, depth(value) + 1)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_deep_json_is_refused_in_a_body_and_in_an_export(service, encoding):
    def nested(levels):
        return ('{"a":' * levels + "0" + "}" * levels).encode(encoding)

    def as_body(content):
        headers = {"Content-Type": "application/json"}
        return service.http.post("/patients", content=content, headers=headers)

    for send in (as_body, service.patient().upload):
        for levels in (64, 65, 50_000):
            reply = send(nested(levels))
            assert reply.status_code == 422
            assert ("nested over 64" in reply.json()["detail"]) == (levels > 64)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Service(tmp_path_factory.mktemp("server"), max_export_mb=20) as each:
        yield each.start(workers=0)
        assert "Traceback" not in each.log.read_text()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("request_line", "media_type", "limit_mb"),
    [
        ("POST /api/v1/patients/x/exports", MULTIPART, 20),
        ("POST /api/v1/patients/x/measures/import", MULTIPART, 25),
        ("POST /api/v1/patients", "application/json", 1),
        ("PATCH /api/v1/patients/exports", MULTIPART, 1),
        ("POST /welcome/eeg", MULTIPART, 1),
    ],
)
def test_a_large_body_is_refused_before_it_is_sent(server, request_line, media_type, limit_mb):
    url = httpx.URL(server.url)
    head = (
        f"{request_line} HTTP/1.1\r\nHost: {url.host}\r\nConnection: close\r\n"
        f"Authorization: Bearer {server.tokens['clinician']}\r\nContent-Type: {media_type}\r\n"
        f"Content-Length: {(limit_mb + 1) * MB}\r\n\r\n"
    )
    with socket.create_connection((url.host, url.port), timeout=120) as connection:
        connection.sendall(head.encode())
        reply = connection.makefile("rb").read().decode()

    assert reply.startswith("HTTP/1.1 413") and f"larger than {limit_mb} MB" in reply


def test_a_body_of_unstated_length_is_cut_off(service):
    assert service.http.post("/patients", content=iter([b" " * MB] * 2)).status_code == 413


def test_too_many_requests_get_429_and_others_do_not_notice(service):
    with in_process(service, max_requests_per_s=1) as app:
        greedy = app.client("viewer")
        replies = (greedy.get("/absent") for _ in range(1000))
        n_answered, refusal = next((n, r) for n, r in enumerate(replies) if r.status_code != 404)

        assert n_answered >= 10
        assert (refusal.json()["status"], refusal.headers["retry-after"]) == (429, "1")
        assert greedy.get("http://localhost/health").status_code == 200
        assert app.client("viewer", "192.0.2.2").get("/absent").status_code == 404


def test_the_default_rate_lets_thousands_a_second_through_and_stops_a_flood(service):
    def n_refused(per_s):
        times_s = iter([step / per_s for step in range(30 * per_s)])
        allowance = service.settings.max_requests_per_s * BURST_S
        limit, refused = RateLimit("requests", allowance, BURST_S, times_s.__next__), 0
        for _ in range(30 * per_s):
            try:
                limit.take("one client")
            except TooOftenError:
                refused += 1
        return refused

    assert n_refused(5000) == 0
    assert n_refused(14_000) == pytest.approx(30 * (14_000 - 10_000) - 100_000, abs=2)


def test_turns_come_back_when_retry_after_says():
    clock = [0.0]
    limit = RateLimit("tries", 3, 60, lambda: clock[0])
    for client in ["a"] * 3 + list(map(str, range(3000))):
        limit.take(client)

    with pytest.raises(TooOftenError, match="20 s"):
        limit.take("a")
    clock[0] = 20
    limit.take("a")
    with pytest.raises(TooOftenError):
        limit.take("a")
