"""How often the wanted word is the first candidate, when text is typed a word at a time.

python eval/benchmarks/word_by_word.py FILE… [--learn] [--peer COMMAND] [--strays N]

A row is `syllables<TAB>text`. One without syllables is committed as it stands, and an empty one
moves the focus. The peer reads rows of `keys<TAB>text`, takes `--learn`, and writes each word's
place in its list, from 1. `--strays` types N words of each file correctly, and counts the first
pages that hold a candidate which the keys do not spell.
"""

from __future__ import annotations

import shlex
import sys
import tempfile
from pathlib import Path

import pinyin_lm

sys.path.insert(0, str(Path(__file__).parents[1]))
from shared.console import markdown, parser_for
from shared.engines import run

LOOKED_AT = 100
PAGE = 9
Rows = list[tuple[str, str]]


def keyed(path: Path, by_initials: bool) -> Rows:
    """A word of one syllable is always typed in full."""
    rows = []
    for line in path.read_text("utf-8").splitlines():
        reading, _, text = line.partition("\t")
        parts = reading.split()
        rows.append(("".join(p[0] if by_initials and parts[1:] else p for p in parts), text))
    return rows


def pick(composer: pinyin_lm.Composer, wanted: str) -> None:
    """Choose the word, in as few pieces as the lists allow."""
    left = wanted
    while composer.keys:
        texts = [candidate.text for candidate in composer.candidates(LOOKED_AT)]
        best = max(filter(left.startswith, texts), key=len, default="")
        if not best:
            composer.commit(wanted)
            return
        composer.select(texts.index(best))
        left = left.removeprefix(best)


def our_firsts(rows: Rows, learn: bool) -> list[bool]:
    firsts = []
    with tempfile.TemporaryDirectory() as profile:
        composer = pinyin_lm.Composer(profile if learn else None)
        for keys, text in rows:
            if keys:
                composer.type(keys)
                firsts.append([c.text for c in composer.candidates(1)] == [text])
                pick(composer, text)
            elif text:
                composer.commit(text)
            else:
                composer.reset()
    return firsts


def peer_firsts(command: str, rows: Rows, learn: bool) -> list[bool]:
    lines = [f"{keys}\t{text}" for keys, text in rows]
    answers = run(shlex.join([*shlex.split(command), *["--learn"] * learn]), lines).answers
    return [answer.strip() == "1" for answer in answers]


def stray_pages(rows: Rows, count: int) -> int:
    """A stray is a candidate that a composer which corrects nothing never lists."""
    usual = pinyin_lm.Composer()
    strict = pinyin_lm.Composer(typos=False)
    pages = 0
    for keys in [keys for keys, _ in rows if keys][:count]:
        for composer in (usual, strict):
            composer.reset()
            composer.type(keys)
        spelt = {candidate.text for candidate in strict.candidates(5000)}
        pages += any(candidate.text not in spelt for candidate in usual.candidates(PAGE))
    return pages


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--learn", action="store_true", help="each file starts an empty profile")
    parser.add_argument("--peer")
    parser.add_argument("--strays", type=int, metavar="N")
    options = parser.parse_args()
    if options.strays:
        for path in options.files:
            print(f"{path.stem}: {stray_pages(keyed(path, False), options.strays)} pages")
        return
    peer = ["peer"] * bool(options.peer)
    table = [["text", "in full", *peer, "by initials", *peer]]
    for path in options.files:
        found = []
        for rows in (keyed(path, False), keyed(path, True)):
            found.append(our_firsts(rows, options.learn))
            found += [peer_firsts(options.peer, rows, options.learn) for _ in peer]
        table.append([path.stem, *(f"{100 * sum(each) / len(each):.1f}" for each in found)])
    print(markdown(table))


if __name__ == "__main__":
    main()
