"""Tests of logic never see the default model: a small one stands in for it.

So `Composer()` and `run("convert", …)` answer from fixtures/stand-in-corpus.txt. A test of the
model that ships asks for the fixture `default_model`.
"""

import os
import shutil
import sqlite3
from contextlib import closing, contextmanager

import pytest
from helpers import FIXTURES, SAMPLE, STAND_IN_VARIABLE, train_quietly, write

from pinyin_lm.model import model
from pinyin_lm.pinyin import converter
from pinyin_lm.proofreading import proofreader
from pinyin_lm.speech import rescorer

SHIPPED_PATH = model.default_model_path


@pytest.fixture(scope="session")
def small_model(tmp_path_factory):
    """What a user gets from the sample text, with no options."""
    return train_quietly(SAMPLE, tmp_path_factory.mktemp("model") / "small.plm")


@contextmanager
def run_folder(tmp_path_factory):
    """A folder that all of xdist's workers share, held by one at a time."""
    folder = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" not in os.environ:
        yield folder
        return
    # SQLite's lock works on any system, and is released if its holder dies.
    with closing(sqlite3.connect(folder.parent / "lock", timeout=600)) as lock:
        lock.execute("BEGIN EXCLUSIVE")
        yield folder.parent


def train_stand_in(path):
    path.parent.mkdir(exist_ok=True)
    for sample in SAMPLE.parent.glob("sample.*"):  # `samples` looks beside the default model
        shutil.copy(sample, path.parent)
    lines = (FIXTURES / "stand-in-corpus.txt").read_text("utf-8").splitlines()
    rows = (line.split("\t") for line in lines if line and not line.startswith("#"))
    corpus = write(path.parent / "corpus", "".join(f"{words}\n" * int(n) for n, words in rows))
    # Witten-Bell trusts repeated sentences, where Kneser-Ney would count each context once.
    # The character model is there so that the search takes the same steps as with the default.
    options = {"smoothing": "witten-bell", "character_model": 100_000, "character_passes": 2}
    train_quietly(corpus, path, segmented=True, jobs=1, **options)


@pytest.fixture(scope="session", autouse=True)
def stand_in_model(tmp_path_factory):
    """Its path. It is the default in this process, and in those that `helpers.COMMAND` starts."""
    with run_folder(tmp_path_factory) as folder:
        path = folder / "stand-in" / "stand-in.plm"
        if not path.exists():
            train_stand_in(path)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(model, "default_model_path", lambda: str(path))
        patch.setenv(STAND_IN_VARIABLE, str(path))
        patch.setenv("XDG_CONFIG_HOME", str(tmp_path_factory.mktemp("config")))  # not the user's
        yield path


@pytest.fixture
def default_model(monkeypatch):
    """Makes the model that ships the default again, for one test."""
    monkeypatch.setattr(model, "default_model_path", SHIPPED_PATH)
    monkeypatch.delenv(STAND_IN_VARIABLE)
    caches = (
        converter._default_converter,
        proofreader._shared_proofreader,
        rescorer._shared_rescorer,
    )
    for cache in caches:
        cache.cache_clear()
    yield
    for cache in caches:
        cache.cache_clear()
