"""`read_nbest`: deciding the format of N-best lists, and grouping their rows by utterance."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from pinyin_lm.errors import InputError, at, excerpt
from pinyin_lm.files.pipes import PauseHandler
from pinyin_lm.files.reading import Path, display_name
from pinyin_lm.lattices.sounds.slots import Hypothesis
from pinyin_lm.speech.formats import toolkits
from pinyin_lm.speech.formats.json_lines import LIST_NAMES, read_json_lines
from pinyin_lm.speech.formats.rows import SCORE_KINDS, Row, ScoreReader
from pinyin_lm.speech.formats.tables import read_table
from pinyin_lm.text.utterances import is_id, split_id

FORMATS = {
    "tsv": "a table",
    "jsonl": "JSON Lines",
    "espnet": "ESPnet's folders",
    "kaldi": "Kaldi's N-best text",
    "text": "Kaldi text",
}

Costs = Path | Mapping[Path, float]


class NbestList(NamedTuple):
    """One utterance's hypotheses, the best first. JSON Lines may give its `reference` too."""

    id: str
    hypotheses: list[Hypothesis]
    reference: str | None = None


class NbestFile:
    """The lists of one file or folder. As a string, it says how they were read."""

    def __init__(
        self,
        path: Path,
        format: str | None = None,
        scores: str | None = None,
        costs: Costs | None = None,
        encoding: str | None = None,
        on_pause: PauseHandler | None = None,
    ) -> None:
        for option, value, known in (("format", format, FORMATS), ("scores", scores, SCORE_KINDS)):
            if value is not None and value not in known:
                raise InputError(f"the {option} must be one of {', '.join(known)}, not {value!r}")
        self._path = path
        self._name = display_name(path)
        self._costs = dict(costs) if isinstance(costs, Mapping) else {costs: 1.0} if costs else {}
        self._encoding = encoding
        self._on_pause = on_pause
        self._scores = ScoreReader(scores)
        self.format = format or ("espnet" if os.path.isdir(path) else "kaldi" if costs else None)
        if costs and self.format != "kaldi":
            raise InputError(f"{self._name}: only Kaldi's N-best text has files of costs")
        self._lists = self._hypotheses = 0

    def __iter__(self) -> Iterator[NbestList]:
        for rows in self._grouped():
            self._lists += 1
            self._hypotheses += len(rows)
            yield NbestList(rows[0].id, self._scores.hypotheses(rows), rows[0].reference)

    def __str__(self) -> str:
        scores = f"; scores read as {SCORE_KINDS[self._scores.kind]}" if self._scores.kind else ""
        counts = f"utterances: {self._lists:,}, hypotheses: {self._hypotheses:,}"
        return f"{self._name}: {FORMATS.get(self.format or '', 'empty')}; {counts}{scores}"

    def _grouped(self) -> Iterator[list[Row]]:
        """A file is read twice, so that it need be held only if an utterance's rows are apart."""
        if os.path.isdir(self._path) or (os.path.isfile(self._path) and _are_apart(self._rows())):
            by_id: dict[str, list[Row]] = {}
            for row in self._rows():
                by_id.setdefault(row.id, []).append(row)
            yield from by_id.values()
            return
        seen = set()
        for rows in _adjacent(self._rows()):
            key = rows[0].id
            if key in seen:
                cause = (
                    f"{excerpt(key)} comes again; in a pipe, an utterance's rows must be together"
                )
                raise at(self._name, rows[0].line, cause)
            seen.add(key)
            yield rows

    def _rows(self) -> Iterator[Row]:
        if self.format == "espnet":
            return toolkits.read_espnet(self._path, self._encoding)
        filled = toolkits.filled_lines(self._path, self._encoding, self._on_pause)
        lines = (pair for pair in filled if not pair[1].startswith("# ") or "\t" in pair[1])
        first = next(lines, None)
        if first is None:
            return iter(())
        self.format = self.format or _format_of(*first, self._name)
        if self.format == "kaldi":
            return toolkits.read_kaldi(
                chain([first], lines), self._name, self._costs, self._encoding
            )
        return _READERS[self.format](chain([first], lines), self._name)


_READERS: dict[str, Callable[[Iterable[tuple[int, str]], str], Iterator[Row]]] = {
    "tsv": read_table,
    "jsonl": read_json_lines,
    "text": toolkits.read_text,
}


def read_nbest(
    path: Path,
    *,
    format: str | None = None,
    scores: str | None = None,
    costs: Costs | None = None,
    encoding: str | None = None,
) -> Iterator[NbestList]:
    """The N-best lists of a file, or of a folder that ESPnet wrote.

    `format` is "tsv", "jsonl", "espnet", "kaldi" or "text", and `scores` is "log", "cost" or
    "prob". Both are detected if left out. `costs` is Kaldi's file of costs, or a mapping from
    several such files to their scales.
    """
    return iter(NbestFile(path, format, scores, costs, encoding))


def holds_nbest(lines: Sequence[str]) -> bool:
    """Whether a test set's first lines are surely N-best lists: ranks with scores, or such JSON."""
    filled = [line for line in lines[:5] if line.strip()]
    if filled and filled[0].lstrip().startswith("{"):
        return (
            any(f'"{name}"' in filled[0] for name in LIST_NAMES) and '"candidates"' not in filled[0]
        )
    if not filled or any(line.count("\t") != 3 for line in filled):
        return False
    try:
        return all(row.score is not None for row in read_table(enumerate(filled, 1), ""))
    except InputError:
        return False


def _adjacent(rows: Iterable[Row]) -> Iterator[list[Row]]:
    """The runs of one id. Each is given as soon as it is known to be whole, for a pipe's sake."""
    run: list[Row] = []
    for row in rows:
        if run and row.id != run[0].id:
            yield run
            run = []
        run.append(row)
        if row.ends_list:
            yield run
            run = []
    if run:
        yield run


def _are_apart(rows: Iterable[Row]) -> bool:
    hashes = [hash(run[0].id) for run in _adjacent(rows)]
    return len(set(hashes)) < len(hashes)


def _format_of(number: int, line: str, name: str) -> str:
    """By the first line, since each reader refuses any later one that is not of its format."""
    if line.lstrip().startswith(("{", "[")):
        return "jsonl"
    key, text = split_id(line)
    if line.strip().count("\t") < 2 and key.endswith("-1"):
        cause = f"the -1 of {excerpt(key)} may be a rank or part of the id"
        raise at(name, number, f"{cause}; give --costs, or say --format kaldi or --format text")
    if "\t" in line.strip():
        return "tsv"
    fields = text.split()
    has_numbers = len(fields) > 1 and fields[0].lstrip("-").replace(".", "", 1).isdecimal()
    if is_id(key) and not has_numbers:
        return "text"
    remedy = "give id<TAB>rank<TAB>score<TAB>text, or say --format text if it is `id text`"
    raise at(name, number, f"this is no N-best list; {remedy}. `correct` takes plain text")
