"""A corpus as a stream of sentences, segmented on all cores."""

from __future__ import annotations

import hashlib
import os
import re
import warnings
import zlib
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any, Protocol

from pinyin_lm.errors import InputError, InputWarning, at, excerpt, from_os
from pinyin_lm.files.output import atomic_output
from pinyin_lm.files.processes import Processes
from pinyin_lm.files.reading import Path, display_name, read_texts
from pinyin_lm.files.records import field_text, refuse_json
from pinyin_lm.files.threads import available_cores
from pinyin_lm.text import segmenter
from pinyin_lm.text.clauses import normalise
from pinyin_lm.text.punctuation import Clauses, cut_clauses
from pinyin_lm.text.repeats import Seen
from pinyin_lm.text.scripts import simplify
from pinyin_lm.text.spoken import as_spoken
from pinyin_lm.text.symbols import HAN, UNKNOWN
from pinyin_lm.text.tags import tagged_words
from pinyin_lm.text.utterances import are_counts, begin_with_ids, split_id

_BATCH_CHARACTERS = 200_000
_JUDGED_CHARACTERS = 20_000
_CHINESE = re.compile(f"[{HAN}]")
_GAP = re.compile(f"(?<=[{HAN}]) +(?=[{HAN}])")
_RESERVED_TOKEN = re.compile(r"(?<!\S)</?s>(?!\S)")
_CAPITAL_UNKNOWN = re.compile(r"(?<!\S)<UNK>(?!\S)")
_CHARACTER = re.compile(rf"{UNKNOWN}|\S")

Advance = Callable[[int], object]


@dataclass(frozen=True)
class TextOptions:
    """How the files of a corpus become sentences."""

    segmented: bool = False
    characters: bool = False
    simplify: bool = False
    drop_repeats: bool = False
    encoding: str | None = None
    jobs: int | None = None
    cache: Path | None = None
    tagged: bool = False  # segmented, with a /tag after each word
    spoken: bool = False
    mark_words: Callable[[str], str] = segmenter.mark_words
    field: str | None = None  # of JSON Lines
    keep_latin: bool = False  # as words, and not as one placeholder

    @property
    def is_as_written(self) -> bool:
        """Whether the lines need no work at all."""
        return self.segmented and not (self.characters or self.simplify)


class Workers(Protocol):
    """Processes here, or a cluster."""

    def submit(self, function: Callable[..., Any], /, *arguments: Any) -> Any: ...


class Cluster(Workers, Protocol):
    @property
    def threads(self) -> int: ...


def sentence_blocks(files: Sequence[str], options: TextOptions) -> Iterator[bytes]:
    """The corpus in order, as UTF-8: a sentence to a line, with spaces between its tokens."""
    return (clauses.text for _, clauses in clause_blocks(files, options))


def clause_blocks(
    files: Sequence[str],
    options: TextOptions,
    advance: Advance | None = None,
    cluster: Cluster | None = None,
) -> Iterator[tuple[str, Clauses]]:
    """The same, with each block's file and, of raw text, its punctuation and Latin words."""
    batches = _batches(files, options, advance)
    jobs = options.jobs or available_cores()
    first = list(islice(batches, 2))
    batches = chain(first, batches)
    if first and not options.characters:
        _check_spacing(first[0][1][:_JUDGED_CHARACTERS], options.segmented, display_name(files[0]))
    if options.is_as_written or (
        not cluster and (jobs == 1 or sum(len(batch) for _, batch in first) < _BATCH_CHARACTERS)
    ):
        yield from ((path, _clauses_of(batch, options)) for path, batch in batches)
    elif cluster:
        yield from _tokenised_by(cluster, 4 * cluster.threads, batches, options)
    else:
        pool = Processes(jobs)
        try:
            yield from _tokenised_by(pool, 2 * jobs, batches, options)
        except BrokenProcessPool:
            raise InputError("a worker was killed, perhaps for memory; try fewer --jobs") from None
        finally:
            pool.shutdown(cancel_futures=True)


def _check_spacing(start: str, segmented: bool, name: str) -> None:
    """A forgotten or misplaced --segmented makes a poor model, and nothing else would show it."""
    characters = len(_CHINESE.findall(start))
    gaps = len(_GAP.findall(start))
    if not segmented and gaps > 20 + characters / 4:
        message = "has spaces between its words, and each ends a clause; did you mean --segmented?"
    elif segmented and characters > 100 + 10 * len(start.split()):
        message = "has few spaces, so whole clauses count as words; did you mean no --segmented?"
    else:
        return
    warnings.warn(f"{name} {message}", InputWarning, stacklevel=3)


def _tokenised_by(
    workers: Workers, ahead: int, batches: Iterator[tuple[str, str]], options: TextOptions
) -> Iterator[tuple[str, Clauses]]:
    """A short queue keeps every worker busy without reading the corpus into memory."""
    waiting: deque[tuple[str, Future[Clauses]]] = deque()
    for path, batch in batches:
        waiting.append((path, workers.submit(_clauses_of, batch, options)))
        if len(waiting) > ahead:
            path, future = waiting.popleft()
            yield path, future.result()
    yield from ((path, future.result()) for path, future in waiting)


