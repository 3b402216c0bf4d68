"""Which of the words found in a text the model keeps."""

from __future__ import annotations

import math

import numpy as np

from pinyin_lm.counts.tokens import Tokens
from pinyin_lm.counts.vocabulary import into_vocabulary
from pinyin_lm.files.arrays import Ragged
from pinyin_lm.text.scripts import simplify
from pinyin_lm.text.symbols import UNWRITTEN
from pinyin_lm.training.readings.dictionary import Dictionary
from pinyin_lm.training.settings import WORDS
from pinyin_lm.training.words.candidates import Candidates

_RIGHT_SPELLING_LEAD = 10  # times commoner than a misspelling


def keep_best(
    tokens: Tokens, candidates: Candidates, size: int | None, dictionary: Dictionary
) -> Tokens:
    """The text in its single characters and at most `size` longer words, none of them junk.

    A few of those may be words that the text lacks, if both dictionaries have them.
    """
    counts = dict(zip(tokens.words, tokens.counts.tolist()))
    total = sum(counts.values())
    votes = candidates.votes
    singles = [word for word in tokens.words if len(word) == 1 or word in UNWRITTEN]
    longer = [word for word in tokens.words if len(word) > 1 and word not in UNWRITTEN]
    unseen = [
        word for word in candidates.agreed if word not in counts and counts.keys() >= set(word)
    ]
    unseen = unseen[: int(WORDS.unseen_share * min(size or len(longer), len(longer)))]
    counts |= dict.fromkeys(unseen, 0)
    junk = misspellings({word: counts[word] for word in longer + unseen}, candidates, dictionary)
    junk |= fragments({word: counts[word] for word in longer}, candidates)
    junk |= {word for word in longer + unseen if simplify(word) != word}
    junk |= {w for w in longer if not votes[w] and counts[w] < WORDS.least_unlisted_share * total}

    def worth(word: str) -> float:
        """Two characters may stand together by chance, and a long word may not."""
        return counts[word] * min(len(word) - 1, 3) * max(votes[word], 1) ** 2

    ranked = sorted((word for word in longer if word not in junk), key=lambda w: (-worth(w), w))
    words = singles + [*(word for word in unseen if word not in junk), *ranked][:size]
    costs = {word: math.log(total / (counts[word] + 0.5)) for word in words}
    return into_vocabulary(tokens, words, costs, add_characters=True)


def fragments(counts: dict[str, int], candidates: Candidates) -> set[str]:
    """The unlisted words that are most often the start or the end of a longer one."""
    return {
        part
        for word, count in counts.items()
        for size in range(2, len(word))
        for part in (word[:size], word[-size:])
        if counts.get(part, count) < count and not candidates.votes[part]
    }


def misspellings(
    counts: dict[str, int], candidates: Candidates, dictionary: Dictionary
) -> set[str]:
    """The words that sound like a far commoner one, and differ from it in one character.

    Short words have many true homophones, so one that is listed or common stays.
    """
    words = sorted(counts, key=lambda word: -counts[word])
    points, starts = Ragged.of_text([word + "\0" for word in words])
    sounds = dictionary.read(points).syllables.astype(np.int16).tobytes()
    commonest: dict[bytes, str] = {}
    found = set()
    rare = WORDS.rare_share * sum(counts.values())
    for word, start in zip(words, (2 * starts).tolist()):
        right = commonest.setdefault(sounds[start : start + 2 * len(word)], word)
        if (
            counts[right] >= _RIGHT_SPELLING_LEAD * counts[word]
            and sum(map(str.__ne__, word, right)) == 1
            and (len(word) > 3 or (not candidates.votes[word] and counts[word] < rare))
        ):
            found.add(word)
    return found
