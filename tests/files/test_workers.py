"""Work that is shared among the cores comes back whole and in order."""

import os
import threading

import pytest

from pinyin_lm.errors import InputError
from pinyin_lm.files import workers
from pinyin_lm.files.workers import Batches, Workers


@pytest.fixture
def at_once(monkeypatch):
    monkeypatch.setattr(workers, "WARM_UP_SECONDS", 0)
    monkeypatch.setattr(workers, "WORTHWHILE_SECONDS", 0)


def where(_):
    return os.getpid(), threading.get_ident()


def test_a_small_input_starts_no_worker():
    with Workers(where, jobs=4) as pool:
        assert set(pool.results_of(range(100))) == {where(0)}


def test_a_large_one_does(at_once):
    with Workers(where, jobs=2) as pool:
        assert where(0) not in set(pool.results_of(range(20)))


def test_the_input_is_read_only_a_little_ahead(at_once):
    taken = []

    def tasks():
        for number in range(500):
            taken.append(number)
            yield number

    with Workers(abs, jobs=3) as pool:
        for expected, result in enumerate(pool.results_of(tasks())):
            assert result == expected and len(taken) <= result + 15


def test_held_tasks_are_answered_at_a_pause(monkeypatch):
    monkeypatch.setattr(workers, "WARM_UP_SECONDS", 0)
    delivered = []
    with Batches(Workers(sum, jobs=2), 2, delivered.append) as batches:
        for number in range(1, 6):
            batches.add(number)
        assert delivered == []
        batches.flush()
        assert delivered == [3, 7, 5]


def test_what_came_before_a_fault_of_the_input_is_answered(at_once):
    delivered = []
    with pytest.raises(InputError), Batches(Workers(sum, jobs=2), 2, delivered.append) as batches:
        for number in range(1, 6):
            batches.add(number)
        raise InputError("line 6")
    assert delivered == [3, 7, 5]


def test_nothing_after_a_failed_task_is_answered(at_once):
    def work(batch):
        if batch == [3]:
            raise InputError("three")
        return batch

    delivered = []
    batches = Batches(Workers(work, jobs=2), 1, delivered.extend)
    with pytest.raises(InputError, match="three"), batches:
        for number in range(1, 40):
            batches.add(number)
    assert delivered == [1, 2]
