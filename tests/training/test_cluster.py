"""A cluster that is set up wrongly, or that breaks."""

import json
import logging
import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack

import numpy as np
import pytest
from helpers import SAMPLE, assert_refused, require, run, write

import pinyin_lm
from pinyin_lm.training import dask_cluster


@pytest.fixture
def start(tmp_path):
    """Gives a scheduler's address and process. The `odd` program has `source` for our package."""
    require("distributed")
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "cwd": tmp_path}

    def started(odd=None, source="", workers=1):
        (tmp_path / "odd" / "pinyin_lm").mkdir(parents=True)
        write(tmp_path / "odd" / "pinyin_lm" / "__init__.py", source)
        for program, *flags in [["worker", "--no-nanny"]] * workers + [
            ["scheduler", "--port", "0"]
        ]:
            command = [sys.executable, "-m", "dask", program, *flags, "--scheduler-file", "at"]
            environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(tmp_path)}
            if program == odd:
                environment["PYTHONPATH"] = str(tmp_path / "odd")
            process = stack.enter_context(
                subprocess.Popen(command + local, env=environment, **quiet)
            )
            stack.callback(process.kill)
        for _ in range(600):
            try:
                return json.loads((tmp_path / "at").read_text())["address"], process
            except (OSError, ValueError):
                time.sleep(0.1)
        pytest.fail("the scheduler did not start")

    with ExitStack() as stack:
        yield started


@pytest.mark.parametrize(
    ("odd", "source", "cause"),
    [
        ("scheduler", "import not_installed", "no working pinyin-lm"),
        ("worker", "import not_installed", "no working pinyin-lm"),
        ("worker", "__version__ = '0.0'", "pinyin-lm 0.0"),
    ],
)
def test_a_machine_without_this_version_is_named(tmp_path, start, odd, source, cause):
    address, _ = start(odd, source)
    done = run("count", SAMPLE, "-o", tmp_path / "counts", "--scheduler", address)
    assert_refused(done, f"the {odd} ", cause)


def test_large_blocks_and_a_lost_scheduler_make_no_noise(start, recwarn):
    address, scheduler = start()
    with (
        pytest.raises(pinyin_lm.InputError, match="the scheduler went away"),
        dask_cluster.connect(address, 1, None) as connected,
    ):
        assert connected.submit(len, np.zeros(2_000_000)).result() == 2_000_000
        waiting = connected.submit(time.sleep, 60)
        scheduler.kill()
        waiting.result()
    assert not [each for each in recwarn if "large graph" in str(each.message)]
    assert not logging.getLogger("distributed.client").isEnabledFor(logging.ERROR)


def test_a_worker_may_die_while_the_other_waits_for_its_data(start):
    def prefer(worker):
        return {"workers": worker, "allow_other_workers": True}

    address, _ = start(workers=2)
    with dask_cluster.connect(address, 1, None) as connected:
        client = connected._client
        client.wait_for_workers(2, 60)
        (doomed, process), (survivor, _) = client.run(os.getpid).items()
        # Many tasks of one kind go through the scheduler's queue.
        runs = [connected.submit(abs, 0)] + [
            client.submit(abs, n, workers=survivor) for n in range(9)
        ]
        parts = [client.submit(max, runs[0], n, **prefer(doomed)) for n in range(10)]
        client.gather(runs + parts)
        runs.pop(0).release()
        os.kill(process, signal.SIGSTOP)
        merges = [client.submit(float, part, **prefer(survivor)) for part in parts]
        while len(client.processing()[survivor]) < len(merges):
            time.sleep(0.05)
        os.kill(process, signal.SIGKILL)
        assert [merge.result(60) for merge in merges] == [*range(10)]
