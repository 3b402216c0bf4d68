"""How a profile's words reach the search, and what a commit teaches."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from pinyin_lm.decoder._lexicon import Lexicon
from pinyin_lm.decoder._openings import is_exact, personal_words, syllables_of
from pinyin_lm.decoder._personal import PersonalLexicon
from pinyin_lm.decoder._search import Search
from pinyin_lm.errors import InputError, InputWarning
from pinyin_lm.ime.candidates import Candidate
from pinyin_lm.ime.profile import Profile
from pinyin_lm.pinyin.word_lists.entries import MAX_WORD_LENGTH

# A word's probability in the user's own text, for each use, and its bounds.
_PER_USE = 2e-5
_LEAST, _MOST = 1e-7, 1e-3
_LONGEST_PHRASE = 8
# A choice comes first until another replaces it. Over a common word, or as a guess, it does so
# only for a while.
_COMMON_SCORE = -3.7
_WHILE = 20  # commits

Spelt = tuple[str, tuple[int, ...]]  # a text and its syllables


class Choice(NamedTuple):
    """One selected candidate: its words, and whether it was not the first on offer."""

    words: tuple[Spelt, ...]
    corrects: bool


class Memory:
    """One composer's view of a profile. If the profile fails, typing goes on without it."""

    def __init__(self, profile: Profile, lexicon: Lexicon) -> None:
        self._profile, self._lexicon = profile, lexicon
        self._numbers = {name: number for number, name in enumerate(lexicon.syllables)}
        self._now, self._generation = 0, -1
        self.personal = PersonalLexicon(lexicon)
        self._preferred: dict[tuple[int, ...], tuple[int, str]] = {}
        self.refresh()

    def refresh(self) -> None:
        """Take in what any process has stored. After a removal `personal` is a new object."""
        try:
            now, generation, rows = self._profile._changes(self._now, self._generation)
        except InputError as error:
            warnings.warn(str(error), InputWarning, stacklevel=2)
            return
        if generation != self._generation:
            self.personal, self._preferred = PersonalLexicon(self._lexicon), {}
        self._now, self._generation = now, generation
        for row in rows:
            units = [self._numbers.get(name, -1) for name in row.reading.split()]
            if -1 in units or not 0 < len(units) == len(row.text) <= MAX_WORD_LENGTH:
                continue  # another model's syllable; it stays in the profile
            self.personal.put(
                row.text, units, min(max(_PER_USE * row.weight_at(now), _LEAST), _MOST)
            )
            if row.preferred and row.preferred >= self._preferred.get(tuple(units), (0, ""))[0]:
                self._preferred[tuple(units)] = row.preferred, row.text

    def preferred_word(
        self, search: Search, words: list[tuple[Candidate, float]], length: int
    ) -> list[Candidate]:
        """The word that the user last chose for the whole input, if that still counts."""
        rival = words[0][1] if words and words[0][0].length == length else -math.inf
        best: tuple[int, list[Candidate]] = (0, [])
        for text, match in personal_words(search) if self._preferred else ():
            units = tuple(unit for unit, _, _ in syllables_of(search, match))
            when, chosen = self._preferred.get(units, (0, ""))
            is_common = len(units) == 1 or rival > _COMMON_SCORE or not is_exact(search, [match])
            if chosen == text and when > best[0] and not (is_common and self._now - when >= _WHILE):
                best = when, [Candidate(text, length, [(text, 0, length, match)])]
        return best[1]

    def learn(self, choices: Sequence[Choice]) -> None:
        """Store one commit."""
        uses: dict[Spelt, bool] = {}
        for word, preferred in _lessons(choices):
            if 0 < len(word[0]) == len(word[1]) <= MAX_WORD_LENGTH:
                uses[word] = uses.get(word, False) or preferred
        names = self._lexicon.syllables
        rows = [(text, " ".join(names[u] for u in units), p) for (text, units), p in uses.items()]
        try:
            if rows:
                self._profile._record(rows)
        except InputError as error:
            warnings.warn(f"{error}; this choice is not remembered", InputWarning, stacklevel=2)


def _joined(words: Sequence[Spelt]) -> Spelt:
    return "".join(text for text, _ in words), tuple(unit for _, units in words for unit in units)


def _lessons(choices: Sequence[Choice]) -> Iterator[tuple[Spelt, bool]]:
    """Each word; a short input that took effort, whole; and single picks, joined."""
    words = [word for choice in choices for word in choice.words]
    took_effort = any(choice.corrects for choice in choices)
    for _, run in groupby(words, lambda word: bool(word[1])):  # between punctuation
        whole = _joined(list(run))
        if took_effort and (len(choices) == 1 or len(whole[0]) <= _LONGEST_PHRASE):
            yield whole, True
    for is_character, group in groupby(choices, lambda choice: len(_joined(choice.words)[1]) == 1):
        picked = list(group)
        if is_character and 1 < len(picked) <= 4 and any(choice.corrects for choice in picked):
            yield _joined([word for choice in picked for word in choice.words]), True
    for choice in choices:
        for word in choice.words:
            # A character of a name says nothing of how likely it is by itself.
            if len(word[0]) > 1 or len(words) == 1:
                yield word, choice.corrects and len(choice.words) == 1
