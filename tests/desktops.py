"""A desktop with a home and a bus of its own, and no screen."""

import subprocess
import time
from contextlib import contextmanager

BUS_CONFIG = """<busconfig><type>session</type><listen>unix:path={socket}</listen>
<policy context="default"><allow send_destination="*"/><allow receive_sender="*"/><allow own="*"/>
</policy></busconfig>"""


def wait_until(condition):
    from gi.repository import GLib

    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        if not GLib.MainContext.default().iteration(False):
            time.sleep(0.005)


@contextmanager
def running(command, environment, socket):
    with subprocess.Popen(command, env=environment, cwd=socket.parent) as process:
        try:
            wait_until(lambda: socket.exists() or process.poll() is not None)
            assert process.poll() is None
            yield
        finally:
            process.terminate()
