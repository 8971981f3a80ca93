from pathlib import Path

import pytest

from tests.compatibility.stores import Released, unpack

RELEASES = sorted((Path(__file__).parent / "releases").iterdir())


@pytest.fixture(scope="module", params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    """The folder of what one release wrote."""
    return request.param


@pytest.fixture(scope="module")
def unpacked(release, tmp_path_factory):
    return unpack(release, tmp_path_factory.mktemp("unpacked"))


@pytest.fixture
def released(unpacked, tmp_path):
    return Released(unpacked, tmp_path / "released")
