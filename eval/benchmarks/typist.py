"""A simulated typist: keystrokes for each character, and the error rate of each way to type.

python eval/benchmarks/typist.py TEST_FOLDER_OR_FILE

The typist types a sentence, takes the candidate that gives the most of it on the first page that
has one, and goes on until it is done. Each letter, choice and turn of a page is one keystroke.
"""

from __future__ import annotations

import random
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import mean

import pinyin_lm
from pinyin_lm.metrics.cases import Case
from pinyin_lm.pinyin.spellings import FUZZY_FINALS, FUZZY_INITIALS, NEIGHBOURS
from pinyin_lm.pinyin.syllables import split_initial

sys.path.insert(0, str(Path(__file__).parents[1]))
from shared.console import markdown, parser_for
from shared.data import read_sets

PAGE = 9
MAX_PAGES = 30
Habit = Callable[[str, random.Random], str]


def abbreviating(share: float) -> Habit:
    return lambda syllable, rng: syllable[0] if rng.random() < share else syllable


def with_an_accent(syllable: str, rng: random.Random) -> str:
    """Each fuzzy sound is swapped one time in five."""
    initial, final = split_initial(syllable)
    initials = [
        b for p in FUZZY_INITIALS for a, b in (p.split("/"), p.split("/")[::-1]) if a == initial
    ]
    finals = [
        final.removesuffix(a) + b
        for p in FUZZY_FINALS
        for a, b in (p.split("/"), p.split("/")[::-1])
        if final.endswith(a)
    ]
    initial = rng.choice(initials) if initials and rng.random() < 0.2 else initial
    return initial + (finals[0] if finals and rng.random() < 0.2 else final)


def slipping(syllable: str, rng: random.Random) -> str:
    """One syllable in twenty has a neighbouring key, a letter too many or too few, or
    two swapped.
    """
    if len(syllable) < 2 or rng.random() >= 0.05:
        return syllable
    at = rng.randrange(1, len(syllable))
    start, key, rest = syllable[:at], syllable[at], syllable[at + 1 :]
    near = rng.choice(NEIGHBOURS[key])
    return (
        rng.choice([start + near, start + near + key, start, start[:-1] + key + start[-1]]) + rest
    )


def first_candidate_cer(sets: list[list[Case]], habit: Habit, **options: object) -> float:
    composer = pinyin_lm.Composer(**options)
    rng = random.Random(0)
    rates = []
    for cases in sets:
        answers = []
        for case in cases:
            composer.reset()
            composer.type("".join(habit(syllable, rng) for syllable in case.pinyin.split()))
            answers.append(composer.text)
        rates.append(pinyin_lm.error_rate([case.text for case in cases], answers).cer)
    return mean(rates)


def keystrokes(composer: pinyin_lm.Composer, case: Case) -> tuple[int, int] | None:
    """Letters, and other keys. `None` if the sentence cannot be typed from its pinyin."""
    syllables = case.pinyin.split()
    composer.reset()
    composer.type("".join(syllables))
    done = others = 0
    while done < len(case.text):
        for page in range(MAX_PAGES):
            fitting = [
                (len(each.text), -index)
                for index, each in enumerate(composer.candidates(PAGE, page * PAGE))
                if case.text.startswith(each.text, done)
                and each.length == len("".join(syllables[done : done + len(each.text)]))
            ]
            if fitting:
                break
        else:
            return None
        size, index = max(fitting)
        composer.select(page * PAGE - index)
        done, others = done + size, others + page + 1
    return len("".join(syllables)), others


def effort(sets: list[list[Case]], learns: bool) -> list[list[str]]:
    """Each set is one user, who types it through twice."""
    totals = [[0, 0, 0], [0, 0, 0]]
    for cases in sets:
        with tempfile.TemporaryDirectory() as folder:
            composer = pinyin_lm.Composer(folder if learns else None)
            for total in totals[: 1 + learns]:
                for case in cases:
                    if spent := keystrokes(composer, case):
                        total[:] = map(sum, zip(total, (*spent, len(case.text))))
    names = ["with learning", "with learning, second time"] if learns else ["without learning"]
    characters = sum(len(case.text) for cases in sets for case in cases)
    return [
        [
            name,
            f"{(letters + others) / count:.3f}",
            f"{others / count:.3f}",
            f"{count / characters:.1%}",
        ]
        for name, (letters, others, count) in zip(names, totals)
    ]


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("tests", type=Path)
    sets = list(read_sets(parser.parse_args().tests).values())
    converter = pinyin_lm.Converter()
    plain = mean(
        pinyin_lm.error_rate(
            [c.text for c in s], converter.convert_batch(c.pinyin.replace(" ", "") for c in s)
        ).cer
        for s in sets
    )
    rows = [
        ["typing", "CER", "with that help off"],
        ["spelt out, by `convert`", f"{plain:.2f}", ""],
    ]
    for title, habit, on, off in [
        ("spelt out", abbreviating(0), {}, None),
        ("spelt out, with fuzzy sounds on", abbreviating(0), {"fuzzy": True}, None),
        ("initials for one syllable in four", abbreviating(0.25), {}, {"initials": False}),
        ("initials only", abbreviating(1), {}, {"initials": False}),
        ("each fuzzy sound swapped one time in five", with_an_accent, {"fuzzy": True}, {}),
        ("a slip in one syllable of twenty", slipping, {}, {"typos": False}),
    ]:
        without = "" if off is None else f"{first_candidate_cer(sets, habit, **off):.2f}"
        rows.append([title, f"{first_candidate_cer(sets, habit, **on):.2f}", without])
    print(markdown(rows))
    head = ["typist", "keystrokes per character", "of which choosing", "text that could be typed"]
    print(markdown([head, *effort(sets, learns=False), *effort(sets, learns=True)]))


if __name__ == "__main__":
    main()
