"""The speed and memory of training, beside KenLM's and with each segmenter.

python eval/benchmarks/training_cost.py CORPUS… --work FOLDER --kenlm FOLDER \\
    [--only kenlm,segmenter,memory]

The KenLM folder holds lmplz and build_binary. Times are on the clock, with all cores. Memory is the
peak of the resident sizes of a process and its workers together, which needs Linux's /proc.
"""

from __future__ import annotations

import filecmp
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from itertools import accumulate, islice, pairwise
from pathlib import Path

from pinyin_lm.files.reading import expand, read_lines
from pinyin_lm.text import segmenter
from pinyin_lm.text.clauses import WORD_GAP, chinese_runs
from pinyin_lm.text.sentences import TextOptions, sentence_blocks
from pinyin_lm.training.words.segmenting import mark_words_fast

sys.path.insert(0, str(Path(__file__).parents[1]))
from shared.console import markdown, parser_for

TRAIN = [sys.executable, "-m", "pinyin_lm", "train"]


def _family(process: int) -> Iterator[int]:
    yield process
    for children in Path(f"/proc/{process}/task").glob("*/children"):
        for child in children.read_text().split():
            yield from _family(int(child))


def timed(*command: object) -> tuple[float, float]:
    """Seconds, and the peak in gigabytes."""
    started, peak = time.perf_counter(), 0
    with subprocess.Popen(
        list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as process:
        while process.poll() is None:
            with suppress(OSError):
                pages = (
                    Path(f"/proc/{each}/statm").read_text().split()[1]
                    for each in _family(process.pid)
                )
                peak = max(peak, 4096 * sum(map(int, pages)))
            time.sleep(0.02)
    if process.returncode:
        raise SystemExit(f"{command}: exit {process.returncode}")
    return time.perf_counter() - started, peak / 1e9


def write_segmented(corpus: list[str], work: Path, cache: str | None) -> None:
    """The whole corpus, and evenly spaced blocks for a tenth of it and for 30 million words."""
    text = TextOptions(simplify=True, drop_repeats=True, cache=cache)
    blocks = [block + b"\n" for block in sentence_blocks(expand(corpus), text) if block]
    words = sum(block.count(b" ") + block.count(b"\n") for block in blocks)
    for name, share in (("whole", 1), ("tenth", 0.1), ("30M", 30e6 / words)):
        chosen = (block for n, block in enumerate(blocks) if int((n + 1) * share) > int(n * share))
        (work / name).write_bytes(b"".join(chosen))


def beside_kenlm(work: Path, kenlm: Path) -> None:
    rows = [["words", "`lmplz`", "`build_binary`", "pinyin-lm", "share of their time"]]
    for name in ("30M", "whole"):
        arpa, text = work / "arpa", work / name
        estimate, _ = timed(
            kenlm / "lmplz", "-o", 3, "-S", "2G", "-T", work, "--text", text, "--arpa", arpa
        )
        build, _ = timed(kenlm / "build_binary", arpa, work / "binary")
        ours, _ = timed(
            *TRAIN, text, "--segmented", "--memory", "2G", "--temp", work, "-o", work / "model"
        )
        with text.open("rb") as lines:
            words = f"{sum(line.count(b' ') + 1 for line in lines) / 1e6:.0f}M"
        rows.append(
            [
                words,
                *(f"{s:.1f} s" for s in (estimate, build, ours)),
                f"{ours / (estimate + build):.2f}",
            ]
        )
    print(markdown(rows))


def agreement(corpus: list[str]) -> float:
    """The share of jieba's words, with its HMM off, that the fast segmenter finds too."""
    runs = [
        run
        for file in expand(corpus)
        for line in islice(read_lines(file), 300)
        for run in chinese_runs(line)
    ]
    same = total = 0
    for run, marked in zip(runs, mark_words_fast("\n".join(runs)).split("\n")):
        cuts = segmenter.tokenizer().cut(run, HMM=False), marked.split(WORD_GAP)
        theirs, ours = (set(pairwise(accumulate(map(len, words), initial=0))) for words in cuts)
        same = same + len(theirs & ours)
        total = total + len(theirs)
    return same / total


def segmenters(corpus: list[str], work: Path) -> None:
    rows = [["raw text, `--memory 1G`", "time", "peak"]]
    for name in ("jieba", "fast"):
        seconds, peak = timed(
            *TRAIN, *corpus, "--segmenter", name, "--memory", "1G", "-o", work / "model"
        )
        rows.append([f"`--segmenter {name}`", f"{seconds:.0f} s", f"{peak:.2f} GB"])
    print(
        markdown(rows),
        f"the fast segmenter finds {agreement(corpus):.3%} of jieba's words",
        sep="\n",
    )


def within_memory(work: Path) -> None:
    rows = [["segmented text", "budget", "time", "peak"]]
    for name, budget in (("tenth", "1G"), ("whole", "1G"), ("whole", "4G")):
        seconds, peak = timed(
            *TRAIN, work / name, "--segmented", "--memory", budget, "-o", work / budget
        )
        rows.append([name, budget, f"{seconds:.1f} s", f"{peak:.2f} GB"])
    print(
        markdown(rows),
        f"the same bytes: {filecmp.cmp(work / '1G', work / '4G', shallow=False)}",
        sep="\n",
    )


def main() -> None:
    parser = parser_for(__doc__, cache=True)
    parser.add_argument("corpus", nargs="+")
    parser.add_argument("--work", type=Path, required=True, help="a folder with 10 GB free")
    parser.add_argument("--kenlm", type=Path, required=True)
    parser.add_argument("--only", default="kenlm,memory,segmenter")
    arguments = parser.parse_args()
    arguments.work.mkdir(parents=True, exist_ok=True)
    if not (arguments.work / "30M").exists():
        write_segmented(arguments.corpus, arguments.work, arguments.cache)
    if "kenlm" in arguments.only:
        beside_kenlm(arguments.work, arguments.kenlm)
    if "memory" in arguments.only:
        within_memory(arguments.work)
    if "segmenter" in arguments.only:
        segmenters(arguments.corpus, arguments.work)


if __name__ == "__main__":
    main()
