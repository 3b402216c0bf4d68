import json
import os
import subprocess
import sys
from contextlib import ExitStack
from typing import NamedTuple

import pytest
from helpers import require, wait_for, write

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Dask(NamedTuple):
    address: str
    scheduler: subprocess.Popen
    workers: list[subprocess.Popen]


@pytest.fixture
def start_dask(tmp_path):
    """Starts a cluster that ends with the test. The `odd` program has `source` for our package."""
    require("distributed")
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "cwd": tmp_path}

    def address():
        try:
            return json.loads((tmp_path / "at").read_text())["address"]
        except (OSError, ValueError):
            return None

    def start(workers=1, threads=1, odd=None, source=""):
        def launch(program, *flags):
            command = [sys.executable, "-m", "dask", program, *flags, "--scheduler-file", "at"]
            environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(tmp_path)}
            if program == odd:
                (tmp_path / "odd" / "pinyin_lm").mkdir(parents=True, exist_ok=True)
                write(tmp_path / "odd" / "pinyin_lm" / "__init__.py", source)
                environment["PYTHONPATH"] = str(tmp_path / "odd")
            process = subprocess.Popen(command + LOOPBACK, env=environment, **quiet)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        scheduler = launch("scheduler", "--port", "0")
        flags = ("--no-nanny", "--nthreads", str(threads))
        processes = [launch("worker", *flags) for _ in range(workers)]
        return Dask(wait_for(address, "the scheduler to start"), scheduler, processes)

    with ExitStack() as stack:
        yield start
