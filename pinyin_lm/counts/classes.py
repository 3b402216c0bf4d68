"""Word classes: from tagged text, from jieba's dictionary, or from clustering."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence

from pinyin_lm.counts.exchange import cluster
from pinyin_lm.counts.tables import CountLevel
from pinyin_lm.errors import InputError
from pinyin_lm.files.reading import Paths, as_list, display_name, expand, read_lines
from pinyin_lm.text import segmenter
from pinyin_lm.text.symbols import PLACEHOLDERS, RESERVED
from pinyin_lm.text.tags import tagged_words

UNLISTED = "<unlisted>"
MAX_CLUSTERS = 2000


def tags_in(paths: Paths, encoding: str | None = None) -> dict[str, str]:
    """Each word's commonest tag in `word/tag` text."""
    counts: Counter[tuple[str, str]] = Counter()
    files = expand(as_list(paths))
    for file in files:
        for number, line in enumerate(read_lines(file, encoding), 1):
            counts.update(tagged_words(line, file, number))
    if not counts:
        raise InputError(f"{', '.join(map(display_name, files))}: holds no word/tag pairs")
    return dict(pair for pair, _ in sorted(counts.items(), key=lambda item: (item[1], item[0])))


def classes_of(
    words: Sequence[str], source: Mapping[str, str] | int | None, bigrams: CountLevel
) -> list[str]:
    """Each word's class: by a table, by clustering into a number of them, or by jieba's tags."""
    if isinstance(source, int):
        if not 1 <= source <= MAX_CLUSTERS:
            raise InputError(f"the number of classes is from 1 to {MAX_CLUSTERS:,}, not {source}")
        source = dict(zip(words, map(str, cluster(bigrams, len(words), source).tolist())))
    elif source is None:
        source = segmenter.dictionary_tags()
    own = {*RESERVED, *PLACEHOLDERS}
    return [word if word in own else source.get(word, UNLISTED) for word in words]
