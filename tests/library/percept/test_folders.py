"""Zips within zips, read in any order."""

import random
import tempfile
import zipfile
from contextlib import closing

import pytest

from ninehertz.errors import TooLargeError
from ninehertz.percept.files import Archives, folders
from tests.builders import zipped


@pytest.fixture
def copies(monkeypatch):
    """The temporary files that are made."""
    made = []

    def recorded():
        made.append(tempfile.TemporaryFile())  # noqa: SIM115
        return made[-1]

    monkeypatch.setattr(folders, "TemporaryFile", recorded)
    return made


def listed(archives, folder, content):
    (folder / "all").write_bytes(content)
    return archives.entries([("all", folder / "all")])


@pytest.mark.parametrize("max_open", [100, 2])
def test_members_are_read_in_any_order_and_after_closing(tmp_path, copies, monkeypatch, max_open):
    monkeypatch.setattr(folders, "_MAX_OPEN_ZIPS", max_open)
    years = {y: zipped({f"{n}.json": f"{y}/{n}.json" for n in range(5)}) for y in "abc"}
    with closing(Archives(10_000)) as archives:
        entries = listed(archives, tmp_path, zipped({"old": zipped(years)}))
        random.Random(0).shuffle(entries)
        assert [f"all/old/{e.read(100).decode()}" for e in entries] == [e.name for e in entries]
        assert len(entries) == 15 and sum(not each.closed for each in copies) <= max_open
        assert (len(copies) == 4) == (max_open == 100)
    assert all(each.closed for each in copies)
    with closing(archives):
        assert entries[0].name.endswith(entries[0].read(100).decode())


def test_a_bomb_of_zips_cannot_fill_the_disk(tmp_path, copies):
    def bloated(n_bytes):
        with zipfile.ZipFile(tmp_path / "inner", "w") as archive:
            archive.writestr("a.json", bytes(n_bytes))
        return (tmp_path / "inner").read_bytes()

    content = zipped({str(n): bloated(90_000) for n in range(20)} | {"big": bloated(100_000)})
    with closing(Archives(100_000)) as archives:
        *small, big = listed(archives, tmp_path, content)
        assert [len(each.read(100_000)) for each in small] == [90_000] * 20
        assert sum(not each.closed for each in copies) == 4
        with pytest.raises(TooLargeError):
            big.read(100_000)
