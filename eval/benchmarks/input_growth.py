"""How time and memory grow when each kind of input is ten times as large.

python eval/benchmarks/input_growth.py [--only COMMAND…]

The inputs are made up from the sample text. What a tiny input takes is subtracted.
"""

from __future__ import annotations

import json
import random
import shlex
import sys
import tempfile
from collections.abc import Callable
from itertools import cycle, islice
from pathlib import Path

import openpyxl

import pinyin_lm
from pinyin_lm.files.reading import read_lines
from pinyin_lm.metrics.cases import generated_cases

sys.path.insert(0, str(Path(__file__).parents[1]))
from shared.console import markdown, parser_for
from shared.engines import FOUND_TYPOS, PROGRAM, run

SAMPLE = Path(pinyin_lm.Model().path).with_name("sample.txt")
CASES = generated_cases(list(read_lines(SAMPLE)))
TEXT = "".join(case.text for case in CASES)
WORDS = [word for word in pinyin_lm.Model().vocabulary if "一" <= min(word) <= max(word) <= "龥"]
CHARACTERS = [word for word in WORDS if len(word) == 1]


def repeated(text: str, size: int) -> str:
    return "".join(islice(cycle(text), size))


def lattice(positions: int, width: int) -> str:
    """With equal scores, so that no candidate can be set aside unseen."""
    rng = random.Random(0)
    rows = (dict.fromkeys([c, *rng.sample(CHARACTERS, width - 1)], 0.01) for c in cycle(TEXT))
    return json.dumps({"candidates": list(islice(rows, positions))}, ensure_ascii=False) + "\n"


def hocr(words: int) -> str:
    choices = "<span id='lstm_choices_1'><span title='x_confs 50'>{0}</span></span>"
    word = f"<span class='ocrx_word' title='x_wconf 90'>{{0}}{choices}</span>"
    text = repeated(TEXT, words)
    lines = ("".join(map(word.format, text[at : at + 30])) for at in range(0, words, 30))
    body = "".join(f"<span class='ocr_line'>{line}</span>\n" for line in lines)
    return f"<div class='ocr_page'>{body}</div>"


def arpa(bigrams: int) -> str:
    words = ["<s>", "</s>", *WORDS[:2000]]
    pairs = islice((f"-1\t{a} {b}\n" for a in words[2:] for b in words[2:]), bigrams)
    unigrams = "".join(f"-3\t{word}\t-1\n" for word in words)
    head = f"\\data\\\nngram 1={len(words)}\nngram 2={bigrams}\n\\1-grams:\n{unigrams}"
    return f"{head}\\2-grams:\n{''.join(pairs)}\\end\\\n"


def dictionary(words: int) -> str:
    return "\n".join(random.Random(0).sample(WORDS, words))


def table(rows: int) -> str:
    return "".join(f"{case.pinyin}\t{case.text}\n" for case in islice(cycle(CASES), rows))


def prose(characters: int, line_end: str = "\n") -> str:
    """The sample's clauses in a random order, with a rare word now and then."""
    rng = random.Random(0)
    sentences, length = [], 0
    while length < characters:
        clauses = "，".join(case.text for case in rng.sample(CASES, 3))
        sentences.append(f"{clauses}，{rng.choice(WORDS)}。{line_end}")
        length += len(sentences[-1])
    return "".join(sentences)


def marked_up(characters: int) -> str:
    return prose(characters, " `code` **很好** [书](a.md)\n\n- ")


def nbest_lists(utterances: int, results: int = 10) -> str:
    rng = random.Random(0)
    rows = []
    for utterance, case in zip(range(utterances), cycle(CASES)):
        for rank in range(1, results + 1):
            text = case.text[:-1] + rng.choice(CHARACTERS) + rng.choice(CHARACTERS)
            rows.append(f"u{utterance}\t{rank}\t{-rank / results}\t{text}\n")
    return "".join(rows)