def _batches(
    files: Sequence[str], options: TextOptions, advance: Advance | None
) -> Iterator[tuple[str, str]]:
    """Where a batch ends depends on the lines alone, and never on how they arrived."""
    seen = Seen()
    for path in files:
        texts = (text for text, _ in texts_and_ids(path, options, advance))
        if options.is_as_written and not options.drop_repeats:
            yield from ((path, text) for text in texts)
            continue
        batch: list[str] = []
        size = 0
        for text in texts:
            lines = text.split("\n")
            for line in seen.new(lines) if options.drop_repeats else lines:
                batch.append(line)
                size += len(line) + 1
                if size >= _BATCH_CHARACTERS:
                    yield path, "\n".join(batch)
                    batch, size = [], 0
        if batch:
            yield path, "\n".join(batch)


def texts_and_ids(
    path: str, options: TextOptions, advance: Advance | None = None
) -> Iterator[tuple[str, Sequence[str]]]:
    """Blocks of lines, less what is not their text, each with the ids of its lines, if any."""
    lines_read, name = 0, display_name(path)
    has_ids = None if options.field is None and not options.tagged else False
    is_new = options.field is None
    texts = read_texts(path, options.encoding, advance)
    first = list(islice(texts, 2))  # a last line with no end comes by itself
    for text in chain(["\n".join(first)] if first else [], texts):
        count = text.count("\n") + 1
        ids: Sequence[str] = ()
        if is_new and text.strip():
            refuse_json(text, name, lines_read)
            is_new = False
            has_ids = has_ids is None and _has_ids(text, name, options)
        if has_ids:
            ids, lines = zip(*map(split_id, text.split("\n")))
            text = "\n".join(lines)
        if options.field is None and not options.tagged:
            _refuse_reserved(text, path, lines_read, options)
        else:
            numbered = enumerate(text.split("\n"), lines_read + 1)
            text = "\n".join(_unwrapped(line, path, number, options) for number, line in numbered)
        lines_read += count
        if options.segmented and "<UNK>" in text:  # as KenLM reads it
            text = _CAPITAL_UNKNOWN.sub(UNKNOWN, text)
        yield text, ids


def _has_ids(text: str, name: str, options: TextOptions) -> bool:
    lines = text[: 5 * _JUDGED_CHARACTERS].split("\n")
    lines = lines[:-1] if len(text) > 5 * _JUDGED_CHARACTERS else lines
    if are_counts(lines, options.segmented):
        raise InputError(
            f"{name}: this is a file of n-gram counts; give the text that was counted, "
            "or `pinyin-lm import` an ARPA model made from them"
        )
    if found := begin_with_ids(lines):
        first = excerpt(text.split(maxsplit=1)[0])
        message = f"{name}: each line begins with an id, such as {first}; the ids are left out"
        warnings.warn(message, InputWarning, stacklevel=3)
    return found


def _unwrapped(line: str, path: str, number: int, options: TextOptions) -> str:
    """The text of a record, or of tagged words."""
    if options.field is not None:
        line = field_text(line, options.field, display_name(path), number)
    if options.tagged:
        line = "\n".join(
            " ".join(w for w, _ in tagged_words(x, path, number)) for x in line.split("\n")
        )
    _refuse_reserved(line.replace("\n", " "), path, number - 1, options)
    return line


def _refuse_reserved(text: str, path: str, lines_before: int, options: TextOptions) -> None:
    """In raw text such a token is only stray markup, like any other."""
    if not options.segmented or "s>" not in text:
        return
    if found := _RESERVED_TOKEN.search(text):
        raise at(
            display_name(path),
            lines_before + text.count("\n", 0, found.start()) + 1,
            f"{found.group()} is reserved for the model's own use; remove it from the text",
        )


def tokenise(batch: str, options: TextOptions) -> bytes:
    """Paragraphs, one to a line, as sentences in the form of `sentence_blocks`."""
    return _clauses_of(batch, options).text


def _clauses_of(batch: str, options: TextOptions) -> Clauses:
    if not options.segmented:
        text = _marked_through_cache(batch, options)
        text = as_spoken(text) if options.spoken else text
        return cut_clauses(text, options.characters, options.keep_latin)
    if options.simplify or options.characters:
        lines = batch.split("\n")
        if options.simplify:
            lines = [simplify(line) for line in lines]
        if options.characters:
            lines = [" ".join(_CHARACTER.findall(line)) for line in lines]
        batch = "\n".join(lines)
    return Clauses(batch.encode())


def _marked(batch: str, options: TextOptions) -> str:
    paragraphs = normalise(batch).split("\n")
    if options.simplify:
        paragraphs = [simplify(paragraph) for paragraph in paragraphs]
    text = "\n".join(paragraphs)
    return text if options.characters else options.mark_words(text)


def _marked_through_cache(batch: str, options: TextOptions) -> str:
    if (
        options.cache is None
        or options.characters
        or options.mark_words is not segmenter.mark_words
    ):
        return _marked(batch, options)
    key = hashlib.blake2b(f"jieba {options.simplify}\n{batch}".encode(), digest_size=16)
    path = os.path.join(options.cache, key.hexdigest())
    with suppress(OSError, zlib.error), open(path, "rb") as cached:
        return zlib.decompress(cached.read()).decode()
    marked = _marked(batch, options)
    try:
        os.makedirs(options.cache, exist_ok=True)
    except OSError as error:
        raise from_os(options.cache, "make the cache folder", error) from None
    with atomic_output(path) as file:
        file.write(zlib.compress(marked.encode(), 1))
    return marked
