"""A corpus as a stream of sentences, segmented on all cores."""

from __future__ import annotations

import hashlib
import os
import re
import signal
import zlib
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice

from pinyin_lm.errors import InputError, at, from_os
from pinyin_lm.text import segmenter
from pinyin_lm.text.clauses import clauses, mark_words, normalise
from pinyin_lm.text.files import Path, display_name, read_blocks
from pinyin_lm.text.output import atomic_output
from pinyin_lm.text.scripts import simplify
from pinyin_lm.text.tags import tagged_words

_BATCH_CHARACTERS = 200_000
_RESERVED_TOKEN = re.compile(r"(?<!\S)(?:</?s>|<unk>)(?!\S)")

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


def available_cores() -> int:
    """The cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def sentence_blocks(
    files: Sequence[str], options: TextOptions, advance: Advance | None = None
) -> Iterator[bytes]:
    """The corpus in order, as UTF-8: a sentence to a line, with spaces between its tokens."""
    batches = _batches(files, options, advance)
    jobs = options.jobs or available_cores()
    first = list(islice(batches, 2))
    as_it_is = options.segmented and not (options.characters or options.simplify)
    if jobs == 1 or as_it_is or sum(map(len, first)) < _BATCH_CHARACTERS:
        yield from (tokenise(batch, options) for batch in chain(first, batches))
        return
    pool = ProcessPoolExecutor(jobs, initializer=_start_worker)
    try:
        # A short queue keeps every worker busy without reading the corpus into memory.
        waiting: deque[Future[bytes]] = deque()
        for batch in chain(first, batches):
            waiting.append(pool.submit(tokenise, batch, options))
            if len(waiting) > 2 * jobs:
                yield waiting.popleft().result()
        yield from (future.result() for future in waiting)
    except BrokenProcessPool:
        raise InputError("a worker was killed, perhaps for memory; try fewer --jobs") from None
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker() -> None:
    """Leave Ctrl-C to the parent, and never outlive it."""
    import multiprocessing
    import threading

    def exit_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=exit_with_parent, daemon=True).start()


def _batches(files: Sequence[str], options: TextOptions, advance: Advance | None) -> Iterator[str]:
    seen: set[bytes] = set()
    for path in files:
        batch: list[str] = []
        size = lines_read = 0
        for lines in read_blocks(path, options.encoding, advance):
            if options.tagged:
                numbered = enumerate(lines, lines_read + 1)
                lines = [" ".join(w for w, _ in tagged_words(x, path, n)) for n, x in numbered]
            _refuse_reserved(lines, path, lines_read)
            lines_read += len(lines)
            for line in lines:
                if options.drop_repeats:
                    digest = hashlib.blake2b(line.strip().encode(), digest_size=12).digest()
                    if digest in seen:
                        continue
                    seen.add(digest)
                batch.append(line)
                size += len(line) + 1
                if size >= _BATCH_CHARACTERS:
                    yield "\n".join(batch)
                    batch, size = [], 0
        if batch:
            yield "\n".join(batch)


def _refuse_reserved(lines: list[str], path: str, lines_before: int) -> None:
    text = "\n".join(lines)
    if "s>" not in text and "<unk>" not in text:
        return
    if found := _RESERVED_TOKEN.search(text):
        raise at(
            display_name(path),
            lines_before + text.count("\n", 0, found.start()) + 1,
            f"{found.group()} is reserved for the model's own use; remove it from the text",
        )


def tokenise(batch: str, options: TextOptions) -> bytes:
    """Paragraphs, one to a line, as sentences in the form of `sentence_blocks`."""
    if not options.segmented:
        marked = _marked_through_cache(batch, options).split("\n")
        batch = "\n".join(" ".join(tokens) for line in marked for tokens in clauses(line))
    elif options.simplify or options.characters:
        lines = batch.split("\n")
        if options.simplify:
            lines = [simplify(line) for line in lines]
        if options.characters:
            lines = [" ".join("".join(line.split())) for line in lines]
        batch = "\n".join(lines)
    return batch.encode()


def _marked(batch: str, options: TextOptions) -> str:
    paragraphs = normalise(batch).split("\n")
    if options.simplify:
        paragraphs = [simplify(paragraph) for paragraph in paragraphs]
    return mark_words("\n".join(paragraphs), list if options.characters else segmenter.cut)


def _marked_through_cache(batch: str, options: TextOptions) -> str:
    if options.cache is None or options.characters:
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
