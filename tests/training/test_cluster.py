"""A cluster that is set up wrongly, or that breaks."""

import logging
import os
import signal
import time

import numpy as np
import pytest
from helpers import SAMPLE, assert_refused, run, wait_for

import pinyin_lm
from pinyin_lm.training import dask_cluster


@pytest.mark.parametrize(
    ("odd", "source", "cause"),
    [
        ("scheduler", "import not_installed", "no working pinyin-lm"),
        ("worker", "import not_installed", "no working pinyin-lm"),
        ("worker", "__version__ = '0.0'", "pinyin-lm 0.0"),
    ],
)
def test_a_machine_without_this_version_is_named(tmp_path, start_dask, odd, source, cause):
    address = start_dask(odd=odd, source=source).address
    done = run("count", SAMPLE, "-o", tmp_path / "counts", "--scheduler", address)
    assert_refused(done, f"the {odd} ", cause)


def test_large_blocks_and_a_lost_scheduler_make_no_noise(start_dask, recwarn):
    address, scheduler, _ = start_dask()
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


def test_a_worker_may_die_while_the_other_waits_for_its_data(start_dask):
    def prefer(worker):
        return {"workers": worker, "allow_other_workers": True}

    address = start_dask(workers=2, threads=2).address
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
        wait_for(lambda: len(client.processing()[survivor]) >= len(merges), "the merges to start")
        os.kill(process, signal.SIGKILL)
        assert [merge.result(60) for merge in merges] == [*range(10)]
