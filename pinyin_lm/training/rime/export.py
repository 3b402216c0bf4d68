"""Writing a model as a schema, a dictionary and a grammar for Rime."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator

import numpy as np

from pinyin_lm.errors import InputError, from_os
from pinyin_lm.files.arrays import Array
from pinyin_lm.files.output import check_writable, replace_file, temporary_folder
from pinyin_lm.files.progress import Progress
from pinyin_lm.files.reading import Path
from pinyin_lm.model.model import Model
from pinyin_lm.text.symbols import NAME_PARTS, UNKNOWN_ID
from pinyin_lm.training.packing.contents import Contents
from pinyin_lm.training.packing.unpacking import contents_of
from pinyin_lm.training.readings.table import split_extra
from pinyin_lm.training.rime import grammar, schemas
from pinyin_lm.training.rime.collocations import Collocations
from pinyin_lm.training.rime.settings import DEFAULT_SIZE, LEAST_SIZE, RIME, RimeSettings

GRAMMAR = f"{schemas.NAME}.gram"
DICTIONARY = f"{schemas.NAME}.dict.yaml"
_DEFAULT = "default.yaml"
_TOTAL_WEIGHT = 1e8  # Rime divides by this
_GUESSED_BYTES_PER_KEY = 10
_FULL_ENOUGH = 0.985
_TRIES_TO_FILL = 4


def file_names() -> list[str]:
    return [
        GRAMMAR,
        DICTIONARY,
        *(f"{schemas.schema_id(each)}.schema.yaml" for each in schemas.TITLES),
    ]


def export_rime(
    model: Model | Path | None,
    folder: Path,
    *,
    max_size: int | None = None,
    stands_alone: bool = True,
    progress: bool = False,
) -> list[str]:
    """Write the schemas, their dictionary and a grammar of at most `max_size` bytes, or 50 MB.

    Returns the files written. If `stands_alone`, an empty folder also gets a default.yaml, so that
    it serves as a whole user folder.
    """
    max_size = DEFAULT_SIZE if max_size is None else max_size
    if max_size < LEAST_SIZE:
        raise InputError(f"a grammar needs at least {LEAST_SIZE:,} bytes; give a size such as 25MB")
    model = model if isinstance(model, Model) else Model(model)
    try:
        os.makedirs(folder, exist_ok=True)
    except OSError as error:
        raise from_os(os.fspath(folder), "write", error) from None
    check_writable(os.path.join(folder, GRAMMAR))
    shown = Progress(progress)
    with shown.stage("reading the n-grams"):
        contents = contents_of(model)
        collocations = Collocations(contents)
    return write_folder(contents, collocations, folder, max_size, RIME, stands_alone, shown)


def write_folder(
    contents: Contents,
    collocations: Collocations,
    folder: Path,
    max_size: int,
    settings: RimeSettings,
    stands_alone: bool,
    progress: Progress,
) -> list[str]:
    weights, grammar_bytes = _fitted(collocations, max_size, settings, progress)
    texts: dict[str, Iterable[str]] = {
        DICTIONARY: schemas.dictionary(_entries(contents, collocations, weights, settings))
    }
    for scheme in schemas.TITLES:
        schema = schemas.schema(scheme, contents.readings.syllables, settings)
        texts[f"{schemas.schema_id(scheme)}.schema.yaml"] = [schema]
    try:
        if stands_alone and not os.listdir(folder):
            texts[_DEFAULT] = [schemas.default_settings()]
        # The files belong together, so none is replaced until all are made.
        with temporary_folder(folder) as draft, progress.stage("writing the dictionary"):
            with open(os.path.join(draft, GRAMMAR), "wb") as binary:
                binary.write(grammar_bytes)
            for name, lines in texts.items():
                with open(os.path.join(draft, name), "w", encoding="utf-8", newline="\n") as file:
                    file.writelines(lines)
            for name in (GRAMMAR, *texts):
                replace_file(os.path.join(draft, name), os.path.join(folder, name))
    except OSError as error:
        raise from_os(os.fspath(folder), "write", error) from None
    return [os.path.join(folder, name) for name in (GRAMMAR, *texts)]


def _fitted(
    collocations: Collocations,
    max_size: int,
    settings: RimeSettings,
    progress: Progress,
) -> tuple[Array, bytes]:
    """The words' weights, and the grammar. Its size shows only once it is built."""
    with progress.stage("ranking the n-grams"):
        ranking = collocations.ranking(settings)
    count = min(max_size // _GUESSED_BYTES_PER_KEY, len(ranking))
    tries = 0
    with progress.stage("fitting the grammar to its size", _TRIES_TO_FILL, "try") as stage:
        while True:
            weights, keys, values = collocations.scores(ranking[:count], settings)
            data = grammar.grammar_file(keys, values, settings.value_step)
            tries += 1
            stage.advance(1)
            is_full = len(data) >= _FULL_ENOUGH * max_size or count == len(ranking)
            if len(data) <= max_size and (is_full or tries >= _TRIES_TO_FILL):
                return weights, data
            aim = (1 + _FULL_ENOUGH) / 2 * max_size
            count = min(int(count * aim / len(data)), len(ranking))


def _entries(
    contents: Contents, collocations: Collocations, weights: Array, settings: RimeSettings
) -> Iterator[tuple[str, str, float]]:
    """Rime has no classes, so a character's uses in names are added to its own."""
    readings = contents.readings
    parts, extras = zip(*map(split_extra, readings.extras)) if readings.extras else ((), ())
    texts = [*contents.words, *extras]
    tokens = {
        part: contents.words.index(name) for part, name in enumerate(NAME_PARTS) if part in parts
    }
    of_extras = [
        collocations.frequencies[tokens[part]] if part >= 0 else np.exp(weights[UNKNOWN_ID])
        for part in parts
    ]
    shares = np.append(np.exp(weights), of_extras)[readings.words] * 10**-readings.costs
    units, sizes = readings.trie.sequences(readings.nodes)
    spelt = [readings.syllables[unit] for unit in units.tolist()]
    totals: dict[tuple[str, str], float] = {}
    rows = zip(readings.words.tolist(), np.cumsum(sizes).tolist(), sizes.tolist(), shares.tolist())
    for word, end, size, share in rows:
        if len(texts[word]) == size:
            entry = texts[word], " ".join(spelt[end - size : end])
            totals[entry] = totals.get(entry, 0) + share
    scale = _TOTAL_WEIGHT * np.exp(settings.lead_over_learned)
    return ((text, syllables, total * scale) for (text, syllables), total in totals.items())
