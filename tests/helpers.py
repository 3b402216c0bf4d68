"""Small corpora and models for the tests."""

import importlib
import os
import random
import shutil
import subprocess
import sys
import time
import warnings
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import pinyin_lm
from pinyin_lm.counts.pairs import KeyPairs
from pinyin_lm.counts.tables import count_ngrams
from pinyin_lm.counts.workspace import Workspace
from pinyin_lm.smoothing.estimate import estimate
from pinyin_lm.smoothing.registry import method_named
from pinyin_lm.text.symbols import END_ID, START_ID

ROOT = Path(__file__).parent.parent
SAMPLE = ROOT / "data" / "sample.txt"
FIXTURES = ROOT / "tests" / "fixtures"

# `python -m pinyin_lm`, with the model that the variable names, if any, as its default.
STAND_IN_VARIABLE = "TESTS_STAND_IN_MODEL"
_LAUNCH = f"""
import os, runpy
if path := os.environ.get({STAND_IN_VARIABLE!r}):
    from pinyin_lm.model import model
    model.default_model_path = lambda: path
runpy.run_module("pinyin_lm", run_name="__main__", alter_sys=True)
"""
COMMAND = [sys.executable, "-c", _LAUNCH]


def run(*arguments, stdin="", **options):
    """The input is sent as bytes, since on Windows a pipe of text would change its line ends."""
    command = [*COMMAND, *map(str, arguments)]
    done = subprocess.run(
        command, input=stdin.encode(), capture_output=True, timeout=120, **options
    )
    done.stdout, done.stderr = (
        x.decode().replace("\r\n", "\n") for x in (done.stdout, done.stderr)
    )
    return done


def posix_only(reason):
    return pytest.mark.skipif(os.name != "posix", reason=reason)


def has_mode(path, mode):
    """Windows has no such bits. There a file takes the access list of its folder."""
    return os.name != "posix" or os.stat(path).st_mode & 0o777 == mode


# A name that would be markup in a page, as far as the system allows.
MARKUP_NAME = "<b>" if os.name == "posix" else "&amp;"


def assert_refused(done, *words):
    """Exit 1, with one line that has each of the words."""
    assert done.returncode == 1, done.stderr
    assert len(done.stderr.splitlines()) == 1, done.stderr
    for word in words:
        assert word in done.stderr


def wait_for(condition, what, seconds=60):
    """Returns the condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited {seconds} s for {what}"
        time.sleep(0.05)
    return value


def train_quietly(corpus, output, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pinyin_lm.InputWarning)
        return pinyin_lm.train(corpus, output, **options)


def write(path, text):
    path.write_text(text, encoding="utf-8", newline="")
    return path


def random_sentences(seed, words, count):
    """Zipf's law, with some dependence on the word before, so that every order has repeats."""
    rng = random.Random(seed)
    weights = [1 / (rank + 1) ** 1.2 for rank in range(len(words))]
    sentences = []
    for _ in range(count):
        ranks = [0]
        for _ in range(rng.randint(1, 7)):
            rank = rng.choices(range(len(words)), weights)[0]
            ranks.append((rank + ranks[-1] * (rng.random() < 0.4)) % len(words))
        sentences.append([words[rank] for rank in ranks[1:]])
    return sentences


def as_tokens(sentences):
    return np.array([word for s in sentences for word in [*s, END_ID]], np.uint32)


def counted(sentences, order, size):
    return count_ngrams([as_tokens(sentences)], order, size, Workspace(jobs=1))


def rear_key(word):
    return word if word < 3 else 3 + word % 5


def head_key(word):
    return word if word < 3 else 3 + word % 7


def smoothed(counts, name, cutoffs=()):
    """The estimate of any method. Guides get made-up keys, and nothing is fitted."""
    method, pairs, workspace = method_named(name), None, Workspace(jobs=1)
    if method.guidance:
        keys = (
            [str(key(w)) for w in range(counts.vocabulary_size)] for key in (rear_key, head_key)
        )
        pairs = KeyPairs(counts.levels[1], *keys, workspace)
    return estimate(counts, method, workspace, cutoffs, pairs)


def require(module):
    """An optional peer: users who lack it skip the test, and CI must have it."""
    if os.environ.get("CI"):
        return importlib.import_module(module)
    return pytest.importorskip(module, exc_type=ImportError)


def require_that(present, reason):
    """The same for a system package."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def require_programs(*names):
    missing = [name for name in names if not shutil.which(name)]
    require_that(not missing, f"needs the programs {', '.join(missing)}")


def plain_counts(sentences, order):
    counts = Counter()
    for sentence in sentences:
        words = [START_ID, *sentence, END_ID]
        for n in range(1, order + 1):
            counts.update(tuple(words[i : i + n]) for i in range(len(words) - n + 1))
    del counts[START_ID,]
    return counts


def state_after(ngrams, history):
    state = ngrams.state(False)
    for word in history:
        state = ngrams.step(state, word)[2]
    return state


def distribution(ngrams, history):
    """P(word | history) for every word but <s>."""
    state = state_after(ngrams, history)
    words = (word for word in range(ngrams.counts[0]) if word != START_ID)
    return {word: 10 ** ngrams.step(state, word)[0] for word in words}
