"""Exporting a model in the formats of libime, the library behind fcitx5's own Pinyin."""

from __future__ import annotations

import os
import shutil
import subprocess
from collections.abc import Iterator

import numpy as np

from pinyin_lm.errors import InputError, excerpt, from_os
from pinyin_lm.files.output import temporary_folder
from pinyin_lm.files.reading import Path
from pinyin_lm.model.model import Model
from pinyin_lm.pinyin.word_lists.libime import REFUSED_SYLLABLES
from pinyin_lm.training.arpa.writer import export_arpa
from pinyin_lm.training.packing.unpacking import contents_of
from pinyin_lm.training.readings.table import split_extra

ARPA = "zh_CN.arpa"
WORDS = "sc.txt"
_BUILDS = {
    "zh_CN.lm": ["libime_slm_build_binary", "-s", "-a", "22", "-q", "8", "-S", "1G", "trie", ARPA],
    "zh_CN.lm.predict": ["libime_prediction", "zh_CN.lm", ARPA],
    "sc.dict": ["libime_pinyindict", WORDS],
}
_ORDERS = (2, 3)


def has_tools() -> bool:
    return all(shutil.which(command[0]) for command in _BUILDS.values())


def file_names() -> list[str]:
    """What an export writes on this machine, in order."""
    return [ARPA, WORDS, *(_BUILDS if has_tools() else ())]


def export_libime(model: Model, folder: Path) -> list[str]:
    """The text forms, and with libime's tools the binary ones. Returns the files written."""
    if model.order not in _ORDERS:
        raise InputError(
            f"{model.path}: libime takes an order of 2 or 3, and this has {model.order}"
        )
    try:
        os.makedirs(folder, exist_ok=True)
        names = file_names()
        # The files belong together, so none is replaced until all are made.
        with temporary_folder(folder) as draft:
            export_arpa(model, os.path.join(draft, ARPA))
            with open(os.path.join(draft, WORDS), "w", encoding="utf-8", newline="\n") as file:
                file.writelines(_dictionary(model))
            for name in names[2:]:
                _build(name, draft)
            for name in names:
                os.replace(os.path.join(draft, name), os.path.join(folder, name))
    except OSError as error:
        raise from_os(os.fspath(folder), "write", error) from None
    return [os.path.join(folder, name) for name in names]


def _dictionary(model: Model) -> Iterator[str]:
    """A word, its syllables, and what is added to its score. libime has no classes for names."""
    contents = contents_of(model)
    readings = contents.readings
    extras = [text if part < 0 else "" for part, text in map(split_extra, readings.extras)]
    texts = contents.words + extras
    units, sizes = readings.trie.sequences(readings.nodes)
    spelt = [readings.syllables[unit] for unit in units.tolist()]
    rows = zip(
        readings.words.tolist(), np.cumsum(sizes).tolist(), sizes.tolist(), readings.costs.tolist()
    )
    for word, end, size, cost in rows:
        syllables = spelt[end - size : end]
        if len(texts[word]) == size and REFUSED_SYLLABLES.isdisjoint(syllables):
            yield "{} {} {:.3f}\n".format(texts[word], "'".join(syllables), 0 - cost)


def _build(name: str, folder: str) -> None:
    command = [*_BUILDS[name], name]
    done = subprocess.run(
        command, cwd=folder, capture_output=True, text=True, errors="replace", check=False
    )
    if done.returncode or not os.path.exists(os.path.join(folder, name)):
        cause = excerpt(" ".join(done.stderr.split())[-200:], 200)
        raise InputError(
            f"{command[0]} could not make {name} ({cause}); it needs libime 1.0 or later"
        )
