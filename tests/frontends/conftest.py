import pytest
from desktops import private_desktop


@pytest.fixture
def desktop(tmp_path):
    with private_desktop(tmp_path) as environment:
        yield environment
