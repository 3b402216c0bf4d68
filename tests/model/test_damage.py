import contextlib
import random
from pathlib import Path

import pytest

import pinyin_lm
from pinyin_lm.text.container import Container, Section, write_container


def use(path):
    converter = pinyin_lm.Converter(path)
    converter.convert("woaibeijing 3 ge 天an门，Python yinhanghangzhang")
    converter.nbest("fangan", 5)
    converter.model.info()
    assert len(converter.model.vocabulary) >= 3


def test_damage_anywhere_gives_an_answer_or_a_message(tmp_path, small_model):
    sections = {name: bytes(data) for name, data in Container(small_model.path).sections.items()}
    rng = random.Random(0)
    for number, name in enumerate(sorted(sections) * 4):
        data = bytearray(sections[name])
        for _ in range(rng.choice([1, 20, 2000])):
            at = rng.randrange(len(data))
            data[at : at + 4] = rng.choice([b"\xff" * 4, bytes(4), rng.randbytes(4)])[
                : len(data) - at
            ]
        changed = sections | {name: bytes(data[: rng.choice([None] * 5 + [-4])])}
        path = tmp_path / f"{number % 2}.plm"
        write_container(path, {key: Section.of(value) for key, value in changed.items()})
        with contextlib.suppress(pinyin_lm.InputError):
            use(path)


def test_the_checksum_finds_a_flipped_bit(tmp_path, small_model):
    small_model.verify()
    data = bytearray(Path(small_model.path).read_bytes())
    data[len(data) // 2] ^= 1
    (tmp_path / "m").write_bytes(data)
    with pytest.raises(pinyin_lm.InputError, match="checksum"):
        pinyin_lm.Model(tmp_path / "m").verify()
