"""The compiled reader of candidates, against the standard library's JSON."""

import json
import random

import pytest

from pinyin_lm.errors import InputError
from pinyin_lm.lattices.formats import json_lines
from pinyin_lm.lattices.formats.json_lines import JsonLine

TEXTS = ["他", "她", "ａ", "", "ni3", "𠀀", '"', "\\", "\ud800", "\ufffd", "你好", "\t", "x" * 33]
NUMBERS = ["0", "1", "0.5", "1e-3", "0.12345678901234567", "2.5E+2", "-0", "-1.25", "185.3"]
ODD_NUMBERS = ["01", "1.", ".5", "+1", "NaN", "1e999", "1" * 400, "true", "null", '"1"']


def random_line(rng):
    def candidate():
        text = json.dumps(rng.choice(TEXTS[: rng.choice([6, 13])]), ensure_ascii=rng.random() < 0.3)
        number = rng.choice(ODD_NUMBERS if rng.random() < 0.03 else NUMBERS[: rng.choice([5, 9])])
        return f"[{text},{rng.choice(['', ' '])}{number}]"

    positions = (
        ", ".join(candidate() for _ in range(rng.randint(1, 3))) for _ in range(rng.randint(1, 3))
    )
    fields = ['"candidates": [' + ",".join(f"[{each}]" for each in positions) + "]"]
    others = ['"scores": "cost"', '"truth": "他"', '"x": {"candidates": [[["我", 1]]]}']
    fields += rng.sample([*others, '"candidates": [["你"]]', '"scores": "rank"'], rng.randint(0, 2))
    rng.shuffle(fields)
    line = "{" + ", ".join(fields) + "}"
    place = rng.randrange(len(line))
    damaged = line[:place] + rng.choice(['"', "[", "]", ",", ""]) + line[place + 1 :]
    return damaged if rng.random() < 0.2 else line


def outcome(line):
    try:
        lattice = JsonLine("file", 1, line, None, False).parsed()
    except InputError as error:
        return str(error)
    return lattice.table.positions(), lattice.scores, lattice.units, lattice.truth


@pytest.mark.parametrize("seed", range(3))
def test_both_give_the_same_lattice_or_the_same_message(monkeypatch, seed):
    rng = random.Random(seed)
    lines = [random_line(rng) for _ in range(2000)]
    assert sum(json_lines._scanned(line, None) is not None for line in lines) > 200
    compiled = list(map(outcome, lines))
    monkeypatch.setattr(json_lines, "_scanned", lambda *_: None)
    assert compiled == list(map(outcome, lines))
