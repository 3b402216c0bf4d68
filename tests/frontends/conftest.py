import pytest
from desktops import private_desktop
from frontends.http_server import serving


@pytest.fixture
def desktop(tmp_path):
    with private_desktop(tmp_path) as environment:
        yield environment


@pytest.fixture(scope="module")
def server():
    with serving("--allow-host", "typing.example") as running:
        yield running
