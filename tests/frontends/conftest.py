import os
import tempfile

import pytest


@pytest.fixture
def desktop(tmp_path):
    """An environment that leads to nothing of the real desktop."""
    home = tmp_path / "张 三's <home> & co"
    home.mkdir()
    with tempfile.TemporaryDirectory() as sockets:  # their paths must be short
        yield {
            "PATH": os.environ["PATH"],
            "HOME": str(home),
            "LANG": "C.UTF-8",
            "GIO_USE_VFS": "local",
            "XDG_RUNTIME_DIR": sockets,
            "DBUS_SESSION_BUS_ADDRESS": f"unix:path={sockets}/dbus",
            "IBUS_ADDRESS": f"unix:path={sockets}/ibus",
        }
