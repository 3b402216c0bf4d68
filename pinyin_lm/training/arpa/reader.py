"""Reading ARPA text, with the variations that are met in the wild."""

from __future__ import annotations

import math
import re
import warnings
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from pinyin_lm.counts.tables import MAX_ORDER
from pinyin_lm.errors import InputError, InputWarning, at, excerpt
from pinyin_lm.files.reading import Path, display_name, read_lines
from pinyin_lm.smoothing.estimate import LOG_ZERO
from pinyin_lm.text.symbols import RESERVED, START_ID, UNKNOWN, UNKNOWN_ID
from pinyin_lm.training.arpa.ngram_lists import Listed

_MISSING_UNKNOWN = -100.0  # what KenLM gives <unk> when a file lacks it
_ROUNDING = 1e-4
_MAX_BACKOFF = 1000
_COUNT = re.compile(r"ngram\s+(\d{1,3})\s*=\s*(\d{1,18})")
# By their first lines. iARPA has the shape of ARPA, but its numbers mean something else.
_OTHER_FORMATS = {
    "iARPA": "IRSTLM's intermediate format; convert it with compile-lm --text=yes",
    "blmt ": "IRSTLM's binary format; convert it with compile-lm --text=yes",
    "mmap lm http": "KenLM's binary format; import the ARPA file that it was built from",
}


@dataclass
class _Section:
    words: array[int] = field(default_factory=lambda: array("I"))
    scores: array[float] = field(default_factory=lambda: array("f"))
    backoffs: array[float] = field(default_factory=lambda: array("f"))
    lines: array[int] = field(default_factory=lambda: array("Q"))


def read_arpa(path: Path, encoding: str | None = None) -> tuple[list[str], list[Listed]]:
    """The vocabulary, with the reserved words first, and the n-grams of each order."""
    return _Reader(path, encoding).read()


class _Reader:
    def __init__(self, path: Path, encoding: str | None) -> None:
        self.name = display_name(path)
        self.number = 0
        self.lines = self._filled_lines(path, encoding)
        self.numbers = {word.encode(): number for number, word in enumerate(RESERVED)}

    def _filled_lines(self, path: Path, encoding: str | None) -> Iterator[str]:
        for self.number, line in enumerate(read_lines(path, encoding), 1):
            if line and not line.isspace():
                yield line.strip(" \t")

    def fault(self, message: str) -> InputError:
        return at(self.name, self.number, message)

    def read(self) -> tuple[list[str], list[Listed]]:
        self._skip_preamble()
        promised, line = self._header()
        sections = []
        for order, count in enumerate(promised, 1):
            section = _Section()
            if line == f"\\{order}-grams:":
                line = self._section(order, section)
            elif count:
                raise self._unexpected(line, f"\\{order}-grams:")
            if len(section.scores) != count:
                raise self.fault(
                    f"the header promises {count:,} {order}-grams, but the section that ends here "
                    f"has {len(section.scores):,}; the file is cut short, "
                    "or the header must be corrected after an edit"
                )
            if order == 1:
                self._add_reserved(section)
            sections.append(section)
        if line != "\\end\\":
            raise self._unexpected(line, "\\end\\")
        if "\\data\\" in self.lines:
            message = "a second model starts here and is left out; give it a file of its own"
            warnings.warn(str(self.fault(message)), InputWarning, stacklevel=2)
        while not sections[-1].scores:
            sections.pop()
        words = [*RESERVED, *(w.decode() for w, n in self.numbers.items() if n >= len(RESERVED))]
        return words, [
            Listed(
                np.asarray(s.words).reshape(-1, n),
                *map(np.asarray, (s.scores, s.backoffs, s.lines)),
            )
            for n, s in enumerate(sections, 1)
        ]

    def _skip_preamble(self) -> None:
        first = next(self.lines, "")
        for start, what in _OTHER_FORMATS.items():
            if first.startswith(start):
                raise InputError(f"{self.name}: not an ARPA file, but {what}")
        if first != "\\data\\" and "\\data\\" not in self.lines:
            raise InputError(f"{self.name}: not an ARPA file: it has no \\data\\ line")

    def _unexpected(self, line: str, wanted: str) -> InputError:
        if not line:
            return self.fault(f"the file ends where {wanted} should come; it is cut short")
        return self.fault(f"expected {wanted}, but found {excerpt(line)}")

    def _header(self) -> tuple[list[int], str]:
        promised: list[int] = []
        while (line := next(self.lines, "")) and not line.startswith("\\"):
            found = _COUNT.fullmatch(line)
            if not found or int(found[1]) != len(promised) + 1:
                raise self._unexpected(line, f"ngram {len(promised) + 1}=COUNT")
            if len(promised) == MAX_ORDER:
                raise self.fault(
                    f"orders above {MAX_ORDER} are not supported; lower its order first"
                )
            promised.append(int(found[2]))
        if not promised or not promised[0]:
            raise self.fault("the header promises no 1-grams, so there is no model")
        return promised, line

    def _section(self, order: int, section: _Section) -> str:
        """Reads entries up to the next line with a backslash, which it returns."""
        numbers = self.numbers
        for line in self.lines:
            if line[0] == "\\":
                return line
            # Other white space, such as a form feed or an ideographic space, can be a word.
            score, *words = filter(None, line.encode().replace(b"\t", b" ").split(b" "))
            try:
                backoff = float(words.pop()) if len(words) == order + 1 else 0.0
                if len(words) != order or math.isnan(value := float(score)):
                    raise ValueError
                if order == 1 and words[0] not in numbers:
                    numbers[words[0]] = len(numbers)
                section.words.extend([numbers[word] for word in words])
            except ValueError:
                form = f"a log probability, {order} word(s) and perhaps a back-off weight"
                raise self.fault(f"expected {form}, but found {excerpt(line)}") from None
            except KeyError as error:
                raise self.fault(f"{excerpt(error.args[0].decode())} is not a 1-gram") from None
            if not (value <= _ROUNDING and backoff < _MAX_BACKOFF):
                raise self.fault(
                    f"{excerpt(line)} does not hold base-10 logarithms of probabilities"
                )
            section.scores.append(min(value, 0) if value > -1e30 else LOG_ZERO)
            section.backoffs.append(backoff if backoff > -1e30 else LOG_ZERO)
            section.lines.append(self.number)
        return ""

    def _add_reserved(self, section: _Section) -> None:
        capital = self.numbers.get(b"<UNK>")
        if capital and UNKNOWN_ID not in section.words:
            renamed = [*range(capital), UNKNOWN_ID, *range(capital, len(self.numbers))]
            self.numbers = {word: renamed[number] for word, number in self.numbers.items()}
            section.words = array("I", map(renamed.__getitem__, section.words))
        if START_ID in section.words:  # it is never predicted, whatever a toolkit writes for it
            section.scores[section.words.index(START_ID)] = LOG_ZERO
        present = set(section.words)
        for number, word in enumerate(RESERVED):
            if number not in present:
                if word != UNKNOWN:
                    message = f"{self.name} has no {word}, so it is added with probability zero"
                    warnings.warn(message, InputWarning, stacklevel=2)
                section.words.append(number)
                section.scores.append(_MISSING_UNKNOWN if word == UNKNOWN else LOG_ZERO)
                section.backoffs.append(0)
                section.lines.append(0)