def with_numbers(characters: int) -> str:
    return prose(characters, "2008年涨了3.5%，共一百二十人。\n")


KEYS = "".join(case.pinyin for case in CASES).replace(" ", "")
OCR = "ocr --cost-scale 1 input --jobs 1"
CORRECT = "correct input --jobs 1"
# The usual size, the command, and the input of a given size.
INPUTS: dict[str, tuple[int, str, Callable[[int], str]]] = {
    "lines of pinyin": (10_000, "convert --jobs 1", lambda n: f"{KEYS[:40]}\n" * n),
    "letters in a line": (20_000, "convert", lambda n: repeated(KEYS, n)),
    "the same, with Latin words": (
        20_000,
        "convert",
        lambda n: repeated("woyongPython" + KEYS, n),
    ),
    "results for one line": (1000, "convert --nbest {}", lambda _: KEYS[:60]),
    "characters to correct": (100_000, CORRECT, prose),
    "the same, in one line": (100_000, CORRECT, lambda n: prose(n, line_end="")),
    "the same, with `--cause typing`": (30_000, f"{CORRECT} --cause typing", prose),
    "characters of Markdown to lint": (30_000, "lint input.md --jobs 1", marked_up),
    "utterances to rescore": (1000, "rescore input --jobs 1", nbest_lists),
    "results for one utterance": (10_000, "rescore input", lambda n: nbest_lists(1, n)),
    "characters to score with `--numbers`": (200_000, "score input input --numbers", with_numbers),
    "lattices": (2000, OCR, lambda n: lattice(20, 10) * n),
    "positions of a lattice": (2000, OCR, lambda n: lattice(n, 10)),
    "candidates at a position": (10, OCR, lambda n: lattice(2000, n)),
    "the same": (500, OCR, lambda n: lattice(60, n)),
    "words of hOCR": (5000, OCR, hocr),
    "rows of a test set": (10_000, "evaluate input", table),
    "rows of a workbook": (2000, "evaluate input.xlsx", table),
    "words of a dictionary": (10_000, "words import input", dictionary),
    "n-grams of ARPA": (300_000, "import input -o model", arpa),
    "characters in a line of a corpus": (
        100_000,
        "train input -o model",
        lambda n: repeated(TEXT, n),
    ),
}


def measure(command: str, text: str) -> tuple[float, float]:
    """CPU seconds and megabytes, the least of three runs."""
    with tempfile.TemporaryDirectory() as folder:
        for name in ("input", "input.md"):
            Path(folder, name).write_text(text, "utf-8")
        if command.endswith(".xlsx"):
            book = openpyxl.Workbook()
            for line in text.splitlines():
                book.active.append(line.split("\t"))
            book.save(Path(folder, "input.xlsx"))
        words = [
            f"{folder}/{w}" if w.startswith(("input", "model")) else w for w in command.split()
        ]
        lines = [text] * command.startswith("convert")
        program = f"{PROGRAM} {shlex.join(words)}"
        runs = [run(program, lines, allowed_exit=FOUND_TYPOS) for _ in range(3)]
    return min(each.cpu_seconds for each in runs), min(each.megabytes for each in runs)


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--only", nargs="+", metavar="COMMAND", help="leave out the others")
    only = parser.parse_args().only
    rows = [["input", "size", "seconds", "MB", "ten times as large: seconds", "MB"]]
    for name, (size, command, make) in INPUTS.items():
        if only and command.split()[0] not in only:
            continue
        idle, *sized = (measure(command.format(n), make(n)) for n in (1, size, 10 * size))
        cells = [
            cell
            for seconds, megabytes in sized
            for cell in (f"{max(seconds - idle[0], 0):.2f}", f"{max(megabytes - idle[1], 0):.0f}")
        ]
        rows.append([name, f"{size:,}", *cells])
    print(markdown(rows))


if __name__ == "__main__":
    main()
