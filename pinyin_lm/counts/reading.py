"""From the files of a corpus, text or saved counts, to numbered words."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from pinyin_lm.counts.saved import SavedCounts, is_saved_counts
from pinyin_lm.counts.tokens import Prose, Tokens
from pinyin_lm.counts.workspace import Workspace
from pinyin_lm.errors import InputError
from pinyin_lm.files.progress import Progress
from pinyin_lm.files.reading import Path, display_name, expand
from pinyin_lm.text.punctuation import Clauses
from pinyin_lm.text.sentences import TextOptions, clause_blocks
from pinyin_lm.text.symbols import END_ID

_MOST_LATIN_WORDS = 500_000  # so that hashes and ids cannot fill the memory


def read_tokens(
    paths: Sequence[Path],
    text: TextOptions,
    workspace: Workspace,
    progress: Progress,
    counts_order: int | None = None,
) -> Tokens:
    """The sentences of files and folders, and with a `counts_order` saved counts too.

    Refuses an empty text.
    """
    if not paths:
        raise InputError("no file of text is given")
    files = expand(paths)
    saved = [SavedCounts(file) for file in files if is_saved_counts(file)]
    if saved and counts_order is None:
        raise InputError(f"{saved[0].path}: holds counts, but text is needed here")
    for file in saved:
        if counts_order and file.order < counts_order:
            raise InputError(
                f"{file.path}: counted to order {file.order} only; use --order {file.order}"
            )
        if (file.settings.get("unit") == "character") != text.characters:
            raise InputError(
                f"{file.path}: counts {file.settings.get('unit')}s; "
                "--characters must be as it was then"
            )
    files = [file for file in files if not is_saved_counts(file)]
    size = sum(os.path.getsize(file) for file in files if os.path.isfile(file))
    with progress.stage("reading", size, "B") as stage:
        blocks = clause_blocks(files, text, stage.advance, workspace.cluster)
        tokens = _numbered(blocks, workspace, saved)
    if not tokens.counts[END_ID]:
        names = ", ".join(map(display_name, paths))
        lack = "words" if text.segmented else "Chinese text; for other words use --segmented"
        raise InputError(f"{names}: the corpus is empty: it holds no {lack}")
    return tokens


def _numbered(
    blocks: Iterable[tuple[str, Clauses]], workspace: Workspace, saved: Sequence[SavedCounts]
) -> Tokens:
    marks = bytearray()
    files: Counter[str] = Counter()
    latin: Counter[str] = Counter()

    def texts() -> Iterator[bytes]:
        nonlocal latin
        for path, clauses in blocks:
            marks.extend(clauses.marks)
            files[path] += len(clauses.marks)
            latin.update(clauses.latin)
            if len(latin) > _MOST_LATIN_WORDS:
                latin = Counter(dict(latin.most_common(_MOST_LATIN_WORDS // 2)))
            yield clauses.text

    tokens = Tokens.read(texts(), workspace, saved)
    prose = Prose(np.frombuffer(marks, np.uint8), dict(files), dict(latin))
    return replace(tokens, prose=prose) if marks and not saved else tokens
