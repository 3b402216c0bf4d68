"""Models of a few kilobytes, and damage to them that a string of bytes describes."""

import atexit
import shutil
import struct
import tempfile
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from unittest import mock

from helpers import SAMPLE, train_quietly

from pinyin_lm.files.container import Container, Section, write_container
from pinyin_lm.training.arpa import importing
from pinyin_lm.training.readings import estimating
from pinyin_lm.training.readings.dictionary import Dictionary

KINDS = (
    {"order": 3},
    {"order": 5, "quantise": True, "character_model": 100_000, "character_passes": 1},
    {"order": 3, "smoothing": "scb-katz"},
    {"order": 1, "characters": True},
)
STEP = struct.Struct("<BBHI")  # section, kind of damage, place, value


@cache
def scratch():
    folder = tempfile.mkdtemp(prefix="fuzz-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def text():
    return "\n".join(SAMPLE.read_text("utf-8").splitlines()[:2]) + "\n用 Python 写 3 行，女儿。\n"


@cache
def _dictionary():
    from pypinyin.pinyin_dict import pinyin_dict

    points = {*map(ord, text() + "嗯恩𠮷倍背")} & pinyin_dict.keys()
    return Dictionary(
        {point: pinyin_dict[point] for point in points}, {"北京": [["běi"], ["jīng"]]}
    )


@contextmanager
def few_characters():
    """pypinyin's forty thousand characters would be nearly all of a model."""
    with (
        mock.patch.object(estimating, "load_dictionary", lambda _: _dictionary()),
        mock.patch.object(importing, "READING_SAMPLE_TOKENS", 400),
    ):
        yield


@cache
def tiny_model(kind):
    corpus = scratch() / "corpus"
    corpus.write_text(text(), "utf-8")
    with few_characters():
        return train_quietly(corpus, scratch() / f"{kind}.plm", **KINDS[kind])


def damaged(script):
    """The first byte picks a model, and each `STEP` after it does one harm."""
    model = tiny_model(script[0] % len(KINDS))
    sections = {name: bytearray(data) for name, data in Container(model.path).sections.items()}
    steps = list(STEP.iter_unpack(script[1 : len(script) - (len(script) - 1) % STEP.size]))
    names, path = list(sections), scratch() / "damaged.plm"
    for section, *harm in steps:
        if section % 64 < len(names):
            _harm(sections[names[section % 64]], *harm)
    with mock.patch("os.fsync"):
        write_container(path, {name: Section.of(data) for name, data in sections.items() if data})
    if outer := [harm for section, *harm in steps if section == 255]:
        whole = bytearray(path.read_bytes())
        for harm in outer:
            _harm(whole, *harm)
        path.write_bytes(whole)
    return path


def _harm(data, kind, place, value):
    at, word = 4 * (place % (len(data) // 4 + 1)), struct.pack("<I", value)
    size = min(4 << 2 * (kind >> 3 & 3), len(data) - at)
    if kind % 8 == 7:
        del data[at:]
    elif kind % 8 == 6:
        data[at : at + size] = (2 * data)[4 * value % (len(data) + 1) :][:size]
    else:
        data[at : at + size] = (word * size)[:size]


def sections_apart():
    """AddressSanitizer sees the ends of a block on the heap, but not those of a mapped section."""
    directory = Container._directory

    def copied(self, count):
        return {name: memoryview(bytearray(data)) for name, data in directory(self, count).items()}

    return mock.patch.object(Container, "_directory", copied)
